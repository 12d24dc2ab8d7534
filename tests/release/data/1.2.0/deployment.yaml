defaults:
  model: network
  # The macro cell of 3GPP TR 36.814 (case 1), outdoors and without antenna gains.
  bs_layout: hexagonal
  bs_density_per_km2: 4.62    # sites are 500 m apart
  path_loss_at_1m_db: 15.3    # 128.1 dB at 1 km
  path_loss_exponent: 3.76
  shadowing_db: 8
  bs_power_dbm: 46
  # These three are our assumptions. Put your own measurements in their place.
  pilot_reuse: 3
  si_null_depth_db: 30
  bs_to_bs_loss_db: 20
