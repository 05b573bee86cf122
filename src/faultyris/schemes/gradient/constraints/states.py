"""From a continuous design to one whose working elements are each on a state.

Rounding every element at once spoils the users' nulls, which are some 50 dB deep. So the elements
are fixed in turn: those nearest a state are put on it, and the others and the transmit signal are
optimised again, which repairs the damage. Elements that are still free move on the circle that
fits their states best, so a design for lossy states already pays for their loss.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import SolverError
from faultyris.model.states import circle_through, of_elements, round_to_states
from faultyris.model.system import System
from faultyris.schemes.gradient.descent import MAX_ITERATIONS, TOLERANCE, Descent, Optimum
from faultyris.schemes.gradient.inverses import originals, with_inverses
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.parametrisation import Variables, stacked
from faultyris.schemes.gradient.starts import best_start_at
from faultyris.schemes.least_power import (
    COMFORTABLE_SHARE,
    least_power_surface,
    needed_share,
    too_little_power,
)

FIXED_SHARE = 0.2  # of the free elements, at each stage
# A search over single changes tries this many elements at a time, and so many times at most.
_ELEMENTS_AT_A_TIME = 16
_MAX_TRIES = 60
_LEAST_GAIN = 1e-6  # relative; less is rounding error


def onto_states(system: System, objective: Objective, relaxed: Optimum, iterations: int) -> Optimum:
    """A design on `system.allowed_states` that serves every user.

    Args:
        system: it has states.
        objective: what to minimise.
        relaxed: the best design with continuous phases.
        iterations: of the descent after each stage.

    Raises:
        InfeasibleError: if no states were found at which the budget serves the users.
    """
    centre, radius = _circles(system.allowed_states)
    original = originals(system, patterns=len(relaxed.surface))
    free, best = np.tile(system.working, (len(original), 1)), relaxed
    on_circle = centre + radius * np.exp(1j * np.angle(relaxed.surface - centre))
    surface = system.realise(with_inverses(system, on_circle, centre))
    if not np.allclose(surface, relaxed.surface):
        best, free = _stage(system, objective, best, surface, free, centre, MAX_ITERATIONS)
    while free.any():
        nearest = _rounded(system, best.surface, centre)
        candidates = np.flatnonzero(free[: original.max() + 1])
        order = np.argsort(np.abs(nearest - best.surface).ravel()[candidates], kind="stable")
        free.flat[candidates[order[: math.ceil(FIXED_SHARE * len(order))]]] = False
        free = free[original]  # an element of an inverse is fixed with that of its original
        surface = np.where(free, best.surface, nearest)
        best, free = _stage(system, objective, best, surface, free, centre, iterations)
    return best


def polished(system: System, objective: Objective, best: Optimum) -> Optimum:
    """Change single elements' states while that lowers an objective that tracks nothing.

    A sequence is left as it is: the search's cost grows with the square of the number of patterns.
    """
    if len(best.surface) > 1:
        return best
    held = np.zeros(best.surface.shape, dtype=bool)

    def values(surfaces: Array) -> Array:
        starts = stacked([best] * len(surfaces))
        descent = Descent(system, objective, starts, held, surface=surfaces[:, None])
        return np.exp(descent(descent.start)[0])

    surface = _single_changes(system, best.surface[0], values)[None]
    if np.array_equal(surface, best.surface):
        return best
    return _stage(system, objective, best, surface, held, 0, MAX_ITERATIONS)[0]


def _circles(states: Array) -> tuple[Array, Array]:
    """The centre and the radius of the circle through the states, or through each element's own."""
    centres, radii = zip(*map(circle_through, np.atleast_2d(states)), strict=True)
    return np.array(centres), np.array(radii)


def _rounded(system: System, surface: Array, centre: Array) -> Array:
    """The nearest states. An inverse takes those that are most nearly opposite its original's."""
    states = system.allowed_states
    opposite = with_inverses(system, round_to_states(states, surface), centre)
    return system.realise(round_to_states(states, opposite))


def _stage(
    system: System,
    objective: Objective,
    last: Optimum,
    surface: Array,
    free: Array,
    centre: Array | complex,
    iterations: int,
) -> tuple[Optimum, Array]:
    """Go on from `last` with `surface` in place of its own. Also returns what is still free."""

    def descend(start: Variables, afresh: bool) -> tuple[Optimum, Array]:
        descent = Descent(system, objective, start, free, centre, surface)
        if afresh:
            objective.restart(*descent.decode(descent.start))
        found = descent.run(TOLERANCE, iterations if free.any() else MAX_ITERATIONS)
        return replace(found, history=np.concatenate([last.history, found.history])), free

    for afresh in (False, True):
        with suppress(SolverError):
            return descend(last, afresh)
    # The last transmit signal is beyond repair, so start from the least power.
    surface = surface.copy()
    for pattern in np.flatnonzero(needed_share(system, surface) > COMFORTABLE_SHARE):
        surface[pattern] = least_power_surface(system, surface[pattern], free[pattern], centre)
    if (needed_share(system, surface) >= 1).any():
        surface = np.array([_serving_states(system, each) for each in surface])
        free = np.zeros_like(free)
    return descend(best_start_at(system, surface), afresh=True)


def _serving_states(system: System, surface: Array) -> Array:
    """States near one pattern's `surface` (element,) at which the budget serves the users."""

    def shares(surfaces: Array) -> Array:
        return np.maximum(needed_share(system, surfaces), COMFORTABLE_SHARE)

    rounded = system.realise(round_to_states(system.allowed_states, surface))
    surface = _single_changes(system, rounded, shares)
    if (needed := float(needed_share(system, surface))) >= 1:
        raise too_little_power(system, needed, "the best states found")
    return surface


def _single_changes(system: System, surface: Array, values: Callable[[Array], Array]) -> Array:
    """Move one element at a time to one of its two nearest states, while `values` falls.

    `values` takes surfaces of one pattern, (n, element), to positive numbers (n,).
    """
    working = np.flatnonzero(system.working)
    groups = np.array_split(working, math.ceil(len(working) / _ELEMENTS_AT_A_TIME))
    lowest, idle = values(surface[None])[0], 0
    for group in islice(cycle(groups), _MAX_TRIES):
        states = np.atleast_2d(of_elements(system.allowed_states, group))
        nearest = np.argsort(np.abs(surface[group, None] - states), axis=1)[:, 1:3]
        others = np.take_along_axis(states, nearest, axis=1)
        changed = np.tile(surface, (others.size, 1))
        changed[np.arange(others.size), group.repeat(others.shape[1])] = others.ravel()
        found = values(changed)
        if found.min() < lowest * (1 - _LEAST_GAIN):
            surface, lowest, idle = changed[found.argmin()], found.min(), 0
        elif (idle := idle + 1) == len(groups):
            break
    return surface
