"""The design that serves the users best under errors, whatever it does to sensing.

It decides whether an outage can be met. The search is local, so a refusal states what the best
design found achieves.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InfeasibleError
from faultyris.model.system import System
from faultyris.scenario.schema import Errors
from faultyris.schemes.gradient.constraints.shortfall import AIMED_SHARE, MARGIN, Shortfall
from faultyris.schemes.gradient.constraints.states import onto_states, polished
from faultyris.schemes.gradient.descent import MAX_ITERATIONS, TOLERANCE, Descent, Optimum
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.parametrisation import Variables
from faultyris.schemes.least_power import least_power, scaled_rows
from faultyris.units import dbm_from_watts, from_db, to_db

_SHARPNESS = 50  # of the smooth maximum, per neper: users end within about 0.1 dB of each other
_SINR_SURPLUS = (
    0.25  # nepers, or about 1 dB: with this much to spare the search has gone far enough
)
_ROUNDS = 3
_STAGE_ITERATIONS = 30
_DEEPEST_CUT_DB = 100.0
_SINR_STEP_DB = 0.1


class WorstShortfall(Objective):
    """The exponential of a smooth maximum of the users' `Shortfall`."""

    headroom = MARGIN

    def __init__(self, system: System) -> None:
        self._shortfall, self._aim = Shortfall(system), AIMED_SHARE * system.outage
        self._deviations = np.zeros(system.users)

    def restart(self, surface: Array, signal: Array) -> None:
        self._deviations = self._shortfall.deviations(surface, signal, self._aim)

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        shortfalls, backward = self._shortfall(surface, signal, self._deviations)
        scaled = _SHARPNESS * shortfalls
        every = scaled.reshape(*scaled.shape[:-2], 1, -1)  # of all patterns and users
        worst = np.logaddexp.reduce(
            every, axis=-1, initial=-_SHARPNESS * _SINR_SURPLUS, keepdims=True
        )
        value = np.exp(worst / _SHARPNESS)
        return value[..., 0, 0], *backward(value * np.exp(scaled - worst))


def best_for_users(system: System, start: Variables, free: Array) -> Optimum:
    """Serve the worst user best, by the transmit signal and the elements `free` (bool)."""
    objective = WorstShortfall(system)
    for _ in range(_ROUNDS):
        objective.restart(start.surface, start.signal)
        start = best = Descent(system, objective, start, free).run(TOLERANCE, MAX_ITERATIONS)
    return best


def designs_for_users(system: System, near: Variables, *, on_states: bool) -> Iterator[Optimum]:
    """Designs that serve the users well, each further from `near` and on the system's states.

    Args:
        system: has errors.
        near: a design that is good for sensing.
        on_states: whether `near` is on the states already.
    """
    objective, held = WorstShortfall(system), np.zeros(system.elements, dtype=bool)

    def finished(design: Optimum) -> Optimum:
        objective.restart(design.surface, design.signal)
        return best_for_users(system, polished(system, objective, design), held)

    if on_states:
        yield finished(best_for_users(system, near, held))
    surface = system.realise(np.exp(1j * np.angle(near.surface)))
    start = least_power_start(system, surface, near.signal)
    relaxed = best_for_users(system, start, system.working)
    if not system.has_states:
        yield relaxed
        return
    objective.restart(relaxed.surface, relaxed.signal)
    yield finished(onto_states(system, objective, relaxed, _STAGE_ITERATIONS))


def least_power_start(system: System, surface: Array, signal: Array) -> Variables:
    """The least-power beamformers at the whole budget, with the sensing columns of L `signal`."""
    served = least_power(scaled_rows(system, surface), system.sinr_threshold)
    signal = signal.copy()
    amplitude = np.sqrt(system.power_budget / served.share)[:, None, None]
    signal[..., : system.users] = served.beamformers * amplitude
    return Variables(surface, at_full_power(system, signal))


def at_full_power(system: System, signal: Array) -> Array:
    """L (pattern, antenna, column), with each pattern's scaled to the budget."""
    return np.array([each * np.sqrt(system.power_budget) / np.linalg.norm(each) for each in signal])


def outage_too_low(system: System, best: Variables) -> InfeasibleError:
    """The error for an outage that even the design `best` misses. It says what that one keeps."""
    shortfall = Shortfall(system)
    remedies = []
    if (sinr_db := _sinr_kept_db(system, shortfall, best)) is not None:
        remedies.append(f"users.sinr_threshold_db: {sinr_db:.1f} at this outage")
    outage = float(shortfall.outages(best.surface, best.signal).max())
    with suppress(ValueError):  # it may be more than the key takes
        allowed = Errors(outage=_rounded_up(outage / AIMED_SHARE)).outage
        remedies.append(f"errors.outage: {allowed:g} at this SINR")
    could = f"It could meet {', or '.join(remedies)}. " if remedies else ""
    advice = "Measure the channels better, or lower users.count"
    if _noise_matters(system, best):
        advice += f", or raise bs.power_dbm from {dbm_from_watts(system.power_budget):.1f}"
    return InfeasibleError(
        f"the channel errors limit this scenario: {system.users} users are to keep "
        f"{to_db(system.sinr_threshold):.4g} dB with an outage of {100 * system.outage:.3g}%, and "
        f"the best design found for {system.working.sum()} working elements, with no regard for "
        f"sensing, has {100 * outage:.3g}%. "
        f"{could}{advice}"
    )


def _sinr_kept_db(system: System, shortfall: Shortfall, design: Variables) -> float | None:
    """The highest SINR that every user keeps at the outage, rounded down; None if there is none."""

    def kept(sinr_db: float) -> bool:
        tail = shortfall.tail(design.surface, design.signal, from_db(sinr_db))
        return bool(tail.outage.max() <= AIMED_SHARE * system.outage)

    high = float(to_db(system.sinr_threshold))
    low = high - _DEEPEST_CUT_DB
    if not kept(low):
        return None
    while high - low > _SINR_STEP_DB / 10:
        middle = (low + high) / 2
        low, high = (middle, high) if kept(middle) else (low, middle)
    return _SINR_STEP_DB * math.floor(low / _SINR_STEP_DB)


def _noise_matters(system: System, design: Variables) -> bool:
    """Whether the noise is a tenth of some user's interference, so that more power would help."""
    mean, covariance, _, _ = Shortfall(system).moments(
        design.surface, design.signal / system.user_noise**0.5
    )
    power = np.abs(mean) ** 2 + np.diagonal(covariance, axis1=-2, axis2=-1).real
    return bool((power.sum(axis=-1) - power.diagonal(axis1=-2, axis2=-1)).min() < 10)


def _rounded_up(share: float) -> float:
    """To two significant digits."""
    digits = 1 - math.floor(math.log10(share))
    return math.ceil(share * 10**digits) / 10**digits
