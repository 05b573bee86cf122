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

    Returns:
        (user,). With no errors, each entry is 0 or 1.
    """
    if not (system.has_errors and system.users):
        return meets_threshold(system, sinr(system, design)).astype(float)
    random, draws = system.random("scoring outage"), draw_count(system)
    at_a_time = max(_ENTRIES_AT_A_TIME // system.ris_user_channel.size, 1)
    served = np.zeros(system.users)
    for first in range(0, draws, at_a_time):
        rows = perturbed_rows(system, design.surface, random, min(at_a_time, draws - first))
        served += meets_threshold(system, sinr_through(system, design, rows)).sum(axis=0)
    return served / draws


def error_tolerance(system: System, design: Design) -> float:
    r"""The error in the RIS-user channels at which users start to lose more than 1 dB.

    Up to this error, each user stays within 1 dB of the threshold in all but `system.outage` of
    the draws. The system's own errors play no part.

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
    columns = np.hstack([design.beamformers, psd_factor(design.sensing_covariance, RANK_CUTOFF)])
    heard = effective_channels(system, design.surface) @ columns
    least_sinr = system.sinr_threshold * from_db(-TOLERATED_LOSS_DB)
    signs = np.where(np.eye(*heard.shape), 1 / least_sinr, -1.0)
    constant = (signs * squared_modulus(heard)).sum(axis=1) - system.user_noise
    if not (constant > 0).all():
        return 0.0

    changes = _changes_heard(system, design.surface, columns)
    variance = ris_user_variance(system, relative_power=1.0)
    linear = np.sqrt(variance) * (changes @ adjoint(signs * heard)).real
    quadratic = variance * (squared_modulus(changes) @ signs.T)
    # The largest root in 1/t is the first in t. A draw that never fails has none above zero.
    discriminant = linear**2 - constant * quadratic
    roots = (np.sqrt(np.abs(discriminant)) - linear) / constant
    inverse = np.where(discriminant > 0, roots, 0.0)
    worst = float(np.quantile(inverse, 1 - system.outage, axis=0).max())
    return worst**-2 if worst > 0 else math.inf


def _changes_heard(system: System, surface: Array, columns: Array) -> Array:
    """Draws of what a white error in h_k adds to the amplitude of each column, (draw, column)."""
    reflected = system.at_surface(adjoint(columns)) * surface
    values, vectors = np.linalg.eigh(reflected @ adjoint(reflected))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ adjoint(vectors)
    white = complex_normal(system.random("scoring tolerance"), len(root), draw_count(system))
    return white.T @ root


def draw_count(system: System) -> int:
    """How many draws lie behind `served_probability` and `error_tolerance`."""
    return max(FEWEST_DRAWS, math.ceil(FEWEST_OUTAGES / system.outage))
