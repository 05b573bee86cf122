"""What the rank of the BS-RIS channel rules out, whatever the design."""

import numpy as np

from faultyris.errors import InfeasibleError
from faultyris.model.system import System

# Singular values this far below the largest are rounding error in a file of single precision.
RANK_TOLERANCE = 1e-6
# Without its unknown gain, an echo through a channel of rank r holds 2(r − 1) real numbers. Two
# angles need more than two of them, or else other directions give the same ones.
LEAST_RANK = 3
# Through one path, each pattern gives one real number, and the unknown gain takes up one of them.
# So three patterns have a bound, but are as ambiguous as a channel of rank two. We advise four.
LEAST_PATTERNS_AT_RANK_ONE = 3
_MORE_PATHS = (
    "raise channel.bs_ris_paths, keep channel.bs_ris_k_factor finite, or trace more reflections "
    "for channel.file"
)


def channel_rank(system: System, tolerance: float = RANK_TOLERANCE) -> int:
    """How many singular values of H exceed `tolerance` times the largest.

    Examples:
        >>> import faultyris
        >>> scenario = faultyris.load_scenario(overrides={"channel.bs_ris_paths": 5})
        >>> channel_rank(faultyris.draw_system(scenario))
        5
    """
    return int(np.linalg.matrix_rank(system.bs_ris_channel, rtol=tolerance))


def require_enough_paths(system: System) -> None:
    """Refuse a channel with too few paths for the two angles, or for the users.

    A channel of rank two is let through. Its bounds are finite, though under one pattern other
    directions give the same echo as the target's, and the result warns of that.

    Raises:
        InfeasibleError: with the rank, and the rank that is needed.

    Examples:
        >>> import faultyris
        >>> scenario = faultyris.load_scenario({"channel.bs_ris_paths": 3})
        >>> require_enough_paths(faultyris.draw_system(scenario))  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        faultyris.errors.InfeasibleError: the users cannot be told apart at any power: ...
    """
    rank = channel_rank(system)
    users = 0 if system.direct_channel.size else system.users
    if rank == 1 and system.patterns < LEAST_PATTERNS_AT_RANK_ONE:
        raise InfeasibleError(
            "the angles cannot be identified: the BS-RIS channel has rank one, as in pure line of "
            "sight, so a move of the target only rescales the echo, as its unknown gain does. Use "
            f"a sequence, with sensing.patterns of {LEAST_PATTERNS_AT_RANK_ONE + 1} or more, or a "
            f"channel of rank {LEAST_RANK}: {_MORE_PATHS}"
        )
    if 0 < rank < min(users, system.elements):
        raise InfeasibleError(
            f"the users cannot be told apart at any power: the BS-RIS channel has rank {rank}, so "
            f"their channels are linearly dependent. Rank {users} is needed for {users} users. "
            f"That takes more paths: {_MORE_PATHS}; or lower users.count"
        )
