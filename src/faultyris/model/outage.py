"""How often the users are served when the channels are not known exactly.

The draws come from streams that no scheme uses, so no design is scored on errors that it saw.
"""

import math

import numpy as np

from faultyris.arrays import Array, adjoint, psd_factor, squared_modulus
from faultyris.model.channel_errors import perturbed_rows, ris_user_variance
from faultyris.model.communication import effective_channels, meets_threshold, sinr, sinr_through
from faultyris.model.streams import complex_normal
from faultyris.model.system import RANK_CUTOFF, Design, System
from faultyris.units import from_db

TOLERATED_LOSS_DB = 1.0  # about the step from one modulation and coding scheme to the next
# A probability of 95% is then known to 0.5%, and a tolerance to 0.15 dB.
FEWEST_DRAWS = 2000
FEWEST_OUTAGES = 20  # a rare outage takes more draws, so that this many are expected to miss
_ENTRIES_AT_A_TIME = 2**18  # bounds the memory that the draws take


def served_probability(system: System, design: Design) -> Array:
    """The share of fresh draws of the system's errors in which each user meets its SINR.

    In a sequence, a user must meet it in every pattern.

    Returns:
        (user,). With no errors, each entry is 0 or 1.
    """
    if not (system.has_errors and system.users):
        return meets_threshold(system, sinr(system, design)).astype(float)
    return served_share(system, design, draw_count(system))


def served_share(system: System, design: Design, draws: int) -> Array:
    """The same from this many draws, which has fresh fault values even if there is no error."""
    random, patterns = system.random("scoring outage"), design.patterns
    at_a_time = max(_ENTRIES_AT_A_TIME // (patterns * system.ris_user_channel.size), 1)
    served = np.zeros(system.users)
    for first in range(0, draws, at_a_time):
        rows = perturbed_rows(system, design.surface, random, min(at_a_time, draws - first))
        met = meets_threshold(system, sinr_through(system, design, rows))
        served += met.reshape(len(rows), patterns, -1).all(axis=1).sum(axis=0)
    return served / draws


def error_tolerance(system: System, design: Design) -> float:
    r"""The error in the RIS-user channels at which users start to lose more than 1 dB.

    Up to this error, each user stays within 1 dB of the threshold in all but `system.outage` of
    the draws, and in every pattern. The system's own errors play no part.

    An error of relative power :math:`t^2` turns the amplitudes a that a user hears into
    :math:`a + t g`, with g Gaussian. The SINR constraint is quadratic in them,

    .. math:: c_0 + 2 c_1 t + c_2 t^2 \ge 0,

    so each draw of g gives in closed form the first t at which it fails.

    Returns:
        A ratio of powers, as `System.ris_user_error` is. It is zero if a user is more than 1 dB
        short already, and infinite if there are no users.
    """
    if not system.users:
        return math.inf
    surfaces = np.atleast_2d(design.surface)
    signals = [
        np.hstack([each.beamformers, psd_factor(each.sensing_covariance, RANK_CUTOFF)])
        for each in design.each_pattern()
    ]
    channels, changes = (
        effective_channels(system, surfaces),
        _changes_heard(system, surfaces, signals),
    )
    inverses = [
        _inverse_of_first_failure(system, rows @ signal, change)
        for rows, signal, change in zip(channels, signals, changes, strict=True)
    ]
    if np.isinf(inverses).any():
        return 0.0
    worst = float(np.quantile(np.max(inverses, axis=0), 1 - system.outage, axis=0).max())
    return worst**-2 if worst > 0 else math.inf


def _inverse_of_first_failure(system: System, heard: Array, changes: Array) -> Array:
    """1/t, (draw, user), for the amplitudes `heard` (user, column) and `changes` (draw, column)."""
    least_sinr = system.sinr_threshold * from_db(-TOLERATED_LOSS_DB)
    signs = np.where(np.eye(*heard.shape), 1 / least_sinr, -1.0)
    constant = (signs * squared_modulus(heard)).sum(axis=1) - system.user_noise
    if not (constant > 0).all():
        return np.full((len(changes), system.users), math.inf)
    variance = ris_user_variance(system, relative_power=1.0)
    linear = np.sqrt(variance) * (changes @ adjoint(signs * heard)).real
    quadratic = variance * (squared_modulus(changes) @ signs.T)
    # The largest root in 1/t is the first in t. A draw that never fails has none above zero.
    discriminant = linear**2 - constant * quadratic
    roots = (np.sqrt(np.abs(discriminant)) - linear) / constant
    return np.where(discriminant > 0, roots, 0.0)


def _changes_heard(system: System, surfaces: Array, signals: list[Array]) -> list[Array]:
    """What draws of one white error in h_k add to each pattern's amplitudes, (draw, column)."""
    pairs = zip(surfaces, signals, strict=True)
    reflected = np.vstack([system.at_surface(adjoint(signal)) * v for v, signal in pairs])
    vectors, values, _ = np.linalg.svd(reflected, full_matrices=False)
    white = complex_normal(system.random("scoring tolerance"), len(reflected), draw_count(system))
    changes = (white.T @ (vectors * values)) @ adjoint(vectors)
    return np.split(changes, np.cumsum([signal.shape[1] for signal in signals[:-1]]), axis=1)


def draw_count(system: System) -> int:
    """How many draws lie behind `served_probability` and `error_tolerance`."""
    return max(FEWEST_DRAWS, math.ceil(FEWEST_OUTAGES / system.outage))
