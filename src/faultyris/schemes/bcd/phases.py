"""Algorithm 2: the working phases for fixed W and Rs, by a penalty on the rank of Ṽ."""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array, adjoint
from faultyris.bounds.information import MATCH_PARTS, curvature, score
from faultyris.model.echo import PRODUCT_RULE
from faultyris.model.system import RANK_CUTOFF, Design
from faultyris.scenario.solver import Solver
from faultyris.schemes.bcd.iterate import Iterate, require_c_tilde, require_d_tilde
from faultyris.schemes.bcd.stops import solved
from faultyris.schemes.bcd.transmit import sensing_streams
from faultyris.solvers.backends import Backend, warm_started
from faultyris.solvers.program import Program, Solution, parts_of, symmetric

MAX_SCA_ITERATIONS = 30
# Ṽ counts as rank one if its other eigenvalues hold less than this share of its trace.
RANK_GAP = 1e-6
# Added to each SINR constraint, as a share of the user's own signal. Where that is far above the
# threshold, a solver's residual would otherwise leave the user short.
_SINR_MARGIN = 1e-5


def penalty_sca(
    iterate: Iterate,
    settings: Solver,
    solve: Backend,
    *,
    repaired: bool,
    rank_one_tolerance: float = 0.0,
) -> Design:
    """Solve P1.7, eq. (52), about each solution in turn, with a growing penalty ρ.

    Args:
        iterate: the design whose W and Rs are held, and η₀.
        settings: gives the slack, the growth of ρ, and the tolerance ε on the objective.
        solve: the SDP back end.
        repaired: keep the angles of η₀ stationary, let its gain float, and go on from a local
            optimum of rank one while ρ is too small to make it the SDP's. False is as printed.
        rank_one_tolerance: a looser tolerance than ε, which applies once Ṽ has rank one.

    Returns:
        The design at the new phases.
    """
    system, surface = iterate.system, iterate.design.surface.copy()
    step, solve = PhaseStep(iterate, settings, repaired=repaired), warm_started(solve)
    vector = np.append(surface[system.working], 1)
    penalty, reached = settings.penalty_start, 1.0
    for _ in range(MAX_SCA_ITERATIONS):
        program = step.program(vector, penalty)
        program.accept_local = repaired
        solution = solved(solve, program, "the phase step")
        vector, rank_one = _principal(solution)
        tolerance = max(settings.tolerance, rank_one_tolerance * rank_one)
        if solution.status == "optimal" and abs(reached - solution.objective) < tolerance:
            break
        penalty = min(penalty * settings.penalty_growth, settings.penalty_end)
        reached = solution.objective
    surface[system.working] = np.exp(1j * np.angle(vector[:-1] / vector[-1]))
    return replace(iterate.design, surface=surface)


class PhaseStep:
    """Problem P1.7, eq. (52). Every matrix that meets Ṽ = ṽṽᴴ, ṽ = (v_W, 1), is kept as L C Lᴴ.

    Its traces are the nine parts of the target's echo, each user's SINR margin, and uᴴ Ṽ u for the
    penalty. Its free scalars are the three entries of D̃ over the iterate's ‖D̃‖; then, if it is
    repaired, s and ψ.
    """

    def __init__(self, iterate: Iterate, settings: Solver, *, repaired: bool) -> None:
        echo_basis, echo_matrices = _echo_terms(iterate)
        user_basis, user_weights, floors = _sinr_terms(iterate)
        # The last column of the basis is the penalty's u, which `program` fills in.
        basis = np.column_stack([echo_basis, user_basis, np.zeros(len(echo_basis))])
        matrices = np.zeros((9 + len(floors) + 1, 1, *echo_matrices.shape[1:]), dtype=complex)
        matrices[:9, 0] = echo_matrices
        diagonals = np.zeros((len(matrices), user_basis.shape[1] + 1))
        diagonals[9:-1, :-1], diagonals[-1, -1] = user_weights, 1
        self._constrained = program = Program(
            matrices, 5 if repaired else 3, unit_diagonal=True, basis=basis, diagonals=diagonals
        )
        target, margins, self._aligned = np.split(program.traces, [9, -1], axis=1)
        self._direction = symmetric(program.variables[:, :3])
        # The repair lets the fitted gain become α₀ · (s + jψ). With 1 for that factor these are the
        # paper's lines. A/s is linear in (Ṽ, s, ψ), up to terms in ψ times the residual.
        ratio = program.variables[:, 3:] @ [1, 1j] if repaired else program.constant(1.0)
        s = ratio.real

        model = iterate.expansion.model / iterate.echo_energy
        clutter = iterate.truth.clutter(iterate.design.signal)
        match = target @ MATCH_PARTS + program.constant(model @ clutter.ravel().conj())
        match -= np.multiply.outer(ratio.conj(), model @ iterate.expansion.model[0].conj())
        a_plus_b = curvature(match)
        a = a_plus_b - np.multiply.outer(s, iterate.b)
        room = iterate.c_tilde + settings.slack * iterate.u - iterate.b[:2, :2]
        corner, gain = np.multiply.outer(s, room), np.multiply.outer(s, iterate.b[2:, 2:])

        require_c_tilde(program, iterate, corner, a_plus_b[:, :2, 2:], gain)
        require_d_tilde(program, iterate, np.linalg.norm(iterate.d_tilde) * self._direction, a)
        program.require_nonnegative(margins - program.constant(floors + _SINR_MARGIN))
        if repaired:
            program.require_zero(score(match))

    def program(self, vector: Array, penalty: float) -> Program:
        """The SDP about the last Ṽ.

        Args:
            vector: along that Ṽ's principal eigenvector, (working element + 1,).
            penalty: ρ.
        """
        basis = np.array(self._constrained.basis)
        basis[:, -1] = vector / np.linalg.norm(vector)
        program = replace(self._constrained, basis=basis, guess=np.exp(1j * np.angle(vector)))
        # With a unit diagonal the nuclear norm is the constant W + 1. Dividing by it leaves both
        # terms of the objective between 0 and 1, whatever T, the units and the surface's size.
        rank_gap = program.constant(1.0) - self._aligned[:, 0] / len(vector)
        program.minimise(penalty * rank_gap, self._direction)
        return program


def _lift(iterate: Iterate, weights: Array, constant: bool) -> Array:
    """G with H diag(weights) v = G ṽ. Without `constant`, the faulty elements are left out."""
    system = iterate.system
    through = system.bs_ris_channel * weights
    return np.column_stack([through[:, system.working], constant * through @ system.fault_values])


def _echo_terms(iterate: Iterate) -> tuple[Array, Array]:
    """The target's part of εᴴ∂μ, which is linear in Ṽ by eq. (46). As L and its matrices."""
    system = iterate.system
    lift = _lift(iterate, system.steering(system.target_angles), constant=False)
    basis = adjoint(lift) @ np.hstack(
        [iterate.beams.T, iterate.design.covariance @ iterate.beams.T]
    )
    lengths = np.linalg.norm(basis, axis=0)
    matrices = np.zeros((6, 12, 12), dtype=complex)
    matrices[:, :6, 6:] = PRODUCT_RULE * np.conj(system.target_gain) * iterate.expansion.gain
    return basis / lengths, parts_of(
        matrices * np.outer(lengths, lengths) / iterate.echo_energy, MATCH_PARTS
    )


def _sinr_terms(iterate: Iterate) -> tuple[Array, Array, Array]:
    """Each Q_k of eq. (44), and each γσ², over the power that the user has of its own stream.

    Returns:
        L, with a column for each user and stream; the diagonals C_k of Q_k = L C_k Lᴴ,
        (user, column); and the right-hand sides, (user,).
    """
    system, design = iterate.system, iterate.design
    # Rs can be a small difference of large covariances, so its rounding error is the budget's.
    sensing = sensing_streams(design.sensing_covariance, RANK_CUTOFF * system.power_budget)
    streams = np.hstack([design.beamformers, sensing])
    now = np.append(design.surface[system.working], 1)
    basis = np.empty((len(now), system.users, streams.shape[1]), dtype=complex)
    weights, wanted = np.zeros((system.users, *basis.shape[1:])), np.empty(system.users)
    for user, channel in enumerate(system.ris_user_channel):
        lift = _lift(iterate, channel, constant=True)
        if system.direct_channel.size:  # no phase acts on it, so it joins the faulty elements' part
            lift[:, -1] += system.direct_channel[user]
        heard = adjoint(lift) @ streams
        wanted[user] = abs(np.vdot(heard[:, user], now)) ** 2
        basis[:, user] = heard / wanted[user] ** 0.5
        weights[user, user] = -system.sinr_threshold  # on the streams that interfere
        weights[user, user, user] = 1
    floors = system.sinr_threshold * system.user_noise / wanted
    columns = system.users * streams.shape[1]
    return basis.reshape(len(now), columns), weights.reshape(system.users, columns), floors


def _principal(solution: Solution) -> tuple[Array, bool]:
    """Ṽ's principal eigenvector, and whether that is all of it."""
    if solution.vector is not None:
        return solution.vector, True
    values, vectors = np.linalg.eigh(solution.blocks[0])
    return vectors[:, -1], bool(1 - values[-1] / len(values) < RANK_GAP)
