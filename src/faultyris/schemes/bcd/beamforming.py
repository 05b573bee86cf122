"""The start-up step and Algorithm 1: W and Rs for fixed phases."""

from collections.abc import Iterator

import numpy as np

from faultyris.arrays import Array, adjoint, trace
from faultyris.bounds.information import MATCH_PARTS, curvature, information, score
from faultyris.model.echo import echo_derivatives
from faultyris.model.system import Design
from faultyris.scenario.solver import Solver
from faultyris.schemes.bcd.iterate import Iterate, require_c_tilde, require_d_tilde
from faultyris.schemes.bcd.stops import solved
from faultyris.schemes.bcd.transmit import TransmitSpace
from faultyris.solvers.backends import Backend
from faultyris.solvers.program import HERMITIAN_3, Program, parts_of, symmetric

# Of the tolerance of Algorithm 1: errors below this share of it cannot change when it ends.
_ACCURACY = 0.01


class BeamformingStep:
    """Problem P1.2, eq. (36), with A and B as linear functions of Rx.

    Args:
        iterate: the design whose phases are held, and η₀.
        settings: gives the slack, and when Algorithm 1 ends.
        repaired: keep η₀ stationary, and let D̃ move in Algorithm 1. False is the paper's text.
        reserve: a share of the power budget, spent on SINR above the threshold. The phase step can
            turn the phases only as far as the users have SINR to lose.
        min_echo: a floor on `Iterate.echo_energy`, in W.
    """

    def __init__(
        self,
        iterate: Iterate,
        settings: Solver,
        *,
        repaired: bool,
        reserve: float = 0.0,
        min_echo: float = 0.0,
    ) -> None:
        self._iterate, self._settings, self._repaired = iterate, settings, repaired
        self._tolerance = max(settings.tolerance, reserve)
        system, truth = iterate.system, iterate.truth
        seen = [iterate.beams, truth.aperture.beam(system.target_angles), truth.scatterer_beam]
        self._space = TransmitSpace(system, iterate.design.surface, np.vstack(seen))
        self._threshold = system.sinr_threshold * (1 + settings.slack)
        self._threshold += self._space.zero_forcing_sinr(reserve)
        self._min_echo = min_echo / iterate.echo_energy

        basis = self._space.basis
        model = iterate.expansion.gain * echo_derivatives(iterate.beams, basis)
        residual = truth.at(system.target_angles, basis) - model[0]
        gram = (adjoint(model[:3])[:, None] @ model[:3]).reshape(9, *residual.shape[-1:] * 2)
        sensing = [parts_of(gram, HERMITIAN_3), parts_of(adjoint(residual) @ model, MATCH_PARTS)]
        self._sensing = np.vstack(sensing) / iterate.echo_energy

    def start_up(self, solve: Backend) -> Design:
        """Section V-E: P1.2 with tr(D̃D̃) as its objective. C̃ is then free, and drops out."""
        program, a, _ = self._program(3)
        direction = symmetric(program.variables)
        d_tilde = np.linalg.norm(self._iterate.d_tilde) * direction
        require_d_tilde(program, self._iterate, d_tilde, a)
        program.minimise(squares=direction)
        solution = solved(solve, program, "the start-up step")
        return self._space.recover(solution.blocks, self._iterate.design)

    def majorise_minimise(self, solve: Backend) -> Iterator[Design]:
        """The iterates of Algorithm 1: P1.3, eq. (39), without its rank constraint.

        The paper holds D̃ and minimises tr(U). Repaired, D̃ is a variable too, and the objective is
        tr(U) + tr(D̃D̃), each over its present value. Half of that, squared, bounds their product
        (35a) from above and touches it at the present design.
        """
        iterate = self._iterate
        program, a, b = self._program(6 if self._repaired else 3)
        change_of_c = trace(iterate.u) * symmetric(program.variables)
        c_tilde = program.constant(iterate.c_tilde) + change_of_c
        require_c_tilde(program, iterate, c_tilde - b[:, :2, :2], (a + b)[:, :2, 2:], b[:, 2:, 2:])
        if self._repaired:
            direction = symmetric(program.variables[:, 3:])
            d_tilde, reached = np.linalg.norm(iterate.d_tilde) * direction, 2.0
        else:
            direction, reached = None, 1.0
            d_tilde = program.constant(iterate.d_tilde * (1 + self._settings.slack))
        require_d_tilde(program, iterate, d_tilde, a)

        previous, program.gap_tolerance = iterate.b, _ACCURACY * self._tolerance
        for _ in range(self._settings.max_mm_iterations):
            program.minimise((trace(c_tilde) - minorant(b, previous)) / trace(iterate.u), direction)
            solution = solved(solve, program, "the beamforming step")
            yield self._space.recover(solution.blocks, iterate.design)
            found = solution.value(b)
            tangent_gap = (minorant(found, found) - minorant(found, previous)) / trace(iterate.u)
            value = solution.objective - float(tangent_gap)
            # A tangent that still touches would only give the same program again.
            if min(reached - value, tangent_gap / _ACCURACY) < self._tolerance:
                break
            previous, reached = found, value

    def _program(self, scalars: int) -> tuple[Program, Array, Array]:
        """The constraints that both steps share, and A and B as expressions, (term, 4, 4)."""
        program, traces = self._space.program(self._sensing, scalars, self._threshold)
        match = traces[:, 9:] @ MATCH_PARTS
        b = information((traces[:, :9] @ HERMITIAN_3).reshape(-1, 3, 3))
        if self._repaired:
            program.require_zero(score(match))
        if self._min_echo:
            program.require_nonnegative(b[:, 2, 2] - program.constant(self._min_echo))
        return program, curvature(match) - b, b


def minorant(b: Array, about: Array) -> Array:
    """The tangent of the convex tr(B_φα B_αα⁻¹ B_αφ): eq. (38), with its missing factor B_αα.

    Args:
        b: B at which the tangent is evaluated, (..., 4, 4), ordered (φe, φa, Re α, Im α).
        about: B at which it touches, (4, 4).

    Returns:
        (...), in the units of B's angle block.
    """
    ratio = about[:2, 2:] @ np.linalg.inv(about[2:, 2:])
    return 2 * trace(ratio @ b[..., 2:, :2]) - trace(ratio.T @ ratio @ b[..., 2:, 2:])
