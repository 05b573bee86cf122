"""A state's reflection over frequency, and its value at the carrier."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from faultyris.errors import InputError

# The two parts of a lossless reflection, each rounded to three decimals, can exceed 1 by this.
_ROUNDING = 1e-3
# Relative. An element's phase turns fast near its resonance, so one frequency serves only nearby.
_NEAR_CARRIER = 0.01
_SAME_FREQUENCY = 1e-9  # relative; a change of unit rounds
_COARSE_TURN = math.radians(60)  # between two frequencies; a straight line then follows poorly


@dataclass(frozen=True)
class FrequencySweep:
    """One state's reflection at each frequency.

    A value is checked only when `polar` asks for it: far from the carrier, it does not matter.
    """

    where: str  #: for messages
    gigahertz: list[float]
    polar: Callable[[int], tuple[float, float]]  #: the amplitude and the phase at one of them


def at_carrier(
    label: str, sweep: FrequencySweep, carrier: float, warnings: list[str]
) -> tuple[float, float]:
    """The amplitude and the phase, each interpolated linearly between the nearest frequencies.

    Args:
        label: The state's name, for messages.
        sweep: Its reflections.
        carrier: In GHz.
        warnings: Gains one if the phase turns far between those frequencies.

    Raises:
        InputError: if the carrier lies outside the sweep.
    """
    offsets = np.array(sweep.gigahertz) / carrier - 1
    nearest = int(np.abs(offsets).argmin())
    if abs(offsets[nearest]) <= (_NEAR_CARRIER if len(offsets) == 1 else _SAME_FREQUENCY):
        return sweep.polar(nearest)
    if not offsets.min() < 0 < offsets.max():
        ends = dict.fromkeys(f"{end(sweep.gigahertz):g}" for end in (min, max))
        raise InputError(
            f"{sweep.where}: state {label} is given at {' to '.join(ends)} GHz, but "
            f"channel.carrier_ghz is {carrier:g}; set that key, or give the states at the carrier"
        )
    below = int(np.where(offsets < 0, offsets, -np.inf).argmax())
    above = int(np.where(offsets > 0, offsets, np.inf).argmin())
    (low, start), (high, end) = sweep.polar(below), sweep.polar(above)
    turn = math.remainder(end - start, math.tau)
    if abs(turn) > _COARSE_TURN:
        warnings.append(
            f"{sweep.where}: the phase of state {label} turns by {abs(math.degrees(turn)):.0f}° "
            f"from {sweep.gigahertz[below]:g} to {sweep.gigahertz[above]:g} GHz, so its value at "
            "the carrier is uncertain; sweep in finer steps"
        )
    share = -offsets[below] / (offsets[above] - offsets[below])
    return low + share * (high - low), start + share * turn


def in_polar(where: str, reflection: complex) -> tuple[float, float]:
    """Its linear amplitude, which cannot exceed 1, and its phase in radians."""
    amplitude, phase = cmath.polar(reflection)
    if amplitude > 1 + _ROUNDING:
        raise InputError(
            f"{where}: the reflection has an amplitude of {amplitude:.4g}; "
            "an element cannot amplify"
        )
    return min(amplitude, 1.0), phase
