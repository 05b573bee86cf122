"""The units of a log's readings, and which values an instrument can have measured."""

import math

import numpy as np

from faultyris.arrays import Array
from faultyris.units import to_db

#: What to add to reach dBm. Only ratios matter, so a level against any other reference will do.
DECIBELS = {"dbm": 0.0, "db": 0.0, "dbfs": 0.0, "dbw": 30.0}
MILLIWATTS = {"w": 1e3, "mw": 1.0, "uw": 1e-3, "μw": 1e-3, "nw": 1e-6}
#: One whole turn.
ANGLES = {"deg": 360.0, "degree": 360.0, "degrees": 360.0, "rad": math.tau, "radians": math.tau}
UNITS = {*DECIBELS, *MILLIWATTS, *ANGLES}

# Values past these are codes for "no reading": 999, −999, or the 9.91e37 of SCPI instruments.
_DECIBELS_FROM, _DECIBELS_TO, _LARGEST = -900, 300, 1e30


def is_measured(values: Array, unit: str) -> Array:
    """For each value, whether it can be a reading in this unit. A power of zero can."""
    if unit in DECIBELS:
        return ((values > _DECIBELS_FROM) & (values < _DECIBELS_TO)) | (values == -np.inf)
    finite = np.abs(values) < _LARGEST
    return finite & (values >= 0) if unit in MILLIWATTS else finite


def why_not_measured(value: complex, unit: str) -> str:
    """For a value that `is_measured` turns down, to follow it in a message."""
    if np.isnan(value):
        return "which is no plain number"
    if unit in MILLIWATTS and value.real < 0:
        return "which is negative, though it is not in dB"
    return "which no instrument can measure"


def in_dbm(levels: Array, unit: str) -> Array:
    """A level without a unit is an amplitude."""
    if unit in DECIBELS:
        return levels + DECIBELS[unit]
    return to_db(levels * MILLIWATTS[unit] if unit else levels**2)
