"""Warnings that a design breaks its constraints, or that its optimiser did not finish."""

from collections.abc import Iterator

import numpy as np

from faultyris.model.communication import RELATIVE_TOLERANCE
from faultyris.model.system import Design
from faultyris.results.scored import ScoredDesign
from faultyris.schemes.bcd.stops import SOLVER_FAILED
from faultyris.schemes.gradient.constraints.outage import OUTAGE_OUT_OF_REACH, SENSING_GIVEN_UP
from faultyris.schemes.registry import built_in_schemes
from faultyris.solvers.lbfgs import ITERATION_LIMIT


def broken_constraints(result: ScoredDesign) -> Iterator[str]:
    if result.evaluation.violations:
        yield f"The design breaks its constraints: {result.evaluation.violations}."


def rank_above_snapshots(result: ScoredDesign) -> Iterator[str]:
    """A signal of T snapshots has a covariance of rank T at most."""
    system = result.system
    snapshots = system.snapshots // system.patterns
    if snapshots >= system.antennas:
        return
    rank = max(map(_signal_rank, result.design.each_pattern()))
    if snapshots < rank:
        yield (
            f"The transmit covariance has rank {rank}, which no signal of T = {snapshots} "
            f"snapshots{' a pattern' * (system.patterns > 1)} has, so these bounds hold for no "
            f"real signal. Set sensing.snapshots to {rank * system.patterns} or more."
        )


def _signal_rank(design: Design) -> int:
    """A direction with a negligible share of the power counts only if a user depends on it."""
    rank = np.linalg.matrix_rank(design.covariance, rtol=RELATIVE_TOLERANCE, hermitian=True)
    if design.beamformers.size:
        rank = max(rank, np.linalg.matrix_rank(design.beamformers))
    return int(rank)


def unfinished_optimiser(result: ScoredDesign) -> Iterator[str]:
    if result.design.stop_reason == ITERATION_LIMIT:
        scheme = built_in_schemes().get(result.scheme)
        adjustable = scheme is not None and "max_rounds" in (scheme.settings or ())
        yield (
            "The optimiser stopped at its iteration limit, before it converged."
            + " Raise solver.max_rounds to let it go on." * adjustable
        )
    elif result.design.stop_reason == SENSING_GIVEN_UP:
        yield (
            "The outage is only just feasible: this design serves the users, and was not optimised "
            "for sensing. Raise errors.outage or bs.power_dbm, or lower users.sinr_threshold_db."
        )
    elif result.design.stop_reason == OUTAGE_OUT_OF_REACH:
        yield (
            "No design was found that keeps the outage while the faults' values are unknown. Load "
            "this one and use retune, which measures what they do to the users; or use calibrate."
        )
    elif result.design.stop_reason == SOLVER_FAILED:
        only_start = len(result.design.mcrb_history) == 1
        yield (
            "The optimiser stopped at an SDP that its solver could not solve. This is the best "
            "design found before that."
            + " No round improved on the start, so it is not an optimised design."
            * only_start
        )
