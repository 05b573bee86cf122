"""The least power that serves the users, constraint (29b). It decides what is feasible."""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.errors import InfeasibleError
from faultyris.model.communication import effective_channels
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
    r"""The solution of :math:`\min \|W\|^2` subject to every SINR, in the units of `scaled_rows`.

    Attributes:
        beamformers: for a budget of 1, (..., antenna, user).
        multipliers: of the SINR constraints, (..., user).
    """

    beamformers: Array
    multipliers: Array

    @property
    def share(self) -> Array:
        """The fraction of the budget that the users need, (...)."""
        return squared_modulus(self.beamformers).sum(axis=(-2, -1))


def scaled_rows(system: System, surface: Array) -> Array:
    """`effective_channels`, (..., user, antenna), in units where budget and noise are both 1."""
    return effective_channels(system, surface) * np.sqrt(system.power_budget / system.user_noise)


def least_power(rows: Array, threshold: float) -> LeastPower:
    """The beamformers that meet every SINR with the least power.

    By uplink-downlink duality their directions are the best receive filters of an uplink. Filters
    and uplink powers are improved in turn, from zero forcing, so every iterate is feasible.

    Args:
        rows: `scaled_rows`, (..., user, antenna).
        threshold: γ, linear.

    Raises:
        InfeasibleError: if the users cannot be told apart at any power.

    Examples:
        Two users on orthogonal channels of gain 100, each asking for an SINR of 10:

        >>> round(float(least_power(10 * np.eye(2), 10.0).share), 6)
        0.2
    """
    users = rows.shape[-2]
    if not users:
        return LeastPower(adjoint(rows), np.empty(rows.shape[:-1]))
    lengths = np.linalg.norm(rows, axis=-1, keepdims=True)
    if not lengths.all():
        raise InfeasibleError(
            f"no signal reaches user {np.argwhere(lengths == 0)[0, -2] + 1} of {users}: its "
            "channel is zero at every element that reflects, and it has no direct link"
        )
    if (np.linalg.cond(rows / lengths) > MAX_CONDITION).any():
        raise InfeasibleError(
            "the users' channels from the array are linearly dependent, so it cannot separate "
            "them; serve fewer users, or use a BS-RIS channel with more scattering"
        )
    identity, ones = np.eye(users), np.ones(users)
    gram = rows @ adjoint(rows)
    mixing, total = np.linalg.inv(gram), np.inf
    for _ in range(_MAX_ITERATIONS):
        directions = adjoint(rows) @ mixing
        directions /= np.linalg.norm(directions, axis=-2, keepdims=True)
        balance = squared_modulus(rows @ directions) * power_weights(users, users, threshold)
        uplink = np.linalg.solve(balance.mT, ones)
        if (uplink.sum(axis=-1) > total * (1 - _POWER_TOLERANCE)).all():
            break
        mixing = np.linalg.inv(gram + identity / uplink[..., None])
        total = np.minimum(total, uplink.sum(axis=-1))
    return LeastPower(directions * np.sqrt(np.linalg.solve(balance, ones))[..., None, :], uplink)


def needed_share(system: System, surface: Array) -> Array:
    """The fraction of the budget (...) that the users need through `surface` (..., element)."""
    return least_power(scaled_rows(system, surface), system.sinr_threshold).share


def serving_surface(system: System, surface: Array, retune: bool = True) -> Array:
    """`surface` if the users can be served through it; else working phases at which they can.

    Args:
        system: gives the users' channels, γ and the budget.
        surface: v, (element,), with the faulty elements as they really are.
        retune: whether the phases may be turned. The result is then not on any states.

    Raises:
        InfeasibleError: with the power that is needed. The search over phases is local, so that
            is the least that it found.
    """
    needed = float(needed_share(system, surface))
    if retune and needed > COMFORTABLE_SHARE:
        surface = least_power_surface(system, surface, system.working)
        needed = float(needed_share(system, surface))
    if needed >= 1:
        raise too_little_power(
            system, needed, "the best phases found" if retune else "these phases"
        )
    return surface


def too_little_power(system: System, needed: float, phases: str) -> InfeasibleError:
    """The error for users who need the share `needed` of the budget at `phases`."""
    return InfeasibleError(
        f"power limits this scenario: {system.users} users at "
        f"{to_db(system.sinr_threshold):.4g} dB need "
        f"{dbm_from_watts(needed * system.power_budget):.1f} dBm at {phases}, and the budget is "
        f"{dbm_from_watts(system.power_budget):.1f} dBm, {to_db(needed):.1f} dB too little; raise "
        "bs.power_dbm, or lower users.sinr_threshold_db or users.count; with channel.file, check "
        "its scale and users.noise_dbm (free space at 28 GHz loses 61.4 dB in the first metre, "
        "where the defaults assume 30)"
    )


def rows_gradient_to_surface(system: System, gradient: Array) -> Array:
    """Carry a gradient by `scaled_rows` (..., user, antenna) back to the surface (..., element).

    A direct link adds a constant to the rows, and so nothing to this.
    """
    scaled = gradient * (system.power_budget / system.user_noise) ** 0.5
    return (system.ris_user_channel * system.at_surface(scaled)).sum(axis=-2).conj()


def least_power_surface(
    system: System, surface: Array, free: Array, centre: Array | complex = 0
) -> Array:
    """Turn the elements `free` (bool, (element,)) about `centre` until the users are comfortable.

    Where they cannot be made so, the result is a local minimum of the power that they need.
    """
    threshold = system.sinr_threshold
    arm = (surface - centre) * free

    def turned(phases: Array) -> Array:
        return np.where(free, centre + arm * np.exp(1j * phases), surface)

    def log_share(phases: Array) -> tuple[Array, Array]:
        moved = turned(phases)
        rows = scaled_rows(system, moved)
        best = least_power(rows, threshold)
        # The envelope theorem: only the constraints' own dependence on the channels counts.
        heard = power_weights(system.users, system.users, threshold) * (rows @ best.beamformers)
        weights = -2 * best.multipliers[:, None] * heard
        gradient = rows_gradient_to_surface(system, weights @ adjoint(best.beamformers))
        by_phase = (gradient * (moved - centre).conj()).imag * free / best.share
        comfortable = best.share <= COMFORTABLE_SHARE
        return np.log(best.share), by_phase * (not comfortable)

    start = np.zeros(system.elements)
    return turned(minimise(log_share, start, _SEARCH_TOLERANCE, _MAX_ITERATIONS).point)


def power_weights(users: int, columns: int, threshold: float) -> Array:
    """The weight of column j's power in user k's constraint: 1/γ for their own, and else −1."""
    return np.eye(users, columns) * (1 + 1 / threshold) - 1
