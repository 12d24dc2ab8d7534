"""These functions are the paper's closed forms, with its misprints corrected.

Units are watts, metres and bit/s/Hz, and nothing is in dB. Arguments may be arrays, which broadcast. SI is
self-interference, and the m.g.f. of a power X is E exp(-z X). docs/paper-map.md says which function is
which result of the paper.
"""

from fdrepro.closed_forms.fading import (
    bs_si_gamma,
    rician_gain_mgf,
    rician_gain_pdf,
    terminal_si_gamma,
)
from fdrepro.closed_forms.interference import (
    downlink_cross_mgf,
    downlink_cross_mgf_rayleigh,
    downlink_cross_mgf_uncompensated,
    downlink_cross_mgf_without_si_limit,
    downlink_intercell_mgf,
    interference_mgf,
    signal_mgf,
    uplink_cross_mgf,
    uplink_intercell_mgf,
)
from fdrepro.closed_forms.mimo import (
    mimo_gain,
    mimo_gain_fit,
    mimo_gain_refit,
    mimo_refit_coefficients,
    mimo_two_slot_rates,
)
from fdrepro.closed_forms.power import (
    power_atom,
    power_cdf,
    power_moment_rayleigh,
    power_moment_uncompensated,
    power_moment_without_si_limit,
    power_pdf,
    power_pdf_rayleigh,
    power_pdf_uncompensated,
    power_pdf_without_si_limit,
)
from fdrepro.closed_forms.siso import (
    siso_gain,
    siso_gain_bounded,
    siso_optimum,
    siso_psi,
    siso_rates,
    siso_rates_uncompensated,
    siso_rates_without_si_limit,
    siso_two_slot_bounds,
    siso_two_slot_rates,
)

__all__ = [
    "bs_si_gamma",
    "downlink_cross_mgf",
    "downlink_cross_mgf_rayleigh",
    "downlink_cross_mgf_uncompensated",
    "downlink_cross_mgf_without_si_limit",
    "downlink_intercell_mgf",
    "interference_mgf",
    "mimo_gain",
    "mimo_gain_fit",
    "mimo_gain_refit",
    "mimo_refit_coefficients",
    "mimo_two_slot_rates",
    "power_atom",
    "power_cdf",
    "power_moment_rayleigh",
    "power_moment_uncompensated",
    "power_moment_without_si_limit",
    "power_pdf",
    "power_pdf_rayleigh",
    "power_pdf_uncompensated",
    "power_pdf_without_si_limit",
    "rician_gain_mgf",
    "rician_gain_pdf",
    "signal_mgf",
    "siso_gain",
    "siso_gain_bounded",
    "siso_optimum",
    "siso_psi",
    "siso_rates",
    "siso_rates_uncompensated",
    "siso_rates_without_si_limit",
    "siso_two_slot_bounds",
    "siso_two_slot_rates",
    "terminal_si_gamma",
    "uplink_cross_mgf",
    "uplink_intercell_mgf",
]
