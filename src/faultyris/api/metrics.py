"""Which way is better, for each quantity that `compare` can judge."""

from enum import Enum


class Better(Enum):
    LOWER = "lower"
    HIGHER = "higher"
    NEARER_IDENTITY = "nearer the identity matrix"


_LOWER = (
    "mcrb",
    "lb",
    "bias",
    "error_bias",
    "calibrated_mcrb",
    "regional_lb",
    "regional_mcrb",
    "prior_error",
    "fault_aware_crb",
    "fault_aware_crb_unknown_scatterer",
    "threshold_snapshots",
    "power",
    "modulus_error",
    "seconds",
    "mcrb_history",
    "sidelobe_level",
    "beam_area",
    "estimator_mse",
    "estimator_aware_mse",
    "estimator_lb",
    "estimator_mcrb",
    "estimator_crb",
    "fresh_regional_lb",
    "fresh_outage",
)
_HIGHER = (
    "sinr",
    "sinr_met",
    "served_share",
    "sum_rate",
    "min_rate",
    "served_probability",
    "error_tolerance",
    "peak_gain",
    "gain_at_target",
)

#: A quantity that is not here, such as an angle, has no better and no worse.
BETTER = {
    **dict.fromkeys(_LOWER, Better.LOWER),
    **dict.fromkeys(_HIGHER, Better.HIGHER),
    "slope": Better.NEARER_IDENTITY,
}
