"""From a design for exact channels to one that keeps the users' outage under errors.

An exact design sends nearly all its power in one user's beam, and hides it from the others by nulls
that any error fills. A tolerant one shares the power, at phases where the users' own beams light
the target. It is found by the augmented Lagrangian method, with `Penalised` as its cost.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import SolverError
from faultyris.model.channel_errors import fault_value_variance
from faultyris.model.system import System
from faultyris.schemes.gradient.constraints.penalty import Penalised
from faultyris.schemes.gradient.constraints.shortfall import AIMED_SHARE, Shortfall
from faultyris.schemes.gradient.constraints.states import onto_states, polished
from faultyris.schemes.gradient.constraints.users_only import (
    at_full_power,
    best_for_users,
    designs_for_users,
    least_power_start,
    outage_too_low,
)
from faultyris.schemes.gradient.descent import TOLERANCE, Descent, Optimum
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.objectives.signal import EchoEnergy
from faultyris.schemes.gradient.parametrisation import Variables

# The echo keeps this share of the exact design's energy. Without a floor the bound looks as good,
# but an estimator needs far more snapshots to reach it.
ECHO_SHARE = 0.1
SENSING_GIVEN_UP = "only a design for the users alone keeps the outage"
OUTAGE_OUT_OF_REACH = "the unknown fault values put the outage out of reach"
_HIGHEST_OUTAGE = 0.99
_FIRST_WEIGHT = 0.1
_WEIGHT_ON_STATES = 1.0  # at most: a stiffer cost would not recover from a stage in a few steps
_WEIGHT_WHEN_TIGHT = 10.0  # at first, from a design that has little to spare
_WEIGHT_GROWTH = 4.0
_MAX_ROUNDS = 7
_ROUND_ITERATIONS = 200
_SETTLED = 0.02  # nepers, or 0.1 dB: every user is this near its constraint, or has no need of it


def tolerate_errors(
    system: System, objective: Objective, exact: Optimum, stage_iterations: int
) -> Optimum:
    """A low value of `objective` at which each user misses its SINR no more often than allowed.

    Args:
        system: has errors. If it has states, the design is on them.
        objective: what to minimise.
        exact: its minimum for exact channels, with continuous phases.
        stage_iterations: of the descent after each stage on the way to states.

    Returns:
        The design. Its history is that of `exact`, and then the objective's final value.

    Raises:
        InfeasibleError: if no design was found that keeps the outage. It says what could be kept.
            With unknown fault values, the design that comes nearest is returned instead.
    """
    if not system.users and system.has_states:
        return onto_states(system, objective, exact, stage_iterations)
    if not system.users:
        return exact
    floor = _echo_floor(system, exact)
    cost, shortfall = Penalised(system, objective, floor, _FIRST_WEIGHT), Shortfall(system)
    best, on_states = exact, False
    with suppress(SolverError):
        best = _rounds(system, cost, _equal_powers(system, exact), system.working)
        if system.has_states and shortfall.passes(best.surface, best.signal):
            best, on_states = _onto_states(system, cost, best, stage_iterations), True
    if on_states != system.has_states or not shortfall.passes(best.surface, best.signal):
        for_users = designs_for_users(system, best, on_states=on_states)
        free = system.working & (not system.has_states)
        best = _users_first(system, objective, floor, for_users, free)
    return _with_history(objective, exact, best)


def tolerant_signal(system: System, objective: Objective, exact: Optimum) -> Optimum:
    """As `tolerate_errors`, by the transmit signal alone: the surface stays that of `exact`."""
    if not system.users:
        return exact
    held = np.zeros(system.elements, dtype=bool)
    floor = _echo_floor(system, exact)
    design = best_for_users(system, least_power_start(system, exact.surface, exact.signal), held)
    return _with_history(objective, exact, _users_first(system, objective, floor, [design], held))


def refined(system: System, objective: Objective, exact: Optimum, tolerant: Optimum) -> Optimum:
    """Go on with another objective from what `tolerate_errors` made of `exact`. States are held."""
    if not system.users:
        return tolerant
    free = system.working & (not system.has_states)
    best = _users_first(system, objective, _echo_floor(system, exact), [tolerant], free)
    return _with_history(objective, tolerant, best)


def _echo_floor(system: System, exact: Variables) -> float:
    return ECHO_SHARE * float(EchoEnergy(system)(exact.surface, exact.signal)[0])


def _with_history(objective: Objective, exact: Optimum, best: Optimum) -> Optimum:
    objective.restart(best.surface, best.signal)
    value = objective(best.surface, best.signal)[0]
    return replace(best, history=np.append(exact.history, value))


def _equal_powers(system: System, exact: Variables) -> Variables:
    signal, users = exact.signal.copy(), system.users
    beamformers = signal[..., :users]
    lengths = np.linalg.norm(beamformers, axis=-2, keepdims=True)
    beamformers *= np.sqrt(system.power_budget / users) / lengths
    return Variables(exact.surface, at_full_power(system, signal))


def _rounds(system: System, cost: Penalised, start: Variables, free: Array) -> Optimum:
    """Descend and learn the multipliers in turn. The result may still miss the outage."""
    shortfall, passed = Shortfall(system), None
    cost.restart(start.surface, start.signal)
    cost.aim_at_outage(start.surface, start.signal)
    for _ in range(_MAX_ROUNDS):
        start = best = Descent(system, cost, start, free).run(TOLERANCE, _ROUND_ITERATIONS)
        distance = cost.update(best.surface, best.signal)
        if shortfall.passes(best.surface, best.signal):
            passed = best
            if distance < _SETTLED:
                break
        cost.weight *= _WEIGHT_GROWTH
        cost.restart(best.surface, best.signal)
    return passed or best


def _onto_states(system: System, cost: Penalised, relaxed: Optimum, iterations: int) -> Optimum:
    cost.weight = min(cost.weight, _WEIGHT_ON_STATES)
    best = onto_states(system, cost, relaxed, iterations)
    if isinstance(cost.objective, Crb):
        best = polished(system, cost, best)
    return _rounds(system, cost, best, np.zeros(system.elements, dtype=bool))


def _users_first(
    system: System, objective: Objective, floor: float, for_users: Iterable[Optimum], free: Array
) -> Optimum:
    """Find any design that keeps the outage, and lower the objective from there."""
    shortfall, missed = Shortfall(system), []
    for design in for_users:
        if shortfall.passes(design.surface, design.signal):
            break
        missed.append(design)
    else:
        best = min(missed, key=lambda design: design.value)
        if not fault_value_variance(system).any():
            raise outage_too_low(system, best)
        return _nearest_outage(system, objective, floor, best, free)
    return _lowered(system, objective, floor, design, free)


def _nearest_outage(
    system: System, objective: Objective, floor: float, best: Optimum, free: Array
) -> Optimum:
    """Where unknown fault values put the outage out of reach, allow a little more than `best` has.

    That is no reason to refuse: one measurement of the users' channels removes this error, and
    `retune` needs a design to make it with.
    """
    least = float(Shortfall(system).outages(best.surface, best.signal).max())
    lenient = replace(system, outage=min(least / AIMED_SHARE + system.outage, _HIGHEST_OUTAGE))
    found = _lowered(lenient, objective, floor, best, free)
    return replace(found, stop_reason=OUTAGE_OUT_OF_REACH)


def _lowered(
    system: System, objective: Objective, floor: float, for_users: Optimum, free: Array
) -> Optimum:
    """Lower the objective from a design that keeps the outage, if the outage can stay kept."""
    with suppress(SolverError):
        cost = Penalised(system, objective, floor, _WEIGHT_WHEN_TIGHT)
        found = _rounds(system, cost, for_users, free)
        if Shortfall(system).passes(found.surface, found.signal):
            return found
    return replace(for_users, stop_reason=SENSING_GIVEN_UP)
