"""Algorithm 2: the working phases for fixed W and Rs, by a penalty on the rank of Ṽ."""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array, adjoint, psd_factor
from faultyris.bounds.information import MATCH_PARTS, curvature, score
from faultyris.model.echo import PRODUCT_RULE, point_echo
from faultyris.model.geometry import steering
from faultyris.model.system import RANK_CUTOFF, Design
from faultyris.scenario.solver import Solver
from faultyris.schemes.bcd.iterate import Iterate, require_c, require_d
from faultyris.schemes.bcd.stops import checked
from faultyris.solvers.backends import Backend, warm_started
from faultyris.solvers.program import Program, Solution, parts_of, symmetric

MAX_SCA_ITERATIONS = 30
# Ṽ counts as rank one if its other eigenvalues hold less than this share of its trace.
RANK_GAP = 1e-6
# Added to each SINR constraint, as a share of the user's own signal. Where that is far above the
# threshold, a solver's residual would otherwise leave the user short.
_CUSHION = 1e-5


def penalty_sca(
    iterate: Iterate,
    settings: Solver,
    solve: Backend,
    *,
    repaired: bool,
    enough: float = 0.0,
) -> Design:
    """Solve P1.7, eq. (52), about each solution in turn, with a growing penalty ρ.

    Args:
        iterate: the design whose W and Rs are held, and η₀.
        settings: gives the slack, the growth of ρ, and the tolerance ε on the objective.
        solve: the SDP back end.
        repaired: keep the angles of η₀ stationary, let its gain float, and go on from a local
            optimum of rank one while ρ is too small to make it the SDP's. False is as printed.
        enough: a looser tolerance than ε, which applies once Ṽ has rank one.

    Returns:
        The design at the new phases.
    """
    system, surface = iterate.system, iterate.design.surface.copy()
    step, solve = PhaseStep(iterate, settings, repaired=repaired), warm_started(solve)
    vector = np.append(surface[system.working], 1)
    penalty, reached = settings.penalty_start, 1.0
    for _ in range(MAX_SCA_ITERATIONS):
        program = step.program(vector, penalty)
        program.rank_one_will_do = repaired
        solution = checked(solve, program, "the phase step")
        vector, rank_one = _principal(solution)
        tolerance = max(settings.tolerance, enough * rank_one)
        if solution.status == "optimal" and abs(reached - solution.objective) < tolerance:
            break
        penalty = min(penalty * settings.penalty_growth, settings.penalty_end)
        reached = solution.objective
    surface[system.working] = np.exp(1j * np.angle(vector[:-1] / vector[-1]))
    return replace(iterate.design, surface=surface)


class PhaseStep:
    """Problem P1.7, eq. (52). Every matrix that meets Ṽ = ṽṽᴴ, ṽ = (v_W, 1), is kept as L C Lᴴ."""

    def __init__(self, iterate: Iterate, settings: Solver, *, repaired: bool) -> None:
        self._iterate, self._slack, self._repaired = iterate, settings.slack, repaired
        users, self._floors = _sinr_terms(iterate)
        parts = [_echo_terms(iterate), *users]
        self._basis = np.hstack([basis for basis, _ in parts])
        # The last measurement, and the last column of the basis, belong to the penalty.
        count, rank = sum(len(matrices) for _, matrices in parts) + 1, self._basis.shape[1] + 1
        self._matrices = np.zeros((count, 1, rank, rank), dtype=complex)
        self._matrices[-1, 0, -1, -1] = 1
        row = column = 0
        for basis, matrices in parts:
            span = slice(column, column + basis.shape[1])
            self._matrices[row : row + len(matrices), 0, span, span] = matrices
            row, column = row + len(matrices), span.stop

    def program(self, vector: Array, penalty: float) -> Program:
        """The SDP about the last Ṽ.

        Args:
            vector: along that Ṽ's principal eigenvector, (working element + 1,).
            penalty: ρ.

        Returns:
            Its free scalars are the three entries of D̃ over the iterate's ‖D̃‖; then, if it is
            repaired, s and ψ.
        """
        iterate, size = self._iterate, len(vector)
        basis = np.column_stack([self._basis, vector / np.linalg.norm(vector)])
        guess = np.exp(1j * np.angle(vector))
        scalars = 5 if self._repaired else 3
        program = Program(self._matrices, scalars, basis, unit_diagonal=True, guess=guess)
        target, margins, aligned = np.split(program.measurements, [9, -1], axis=1)
        direction = symmetric(program.variables[:, :3])
        # The repair lets the fitted gain become α₀ · (s + jψ). With 1 for that factor these are the
        # paper's lines. A/s is linear in (Ṽ, s, ψ), up to terms in ψ times the residual.
        ratio = program.variables[:, 3:] @ [1, 1j] if self._repaired else program.constant(1.0)
        s = ratio.real

        model, covariance_root = (
            iterate.expansion.model / iterate.echo_energy,
            iterate.design.signal,
        )
        clutter = iterate.truth.scatterer_gain * point_echo(
            iterate.truth.scatterer_beam, covariance_root
        )
        match = target @ MATCH_PARTS + program.constant(model @ clutter.ravel().conj())
        match -= np.multiply.outer(ratio.conj(), model @ iterate.expansion.model[0].conj())
        a = curvature(match) - np.multiply.outer(s, iterate.b)
        room = iterate.c_tilde + self._slack * iterate.u - iterate.b[:2, :2]
        corner, gain = np.multiply.outer(s, room), np.multiply.outer(s, iterate.b[2:, 2:])

        require_c(program, iterate, corner, curvature(match)[:, :2, 2:], gain)
        require_d(program, iterate, np.linalg.norm(iterate.d_tilde) * direction, a)
        program.require_nonnegative(margins - program.constant(self._floors + _CUSHION))
        if self._repaired:
            program.require_zero(score(match))
        # With a unit diagonal the nuclear norm is the constant W + 1. Dividing by it leaves both
        # terms of the objective between 0 and 1, whatever T, the units and the surface's size.
        program.minimise(penalty * (program.constant(1.0) - aligned[:, 0] / size), direction)
        return program


def _lift(iterate: Iterate, weights: Array, constant: bool) -> Array:
    """G with H diag(weights) v = G ṽ. Without `constant`, the faulty elements are left out."""
    system = iterate.system
    through = system.bs_ris_channel * weights
    return np.column_stack([through[:, system.working], constant * through @ system.fault_values])


def _echo_terms(iterate: Iterate) -> tuple[Array, Array]:
    """The target's part of εᴴ∂μ, which is linear in Ṽ by eq. (46). As L and its matrices."""
    system = iterate.system
    lift = _lift(iterate, steering(system.element_position, system.target_angles), constant=False)
    basis = adjoint(lift) @ np.hstack(
        [iterate.beams.T, iterate.design.covariance @ iterate.beams.T]
    )
    lengths = np.linalg.norm(basis, axis=0)
    matrices = np.zeros((6, 12, 12), dtype=complex)
    matrices[:, :6, 6:] = PRODUCT_RULE * np.conj(system.target_gain) * iterate.expansion.gain
    return basis / lengths, parts_of(
        matrices * np.outer(lengths, lengths) / iterate.echo_energy, MATCH_PARTS
    )


def _sinr_terms(iterate: Iterate) -> tuple[list[tuple[Array, Array]], Array]:
    """Each Q_k of eq. (44), and each γσ², over the power that the user has of its own stream."""
    system, design = iterate.system, iterate.design
    streams = np.hstack([design.beamformers, psd_factor(design.sensing_covariance, RANK_CUTOFF)])
    now = np.append(design.surface[system.working], 1)
    terms, wanted = [], np.empty(system.users)
    for user, channel in enumerate(system.ris_user_channel):
        lift = _lift(iterate, channel, constant=True)
        if system.direct_channel.size:  # no phase acts on it, so it joins the faulty elements' part
            lift[:, -1] += system.direct_channel[user]
        basis = adjoint(lift) @ streams
        wanted[user] = abs(np.vdot(basis[:, user], now)) ** 2
        weights = np.where(np.arange(basis.shape[1]) == user, 1, -system.sinr_threshold)
        terms.append((basis / wanted[user] ** 0.5, np.diag(weights)[None]))
    return terms, system.sinr_threshold * system.user_noise / wanted


def _principal(solution: Solution) -> tuple[Array, bool]:
    """Ṽ's principal eigenvector, and whether that is all of it."""
    if solution.vector is not None:
        return solution.vector, True
    values, vectors = np.linalg.eigh(solution.blocks[0])
    return vectors[:, -1], bool(1 - values[-1] / len(values) < RANK_GAP)
