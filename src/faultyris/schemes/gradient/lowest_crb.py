"""What `perfect` and `fault-aware` share: the design with the lowest CRB, from several starts."""

import numpy as np

from faultyris.bounds.crb import angle_crb
from faultyris.errors import InfeasibleError
from faultyris.model.rank import require_enough_paths
from faultyris.model.streams import unit_phasors
from faultyris.model.system import System
from faultyris.schemes.gradient.constraints.outage import tolerate_errors
from faultyris.schemes.gradient.constraints.states import onto_states, polished
from faultyris.schemes.gradient.descent import TOLERANCE, Descent, Optimum, continued
from faultyris.schemes.gradient.memory import require_memory
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.parametrisation import stacked
from faultyris.schemes.gradient.starts import plain_beams, ranked_starts, shaped_beams

SHORTLIST = 12  # starts that get a short descent, shared among the patterns; the best goes on
SHORT_ITERATIONS = 40
MAX_ITERATIONS = 1000
STAGE_ITERATIONS = 60  # on the way to states
# One pattern's bound is the unit of the paper's comparisons, so it is worth more digits.
ONE_PATTERN_TOLERANCE = 2e-5


def lowest_crb(system: System) -> Optimum:
    """The lowest `Crb`, for a receiver that knows which elements work.

    The design has `system.patterns` patterns. It is on the system's states if there are any, and
    keeps the users' outage if there are errors.

    Raises:
        InfeasibleError: if the users cannot be served, or the angles cannot be identified.
    """
    require_memory(system)
    require_identifiable(system)
    objective, beams = Crb(system), plain_beams(system)
    if system.patterns == 1:
        commands, tolerance = [beams, *shaped_beams(system, beams[0])], ONE_PATTERN_TOLERANCE
    else:
        commands, tolerance = [beams], TOLERANCE
    starts = ranked_starts(system, commands)[: max(SHORTLIST // system.patterns, 1)]
    best = Descent(system, objective, stacked(starts)).run_each(tolerance, SHORT_ITERATIONS)
    best = continued(best, Descent(system, objective, best).run(tolerance, MAX_ITERATIONS))
    return constrained(system, objective, best)


def constrained(system: System, objective: Objective, relaxed: Optimum) -> Optimum:
    """From a minimum for exact channels and continuous phases to one for the system as it is.

    The objective tracks nothing.
    """
    if system.has_errors and system.users:
        return tolerate_errors(system, objective, relaxed, STAGE_ITERATIONS)
    if not system.has_states:
        return relaxed
    return polished(system, objective, onto_states(system, objective, relaxed, STAGE_ITERATIONS))


def require_identifiable(system: System) -> None:
    """If generic phases, lit from every antenna, leave the CRB infinite, then all designs do."""
    require_enough_paths(system)
    generic = unit_phasors(system.random("generic phases"), system.patterns, system.elements)
    everywhere = np.tile(np.eye(system.antennas), (system.patterns, 1, 1))
    if not np.isfinite(angle_crb(system, generic * system.working, everywhere)):
        raise InfeasibleError(
            "the angles cannot be identified: the working elements "
            f"({system.working.sum()} of them) lie on one line"
        )
