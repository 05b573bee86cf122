"""What a laboratory gives to a calibration, and the checks that need no fit."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from faultyris.arrays import Array
from faultyris.bench.calibration.regression import unknowns
from faultyris.bench.readings import checked_numbers, checked_patterns
from faultyris.errors import InputError
from faultyris.model.geometry import angles_towards
from faultyris.model.states import States, nearest_state
from faultyris.scenario.schema import Scenario

_MOST_STATES = 64
_SAME_STATE = 0.5  # a data sheet's reflection is within this of the ideal one
#: Readings for each unknown. With fewer, little is left to test the fit or to follow a drift.
_LEAST_READINGS = 1.25
_MOST_REGRESSORS = 2 * 10**8  # readings × unknowns; the fit then takes about 4 GB
_STRONGEST, _WEAKEST = 1e30, 1e-30  # an S21 beyond these is in no unit that an instrument writes
_SAME_DIRECTION = np.radians(0.5)


@dataclass(frozen=True, eq=False)
class Measurement:
    """What the laboratory did and read.

    Attributes:
        states: those that the patterns use.
        commanded: the index of each element's state, (reading, element).
        reference: S21 to a horn of 0 dBi, (reading, position, antenna).
        positions_m: of the horn, (position, 3).
        users: S21 to each user, (reading, user, antenna). There may be none.
    """

    states: States
    commanded: Array
    reference: Array
    positions_m: Array
    users: Array


def checked_measurement(
    scenario: Scenario,
    states: States,
    patterns: ArrayLike,
    reference: ArrayLike,
    positions_m: ArrayLike,
    users: ArrayLike | None,
    horn_gain_dbi: float,
) -> Measurement:
    """The arguments of `faultyris.calibrate`, with the scenario's `states`, which may be empty.

    Raises:
        InputError: naming the argument and the cause.
    """
    used, commanded = _commanded(checked_patterns(patterns), states, scenario.ris.elements)
    _require_enough(commanded, used)
    shape = len(commanded), scenario.bs.antennas
    at_horn = _s21("reference", reference, "position", *shape)
    at_users = at_horn[:, :0] if users is None else _s21("users", users, "user", *shape)
    if not (isinstance(horn_gain_dbi, int | float | np.number) and abs(horn_gain_dbi) <= 200):
        raise InputError(f"horn_gain_dbi: must be a number within ±200, not {horn_gain_dbi!r}")
    positions = _positions(positions_m, at_horn.shape[1], scenario.ris.position_m)
    return Measurement(used, commanded, at_horn / 10 ** (horn_gain_dbi / 20), positions, at_users)


def matching_states(values: Array, states: States) -> Array | None:
    """Which of `states` each of `values`, entries of v, stands for. None unless one for one."""
    nearest = nearest_state(states.values, values)
    near = np.abs(states.values[nearest] - values).max() < _SAME_STATE
    return nearest if near and len(set(nearest)) == len(values) else None


def _commanded(patterns: Array, states: States, elements: int) -> tuple[States, Array]:
    """The states that the patterns use, and each element's index into them."""
    if patterns.shape[1] != elements:
        raise InputError(
            f"patterns: has {patterns.shape[1]} elements, and ris.rows × ris.columns is "
            f"{elements}; it must be readings × elements"
        )
    reflections, index = np.unique(patterns.round(6), return_inverse=True)
    if not 2 <= len(reflections) <= _MOST_STATES:
        raise InputError(
            f"patterns: hold {len(reflections)} different reflections; each state is fitted by "
            f"itself, so there must be 2 to {_MOST_STATES}. Measure those of probe_patterns"
        )
    values = reflections.conj()
    if reflections.tolist() == [0, 1] and len(states.values) in (0, 2):  # the numbers of the states
        values = states.values if len(states.values) else np.array([1, -1], dtype=complex)
    if not len(states.values):
        rank = np.round(-np.angle(values, deg=True), 3) % 360
        labels = np.strings.mod("%g", rank)
    elif (matched := matching_states(values, states)) is not None:
        rank, labels = matched, states.labels[matched]
    else:
        raise InputError(
            f"patterns: their {len(values)} reflections are not among the {len(states.values)} "
            "states of ris.bits or ris.states_file; give the scenario that they were made for"
        )
    order = np.argsort(rank)
    return States(values[order], labels[order]), np.argsort(order)[index].reshape(patterns.shape)


def _require_enough(commanded: Array, states: States) -> None:
    (readings, elements), count = commanded.shape, len(states.values)
    needed = unknowns(elements, count)
    if readings < _LEAST_READINGS * needed:
        raise InputError(
            f"too few readings: there are {readings}, and {elements} elements of {count} states "
            f"need at least {math.ceil(_LEAST_READINGS * needed)}; measure {2 * needed} or more, "
            "as probe_patterns gives"
        )
    if readings * needed > _MOST_REGRESSORS:
        raise InputError(
            f"patterns: {readings} readings of {elements} elements with {count} states are more "
            f"than the fit can hold; readings × {needed} must stay below {_MOST_REGRESSORS:.0e}. "
            "Use fewer readings or fewer states"
        )
    for state, label in enumerate(states.labels):
        if (unseen := np.flatnonzero(~(commanded == state).any(axis=0))).size:
            raise InputError(
                f"patterns: element {unseen[0] + 1}, counted from 1, never takes state {label}; "
                "measure those of probe_patterns, which give every element every state"
            )


def _s21(name: str, values: ArrayLike, receiver: str, readings: int, antennas: int) -> Array:
    array = checked_numbers(name, values)
    given = " × ".join(map(str, array.shape))
    if array.ndim == 2:
        array = array[:, None]
    if array.ndim != 3 or array.shape[::2] != (readings, antennas):
        raise InputError(
            f"{name}: is {given}; it must be readings × {receiver}s × antennas, with the "
            f"{readings} readings of patterns and the {antennas} antennas of bs.antennas"
        )
    if not array.imag.any():
        raise InputError(
            f"{name}: is real; a calibration needs the phase of each S21 too. "
            "From powers alone, diagnose can still find the faulty elements"
        )
    if np.abs(array).max() > _STRONGEST:
        raise InputError(f"{name}: reaches {np.abs(array).max():.3g}; give S21 as a linear ratio")
    if (still := np.flatnonzero(np.abs(array - array[0]).max(axis=(0, 2)) < _WEAKEST)).size:
        raise InputError(f"{name}: {receiver} {still[0] + 1} reads the same under every pattern")
    return array.astype(complex)


def _positions(positions_m: ArrayLike, count: int, centre: tuple[float, ...]) -> Array:
    positions = np.atleast_2d(checked_numbers("positions_m", positions_m))
    if positions.shape != (count, 3) or np.iscomplexobj(positions):
        raise InputError(
            f"positions_m: must be {count} × 3 real numbers, the x, y and z of each position that "
            f"was read; it is {' × '.join(map(str, positions.shape))}"
        )
    for number, position in enumerate(positions.tolist(), start=1):
        if position[0] <= centre[0]:
            raise InputError(
                f"positions_m: position {number}, {position}, is behind the surface or in its "
                f"plane. The surface is at ris.position_m = {list(centre)} and faces +x, so x must "
                f"exceed {centre[0]:g}"
            )
    angles = angles_towards(positions - centre)
    alike = np.triu(scipy.spatial.distance_matrix(angles, angles) < _SAME_DIRECTION, k=1)
    if alike.any():
        first, second = np.argwhere(alike)[0] + 1
        raise InputError(
            f"positions_m: positions {first} and {second} lie in one direction from the surface, "
            f"which is at ris.position_m = {list(centre)}, so they cannot check each other; move "
            "the horn by about 10°, or give that position once"
        )
    return positions.astype(float)
