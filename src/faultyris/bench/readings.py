"""Checks of the patterns and readings that a user passes as arrays."""

import numpy as np
from numpy.typing import ArrayLike

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.scenario.surface import MAX_ELEMENTS

_MOST_DBM = 300
_PASSIVE = 1.5  # no reflection is larger, whatever it was normalised to


def checked_numbers(name: str, values: ArrayLike) -> Array:
    """The argument `name` as an array of finite numbers. Only `power_dbm` may hold −inf."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: its rows differ in length") from None
    if array.dtype.kind not in "biufc" or not array.size or not array.ndim:
        raise InputError(f"{name}: must be an array of numbers, with a row for each reading")
    bad = ~np.isfinite(array) & ~((name == "power_dbm") & (array == -np.inf))
    if isinstance(values, np.ma.MaskedArray):
        bad |= np.ma.getmaskarray(values)
    if bad.any():
        raise InputError(
            f"{name}: entry {np.argwhere(bad)[0].tolist()} is NaN, infinite or masked; leave that "
            "reading out, with its pattern"
        )
    return array


def checked_patterns(patterns: ArrayLike) -> Array:
    """The commanded reflections, as complex (reading, element)."""
    array = checked_numbers("patterns", patterns)
    if array.ndim not in (2, 3) or array[0].size > MAX_ELEMENTS:
        raise InputError(
            f"patterns: is {_sizes(array.shape)}; it must be readings × elements, with at most "
            f"{MAX_ELEMENTS} elements"
        )
    if not np.iscomplexobj(array) and array.max() > _PASSIVE and len(np.unique(array)) > 2:
        raise InputError(
            f"patterns: has real entries up to {array.max():g}, like the numbers or the phases of "
            "states; give each state's complex reflection, such as exp(2j * pi * state / count)"
        )
    return np.ascontiguousarray(array.reshape(len(array), -1), dtype=complex)


def checked_readings(power_dbm: ArrayLike | None, response: ArrayLike | None, count: int) -> Array:
    """Whichever is given, (count, ...): complex, or real for the roots of powers in mW."""
    if response is not None and power_dbm is None:
        name, array = "response", checked_numbers("response", response)
    elif power_dbm is not None and response is None:
        name, array = "power_dbm", checked_numbers("power_dbm", power_dbm)
    else:
        raise InputError("give either power_dbm, or response for complex readings")
    if len(array) != count:
        hint = "; it looks transposed" if array.shape[-1] == count else ""
        raise InputError(
            f"{name}: is {_sizes(array.shape)}, and there are {count} patterns; it must be "
            f"readings × links{hint}"
        )
    if name == "response":
        if not np.iscomplexobj(array) and (array.min() >= 0 or array.max() < 0):
            raise InputError(
                "response: is real and of one sign, like magnitudes; give those in dB, as power_dbm"
            )
        return np.asarray(array, dtype=complex)
    if np.iscomplexobj(array):
        raise InputError("power_dbm: is complex; give complex readings as response")
    if array.max() > _MOST_DBM or (array.min() >= 0 and 0 < array.max() < 0.1):
        raise InputError(
            f"power_dbm: runs from {array.min():.3g} to {array.max():.3g}, like linear powers; "
            "give 10 log10 of them"
        )
    return 10 ** (array.astype(float) / 20)


def by_user(patterns: Array, readings: Array, channels: Array) -> Array:
    """The readings as (reading, user, antenna), for all the users of `channels` or for one.

    Args:
        patterns: (reading, element).
        readings: (reading, ...).
        channels: (user, antenna, element).
    """
    users, antennas, elements = channels.shape
    if patterns.shape[1] != elements:
        raise InputError(
            f"patterns: has {patterns.shape[1]} elements, and ris.rows × ris.columns is {elements}"
        )
    allowed = [(users, antennas), (users * antennas,), (antennas,), (1, antennas)]
    if not users or readings.shape[1:] not in allowed:
        raise InputError(
            f"the readings are {_sizes(readings.shape)}, but the scenario's channels are for "
            f"{users} users and {antennas} antennas; give readings × users × antennas, or "
            "readings × antennas for one user, or diagnose without the channels"
        )
    return readings.reshape(len(readings), -1, antennas)


def _sizes(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))
