"""A design together with the η₀ about which the subproblems are written."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultyris.arrays import Array, trace
from faultyris.bounds.information import Expansion, without_gain
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.communication import check_feasibility
from faultyris.model.echo import TrueEcho, echo_derivatives
from faultyris.model.system import Design, System
from faultyris.schemes.bcd.stops import StepError
from faultyris.solvers.program import Program

# rad. Within a step the angles are held up to terms of higher order in the gain's phase. This is
# far above those, and far below the distance between peaks.
MAX_ANGLE_JUMP = 1e-3


@dataclass(frozen=True, eq=False)
class Iterate:
    """A design of Algorithm 3, with the quantities of problem P1.1, eq. (35), evaluated at it.

    Its matrices are in units where B_αα = I at this design.

    Attributes:
        system: The channels, faults and budgets.
        search: The receiver's search for the angles, on the surface that it assumes.
        design: W, Rs and v.
        angles: φ₀, (2,), in radians.
        held_gain: α₀, if it is not refitted.
    """

    system: System
    search: AngleSearch
    design: Design
    angles: Array
    held_gain: Array | None = None

    @classmethod
    def fitted(cls, system: System, search: AngleSearch, design: Design) -> "Iterate":
        """At the design's own pseudo-true parameter."""
        echo = TrueEcho.of(system, design).at(system.target_angles, design.signal)
        return cls(system, search, design, search.fit(design.signal, echo))

    def holding(self, design: Design) -> "Iterate":
        """Another design at this iterate's η₀."""
        return Iterate(self.system, self.search, design, self.angles, self.expansion.gain)

    @cached_property
    def beams(self) -> Array:
        """The assumed b and its five derivatives at φ₀."""
        return self.search.aperture.beams(self.angles, 2)

    @cached_property
    def truth(self) -> TrueEcho:
        return TrueEcho.of(self.system, self.design)

    @cached_property
    def expansion(self) -> Expansion:
        covariance_root = self.design.signal
        echo = self.truth.at(self.system.target_angles, covariance_root)
        return Expansion.of(echo_derivatives(self.beams, covariance_root), echo, self.held_gain)

    @property
    def echo_energy(self) -> float:
        """B_αα before it is scaled to I: the energy of the assumed echo in one snapshot, in W."""
        return float(self.expansion.b[2, 2])

    @cached_property
    def a(self) -> Array:
        return self.expansion.a / self.echo_energy

    @cached_property
    def b(self) -> Array:
        return self.expansion.b / self.echo_energy

    @cached_property
    def c_tilde(self) -> Array:
        """The smallest C̃ that constraint (35b) allows."""
        cross = (self.a + self.b)[:2, 2:]
        return self.b[:2, :2] + cross @ cross.T

    @cached_property
    def d_tilde(self) -> Array:
        """The D̃ nearest zero that constraint (35c) allows: the angle block of A⁻¹."""
        return np.linalg.inv(without_gain(self.a))

    @cached_property
    def u(self) -> Array:
        """U of eq. (28), (2, 2)."""
        return self.c_tilde - self.b[:2, 2:] @ self.b[2:, :2]

    @cached_property
    def mcrb(self) -> float:
        """tr(MCRB) of the angles, eq. (28), in rad²."""
        return float(trace(self.expansion.mcrb(self.system.averaged_noise)))

    @property
    def relaxed_objective(self) -> float:
        """The objective (35a) of P1.1, σ²/2T · tr(U) · tr(D̃D̃), in rad². It is at least `mcrb`."""
        product = trace(self.u) * (self.d_tilde**2).sum()
        return float(product * self.system.averaged_noise / (2 * self.echo_energy))


def require_feasible(system: System, design: Design) -> None:
    violations = check_feasibility(system, design).violations
    if violations:
        raise StepError(violations[0])


def refitted(iterate: Iterate, design: Design) -> Iterate:
    """The design at its own pseudo-true parameter, if it is feasible and that has not jumped.

    The repair's conditions keep η₀ stationary, not best: a step can let a far peak win, where the
    MCRB may well be small and means nothing.

    Raises:
        StepError: if the design breaks a constraint of P1, or another peak wins.
    """
    require_feasible(iterate.system, design)
    moved = Iterate.fitted(iterate.system, iterate.search, design)
    jump = np.linalg.norm(moved.angles - iterate.angles)
    if jump > MAX_ANGLE_JUMP:
        raise StepError(f"another peak would win, {np.degrees(jump):.1f} degrees away")
    return moved


def require_c_tilde(
    program: Program, iterate: Iterate, corner: Array, cross: Array, gain: Array
) -> None:
    """Add constraint (35b): [[C̃ − B_φφ, A_φα + B_φα], [·ᵀ, B_αα]] ⪰ 0.

    Args:
        program: gains the constraint.
        iterate: sets its scale.
        corner, cross, gain: the three blocks in that order, as expressions, each (term, 2, 2).
    """
    matrix = np.block([[corner, cross], [cross.mT, gain]])
    program.require_psd(matrix, _whitener(iterate.u, np.eye(2)))


def require_d_tilde(program: Program, iterate: Iterate, d_tilde: Array, a: Array) -> None:
    """Add constraint (35c): −[[D̃, (I 0)], [(I 0)ᵀ, A]] ⪰ 0, which implies D̃ ≺ 0.

    Args:
        program: gains the constraint.
        iterate: sets its scale.
        d_tilde: D̃ as an expression, (term, 2, 2).
        a: A as an expression, (term, 4, 4).
    """
    border = program.constant(np.eye(2, 4))
    matrix = -np.block([[d_tilde, border], [border.mT, a]])
    program.require_psd(matrix, _whitener(iterate.d_tilde, iterate.a))


def _whitener(first: Array, second: Array) -> Array:
    """|M|^(−1/2) for M = diag(first, second), where `first` is 2 × 2.

    The symmetric root moves little with the matrix, as warm starts need.
    """
    root = np.zeros((2 + len(second),) * 2)
    for block, matrix in ((root[:2, :2], first), (root[2:, 2:], second)):
        values, vectors = np.linalg.eigh(matrix)
        block[:] = vectors / np.sqrt(np.abs(values)) @ vectors.T
    return root
