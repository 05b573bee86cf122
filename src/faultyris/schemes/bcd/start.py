"""Where Algorithm 3 starts."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.errors import InfeasibleError
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System
from faultyris.schemes.bcd.beamforming import BeamformingStep
from faultyris.schemes.bcd.iterate import Iterate, refitted, require_feasible
from faultyris.schemes.bcd.stops import NO_FAULTS, StepError, collecting
from faultyris.schemes.gradient.parametrisation import Variables
from faultyris.schemes.gradient.starts import ranked_starts
from faultyris.schemes.least_power import least_power, scaled_rows
from faultyris.schemes.task import Task
from faultyris.solvers.backends import Backend

logger = logging.getLogger(__name__)


def fault_free(task: Task) -> Design:
    """With no faults the MCRB is the CRB, and P1 is the problem that `perfect` solves."""
    perfect = task.reference("perfect")
    bound = perfect.objective_history[-1:]
    return replace(perfect, stop_reason=NO_FAULTS, objective_history=bound, mcrb_history=bound)


def naive_iterate(task: Task) -> Iterate:
    """The fault-free design on the faulty surface, at its pseudo-true parameter."""
    perfect = task.reference("perfect")
    first = task.design(perfect.surface, perfect.beamformers, perfect.sensing_covariance)
    search = AngleSearch(Aperture.of(task.system, first.assumed_surface))
    return Iterate.fitted(task.system, search, first)


def served_starts(task: Task, search: AngleSearch) -> Iterator[Iterate]:
    """Feasible designs whose phases are turned so that the sensing beam misses all users but one.

    There is one for each user that can be that one. The best from the fault-free phases is first:
    it stays nearest the paper's start, and has the least bias. The others follow in the order of
    `ranking_key`, with as many from a plain beam.

    Raises:
        InfeasibleError: if the users cannot be served.
    """

    def turned_from(command: Array) -> list[Iterate]:
        found, refusals = [], list[StepError]()
        for start in ranked_starts(task.system, [command]):
            with collecting(refusals):
                found.append(_iterate_at(task, search, start))
        if not found:
            raise refusals[0]
        return sorted(found, key=ranking_key)

    first, *others = turned_from(task.reference("perfect").surface)
    yield first
    with suppress(InfeasibleError, StepError):
        others += turned_from(_matched_phases(task.system, search.aperture))
    yield from sorted(others, key=ranking_key)


def ranking_key(iterate: Iterate) -> tuple[bool, float]:
    """Lower is better: by MCRB, but last if the estimate is outside the target's main lobe.

    An MCRB about a far peak may well be small, and says nothing about the target.
    """
    in_main_lobe = iterate.search.within_beam(iterate.angles, iterate.system.target_angles)
    return not in_main_lobe, iterate.mcrb


def start_up(task: Task, solve: Backend, *, repaired: bool) -> tuple[Iterate, Design]:
    """The paper's start, Section V-E: the start-up step at the fault-free phases.

    The naive design supplies η₀. If no beamformers serve the users at its phases and keep that η₀,
    the phases and η₀ come from a design that serves the users by construction.

    Returns:
        The iterate whose η₀ was used, and a feasible design.
    """
    system, iterate = task.system, naive_iterate(task)
    surface = iterate.design.surface
    servable = least_power(scaled_rows(system, surface), system.sinr_threshold).share < 1
    if servable and (design := _attempt(iterate, task, solve, repaired=repaired)):
        return iterate, design
    iterate = _iterate_at(task, iterate.search, ranked_starts(system, [surface])[0])
    return iterate, _attempt(iterate, task, solve, repaired=repaired) or iterate.design


def _matched_phases(system: System, assumed: Aperture) -> Array:
    """The phases at which every element's echo adds to the beam that the receiver assumes."""
    through = system.bs_ris_channel * system.steering(system.target_angles)
    return np.exp(-1j * np.angle(assumed.beam(system.target_angles).conj() @ through))


def _iterate_at(task: Task, search: AngleSearch, start: Variables) -> Iterate:
    made = start.design(task.system, task.reference("perfect").surface)
    design = task.design(made.surface, made.beamformers, made.sensing_covariance)
    require_feasible(task.system, design)
    return Iterate.fitted(task.system, search, design)


def _attempt(iterate: Iterate, task: Task, solve: Backend, *, repaired: bool) -> Design | None:
    refusals: list[StepError] = []
    with collecting(refusals):
        design = BeamformingStep(iterate, task.settings, repaired=repaired).start_up(solve)
        require_feasible(iterate.system, design)
        return refitted(iterate, design).design if repaired else design
    logger.info("start-up: %s", refusals[0])
    return None
