defaults:
  model: network
  terminal_duplex: half
  # The macro cell of 3GPP TR 36.814 (case 1) at 2 GHz, outdoors and without antenna gains.
  bs_layout: hexagonal
  bs_density_per_km2: 4.62    # sites are 500 m apart
  path_loss_at_1m_db: 15.3    # 128.1 dB at 1 km
  path_loss_exponent: 3.76
  shadowing_db: 8
  bs_power_dbm: 46
  # Replace these assumptions with your own measurements.
  bs_los_range_km: 1.2        # the 18 nearest sites are in free space, as in TR 36.828
  bs_to_bs_loss_db: 40
  pilot_reuse: 3
  si_attenuation_db: -100     # a base station cancels 100 dB of its own signal,
  si_null_depth_db: 30        # and steers its beams to take off 30 dB more
