"""From a continuous design to one whose working elements are each on a state.

Rounding every element at once spoils the users' nulls, which are some 50 dB deep. So the elements
are fixed in turn: those nearest a state are put on it, and the others and the transmit signal are
optimised again, which repairs the damage. Elements that are still free move on the circle that
fits the states best, so a design for lossy states already pays for their loss.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import SolverError
from faultyris.model.states import circle_through, nearest_state
from faultyris.model.system import System
from faultyris.schemes.gradient.descent import MAX_ITERATIONS, TOLERANCE, Descent, Iterate
from faultyris.schemes.gradient.objectives import Objective
from faultyris.schemes.gradient.starts import Start, best_start_at, stacked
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


def onto_states(system: System, objective: Objective, relaxed: Iterate, iterations: int) -> Iterate:
    """A design on `system.states` that serves every user.

    Args:
        system: it has states.
        objective: what to minimise.
        relaxed: the best design with continuous phases.
        iterations: of the descent after each stage.

    Raises:
        InfeasibleError: if no states were found at which the budget serves the users.
    """
    centre, radius = circle_through(system.states)
    free, best = system.working, relaxed
    surface = system.realise(centre + radius * np.exp(1j * np.angle(relaxed.surface - centre)))
    if not np.allclose(surface, relaxed.surface):
        best, free = _stage(system, objective, best, surface, free, MAX_ITERATIONS)
    while free.any():
        surface, candidates = best.surface.copy(), np.flatnonzero(free)
        nearest = system.states[nearest_state(system.states, surface[candidates])]
        order = np.argsort(np.abs(nearest - surface[candidates]), kind="stable")
        chosen = order[: math.ceil(FIXED_SHARE * len(order))]
        surface[candidates[chosen]], free[candidates[chosen]] = nearest[chosen], False
        best, free = _stage(system, objective, best, surface, free, iterations)
    return best


def polished(system: System, objective: Objective, best: Iterate) -> Iterate:
    """Change single elements' states while that lowers an objective that takes a batch."""
    held = np.zeros(system.elements, dtype=bool)

    def values(surfaces: Array) -> Array:
        descent = Descent(system, objective, stacked([best] * len(surfaces)), held, 0, surfaces)
        return np.exp(descent(descent.start)[0])

    surface = _single_changes(system, best.surface, values)
    if np.array_equal(surface, best.surface):
        return best
    return _stage(system, objective, best, surface, held, MAX_ITERATIONS)[0]


def _stage(
    system: System,
    objective: Objective,
    last: Iterate,
    surface: Array,
    free: Array,
    iterations: int,
) -> tuple[Iterate, Array]:
    """Go on from `last` with `surface` in place of its own. Also returns what is still free."""
    centre, _ = circle_through(system.states)

    def descend(start: Start, afresh: bool) -> tuple[Iterate, Array]:
        descent = Descent(system, objective, start, free, centre, surface)
        if afresh:
            objective.lock_on(*descent.decode(descent.start))
        found = descent.run(TOLERANCE, iterations if free.any() else MAX_ITERATIONS)
        return replace(found, history=np.concatenate([last.history, found.history])), free

    for afresh in (False, True):
        with suppress(SolverError):
            return descend(last, afresh)
    # The last transmit signal is beyond repair, so start from the least power.
    if needed_share(system, surface) > COMFORTABLE_SHARE:
        surface = least_power_surface(system, surface, free, centre)
    if needed_share(system, surface) >= 1:
        surface, free = _serving_states(system, surface), np.zeros_like(free)
    return descend(best_start_at(system, surface), afresh=True)


def _serving_states(system: System, surface: Array) -> Array:
    """States near `surface` at which the budget serves the users."""

    def shares(surfaces: Array) -> Array:
        return np.maximum(needed_share(system, surfaces), COMFORTABLE_SHARE)

    rounded = system.realise(system.states[nearest_state(system.states, surface)])
    surface = _single_changes(system, rounded, shares)
    if (needed := float(needed_share(system, surface))) >= 1:
        raise too_little_power(system, needed, "the best states found")
    return surface


def _single_changes(system: System, surface: Array, values: Callable[[Array], Array]) -> Array:
    """Move one element at a time to one of its two nearest states, while `values` falls.

    `values` takes surfaces (n, element) to positive numbers (n,).
    """
    working = np.flatnonzero(system.working)
    groups = np.array_split(working, math.ceil(len(working) / _ELEMENTS_AT_A_TIME))
    lowest, idle = values(surface[None])[0], 0
    for group in islice(cycle(groups), _MAX_TRIES):
        others = np.argsort(np.abs(surface[group, None] - system.states), axis=1)[:, 1:3]
        changed = np.tile(surface, (others.size, 1))
        changed[np.arange(others.size), group.repeat(others.shape[1])] = system.states[
            others.ravel()
        ]
        found = values(changed)
        if found.min() < lowest * (1 - _LEAST_GAIN):
            surface, lowest, idle = changed[found.argmin()], found.min(), 0
        elif (idle := idle + 1) == len(groups):
            break
    return surface
