"""The design with the lowest CRB, from several starts.

The problem has two families of local minima: the array lights the beam b, or it lights b's
derivatives. At the paper's settings the first is about 25% lower, and a descent from a plain beam
often ends in the second. So most starts are first shaped for an array that lights b.
"""

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.crb import angle_crb
from faultyris.errors import InfeasibleError
from faultyris.model.geometry import steering
from faultyris.model.rank import require_enough_paths
from faultyris.model.streams import unit_phasors
from faultyris.model.system import System
from faultyris.schemes.gradient.descent import Descent, Iterate, continued
from faultyris.schemes.gradient.few_states import onto_states, polished
from faultyris.schemes.gradient.objectives import Crb
from faultyris.schemes.gradient.starts import ranked_starts, stacked
from faultyris.schemes.gradient.tolerant import tolerate_errors
from faultyris.solvers.lbfgs import minimise_each

SHAPED_STARTS = 8
JITTER = 0.9  # rad, the spread of the starts about a plain beam
SHAPING_ITERATIONS = 60
SHORTLIST = 12  # starts that get a short run; the best of those goes on
SHORT_ITERATIONS = 40
MAX_ITERATIONS = 1000
STAGE_ITERATIONS = 60  # on the way to states
TOLERANCE = 2e-5


def lowest_crb(system: System) -> Iterate:
    """The lowest tr(CRB) of the angles, for a receiver that knows which elements work.

    On a system with states, the design is on them.

    Raises:
        InfeasibleError: if the users cannot be served, or the angles cannot be identified.
    """
    require_identifiable(system)
    objective, beam = Crb(system), _plain_beam(system)
    random = system.random("starts")
    jitter = np.exp(1j * JITTER * random.standard_normal((SHAPED_STARTS, system.elements)))
    starts = ranked_starts(system, [beam, *_shaped(system, beam * jitter)])
    shortlist = Descent(system, objective, stacked(starts[:SHORTLIST]))
    best = shortlist.best_of_batch(TOLERANCE, SHORT_ITERATIONS)
    best = continued(best, Descent(system, objective, best).run(TOLERANCE, MAX_ITERATIONS))
    if system.has_errors and system.users:
        return tolerate_errors(system, objective, best, STAGE_ITERATIONS)
    if not len(system.states):
        return best
    return polished(system, objective, onto_states(system, objective, best, STAGE_ITERATIONS))


def require_identifiable(system: System) -> None:
    """If generic phases, lit from every antenna, leave the CRB infinite, then all designs do."""
    require_enough_paths(system)
    generic = unit_phasors(system.random("generic phases"), system.elements) * system.working
    if not np.isfinite(angle_crb(system, generic, np.eye(system.antennas))):
        raise InfeasibleError(
            "the angles cannot be identified: the working elements "
            f"({system.working.sum()} of them) lie on one line"
        )


def _plain_beam(system: System) -> Array:
    """The phases of the strongest path from the array to the target."""
    strongest = np.linalg.svd(_through_surface(system), full_matrices=False)[2][0]
    return np.exp(-1j * np.angle(strongest))


def _shaped(system: System, starts: Array) -> Array:
    """Lower the CRB of each start (n, element), with no users and all the power along b."""
    objective, scale = Crb(system), np.sqrt(system.elements)
    through = _through_surface(system)

    def log_crb(turns: Array) -> tuple[Array, Array]:
        surface = starts * np.exp(1j * scale * turns)
        beam = surface @ through.T
        value, by_surface, by_beam = objective(surface, beam[..., None])
        value, power = value[:, None], np.vecdot(beam, beam).real[:, None]
        by_beam = by_beam[..., 0] / value + 2 * beam / power
        gradient = by_surface / value + (by_beam.conj() @ through).conj()
        return np.log(value * power)[:, 0], scale * (gradient * surface.conj()).imag

    found = minimise_each(log_crb, np.zeros(starts.shape), TOLERANCE, SHAPING_ITERATIONS)
    return starts * np.exp(1j * scale * np.array([each.point for each in found]))


def _through_surface(system: System) -> Array:
    """The matrix that takes v to the beam b towards the target, (antenna, element)."""
    towards = steering(system.element_position, system.target_angles)
    return system.bs_ris_channel * (towards * system.working)
