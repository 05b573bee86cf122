"""The least power that serves the users. It decides whether a scenario is feasible."""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.errors import InfeasibleError
from faultyris.model.communication import user_rows
from faultyris.model.system import System
from faultyris.solvers.lbfgs import minimise
from faultyris.units import dbm_from_watts, to_db

# Users whose channels have a condition number above this cannot be separated in double precision.
MAX_CONDITION = 1e6
# Phases are retuned until the users need less than this share, so that sensing has room to start.
COMFORTABLE_SHARE = 0.5
_POWER_TOLERANCE = 1e-12
_SEARCH_TOLERANCE = 1e-4
_MAX_ITERATIONS = 500


@dataclass(frozen=True, eq=False)
class LeastPower:
    beamformers: Array  #: for a budget of 1
    multipliers: Array  #: of the SINR constraints

    @property
    def share(self) -> float:
        """The fraction of the budget that the users need."""
        return float(squared_modulus(self.beamformers).sum())


def scaled_rows(system: System, surface: Array) -> Array:
    """The users' channels in units where the budget and the noise are both 1."""
    return user_rows(system, surface) * np.sqrt(system.power_budget / system.user_noise)


def least_power(rows: Array, threshold: float) -> LeastPower:
    """The optimal beamformers by uplink-downlink duality, starting from zero forcing."""
    users, antennas = rows.shape
    if not users:
        return LeastPower(np.zeros((antennas, 0), dtype=complex), np.empty(0))
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    if not lengths.all() or np.linalg.cond(rows / lengths) > MAX_CONDITION:
        raise InfeasibleError(
            "the users' channels through the surface are linearly dependent, so the array cannot "
            "separate them; serve fewer users, or use a BS-RIS channel with more scattering"
        )
    gram = rows @ adjoint(rows)
    mixing, total = np.linalg.inv(gram), np.inf
    for _ in range(_MAX_ITERATIONS):
        directions = adjoint(rows) @ mixing
        directions /= np.linalg.norm(directions, axis=0)
        gains = squared_modulus(rows @ directions)
        balance = np.diag(gains.diagonal() * (1 + 1 / threshold)) - gains
        uplink = np.linalg.solve(balance.T, np.ones(users))
        if uplink.sum() > total * (1 - _POWER_TOLERANCE):
            break
        mixing, total = np.linalg.inv(gram + np.diag(1 / uplink)), uplink.sum()
    return LeastPower(directions * np.sqrt(np.linalg.solve(balance, np.ones(users))), uplink)


def serving_surface(system: System, surface: Array, retune: bool = True) -> Array:
    """`surface` if the users can be served through it; else working phases at which they can.

    The search over phases is local, so the power in its error is the least that it found.
    """
    needed = least_power(scaled_rows(system, surface), system.sinr_threshold).share
    if retune and needed > COMFORTABLE_SHARE:
        surface = _least_power_surface(system, surface)
        needed = least_power(scaled_rows(system, surface), system.sinr_threshold).share
    if needed >= 1:
        raise InfeasibleError(
            f"power limits this scenario: {system.users} users at "
            f"{to_db(system.sinr_threshold):.4g} dB need "
            f"{dbm_from_watts(needed * system.power_budget):.1f} dBm at "
            f"{'the best phases found' if retune else 'these phases'}, and the budget is "
            f"{dbm_from_watts(system.power_budget):.1f} dBm; raise bs.power_dbm, or lower "
            "users.sinr_threshold_db or users.count"
        )
    return surface


def rows_gradient_to_surface(system: System, gradient: Array) -> Array:
    """Carry a gradient by `scaled_rows` back to the surface."""
    through = (system.ris_user_channel * (gradient @ system.bs_ris_channel)).sum(axis=0)
    return through.conj() * np.sqrt(system.power_budget / system.user_noise)


def _least_power_surface(system: System, surface: Array) -> Array:
    threshold = system.sinr_threshold
    signs = np.eye(system.users) * (1 + 1 / threshold) - 1

    def turned(phases: Array) -> Array:
        return system.realise(surface * np.exp(1j * phases))

    def log_share(phases: Array) -> tuple[float, Array]:
        moved = turned(phases)
        rows = scaled_rows(system, moved)
        best = least_power(rows, threshold)
        # The envelope theorem: only the constraints' own dependence on the channels counts.
        weights = -2 * best.multipliers[:, None] * signs * (rows @ best.beamformers)
        gradient = rows_gradient_to_surface(system, weights @ adjoint(best.beamformers))
        by_phase = (gradient * moved.conj()).imag * system.working / best.share
        comfortable = best.share <= COMFORTABLE_SHARE
        return np.log(best.share), by_phase * (not comfortable)

    start = np.zeros(system.elements)
    return turned(minimise(log_share, start, _SEARCH_TOLERANCE, _MAX_ITERATIONS).point)
