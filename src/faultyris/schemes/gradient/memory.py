"""Refuse a sequence at once if its design would not fit in the memory."""

from faultyris.errors import InputError
from faultyris.model.system import System
from faultyris.schemes.gradient.starts import SENSING_COLUMNS
from faultyris.solvers.lbfgs import MEMORY
from faultyris.solvers.memory import memory_shortage

_COMPLEX_BYTES = 16


def require_memory(system: System, cases: int = 0) -> None:
    """One pattern fits at every size that a scenario allows, but the need grows with their number.

    Args:
        system: gives the sizes.
        cases: how many a misspecified bound is averaged over.

    Raises:
        InputError: with the memory that is needed, roughly.
    """
    antennas, elements, users = system.antennas, system.elements, system.users
    columns = users + SENSING_COLUMNS
    # The complex numbers of the largest arrays of one pattern, times the copies that are alive.
    channels = 12 * antennas * elements  # most are in the search over angles that scores a design
    curvature = MEMORY * (elements + 2 * (antennas + users) * columns)
    echoes = 40 * cases * antennas * columns
    outages = 3 * users * columns * elements * system.has_errors
    needed = _COMPLEX_BYTES * system.patterns * (channels + curvature + echoes + outages)
    if system.patterns > 1 and (shortage := memory_shortage(needed)):
        raise InputError(
            f"sensing.patterns: a design of {system.patterns} patterns {shortage}; use fewer "
            "patterns, elements, antennas or users"
        )
