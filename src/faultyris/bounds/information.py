"""The score, the matrices A and B of eqs. (23) and (24), and the misspecified CRB (MCRB).

The noise is circular, white and Gaussian. μ(η) is the echo that the receiver assumes, μ̄ the true
one, and ε = μ̄ − μ(η). Under a sequence each holds the echoes of all the patterns, so A and B are
sums over the patterns.

A and B are held without the factor 2T/σ², and in the coordinates (φe, φa, Re δ, Im δ), where the
gain is α₀(1 + δ). That keeps them well scaled and leaves every angle block as it is.
`in_paper_coordinates` converts.
"""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, trace

# ∂μ/∂ηᵢ and ∂²μ/∂ηᵢ∂ηⱼ as combinations of the six rows of `echo_derivatives`:
# eqs. (57) to (60), and (61) to (67).
FIRST = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0], [1j, 0, 0]])
SECOND = np.zeros((4, 4, 6), dtype=complex)
SECOND[:2, :2] = np.eye(6)[[[3, 4], [4, 5]]]
SECOND[:2, 2] = SECOND[2, :2] = np.eye(6)[1:3]
SECOND[:2, 3] = SECOND[3, :2] = 1j * np.eye(6)[1:3]
#: The nine real coordinates of `match` on which the score and the curvature depend.
MATCH_PARTS = np.vstack([np.eye(6), 1j * np.eye(3, 6)])
_GRAM_TO_B = np.kron(FIRST.conj(), FIRST).T


def score(match: Array) -> Array:
    """Re[εᴴ ∂μ/∂ηᵢ], which is minus half the gradient of the misfit ‖ε‖².

    Args:
        match: (..., 6): the products of εᴴ with α times each row of `echo_derivatives`, in W.

    Returns:
        (..., 4), ordered (φe, φa, Re δ, Im δ).
    """
    return (match[..., :3] @ FIRST.T).real


def curvature(match: Array) -> Array:
    """Re[εᴴ ∂²μ/∂ηᵢ∂ηⱼ], the first term of eq. (23). A is this less B.

    Args:
        match: (..., 6): the products of εᴴ with α times each row of `echo_derivatives`, in W.

    Returns:
        (..., 4, 4), symmetric, and zero if the model is right.
    """
    return (match @ SECOND.reshape(16, 6).T).real.reshape(*match.shape[:-1], 4, 4)


def information(gram: Array) -> Array:
    """B = Re[∂μᴴ/∂ηᵢ ∂μ/∂ηⱼ], eq. (24).

    Args:
        gram: (..., 3, 3): the products xᴴy among μ, ∂μ/∂φe and ∂μ/∂φa, in W.

    Returns:
        (..., 4, 4), positive semidefinite. Its gain block is ‖μ‖² times the identity.
    """
    leading = gram.shape[:-2]
    return (gram.reshape(*leading, 9) @ _GRAM_TO_B).real.reshape(*leading, 4, 4)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The misfit ‖ε‖² = ‖μ̄ − μ(η)‖² to second order about one η."""

    gain: Array  #: α, (...,)
    model: Array  #: μ and its five derivatives by angle, (..., 6, length)
    residual: Array  #: ε, (..., length)
    score: Array  #: (..., 4); zero at the pseudo-true parameter
    a: Array  #: A of eq. (23), (..., 4, 4); negative definite at a strict minimum
    b: Array  #: B of eq. (24), (..., 4, 4)

    @classmethod
    def of(cls, derivatives: Array, echo: Array, gain: Array | None = None) -> "Expansion":
        """The expansion of an echo's misfit, at the angles where `derivatives` were taken.

        Args:
            derivatives: from `echo_derivatives`, (..., 6, row, column).
            echo: Ḡ L, (..., row, column), in √W.
            gain: α, (...,). By default the one that fits best, bᴴ Ḡ Rx b / (‖b‖² · bᴴ Rx b).
        """
        model = derivatives.reshape(*derivatives.shape[:-2], -1)
        echo = echo.reshape(*echo.shape[:-2], -1)
        if gain is None:
            shape = model[..., 0, :]
            gain = np.vecdot(shape, echo) / np.vecdot(shape, shape)
        model = model * gain[..., None, None]
        residual = echo - model[..., 0, :]
        match = np.vecdot(residual[..., None, :], model)
        first = model[..., :3, :]
        b = information(first.conj() @ first.mT)
        return cls(gain, model, residual, score(match), curvature(match) - b, b)

    @property
    def misfit(self) -> Array:
        """‖ε‖² in W, shape (...,)."""
        return np.vecdot(self.residual, self.residual).real

    def mcrb(self, noise: float) -> Array:
        """The angle block of A⁻¹ B A⁻¹, eqs. (22) and (28).

        It is a bound only if the expansion is about the pseudo-true parameter.

        Args:
            noise: σ² over the snapshots of one pattern, in W.

        Returns:
            (..., 2, 2), in rad².
        """
        inverse = np.linalg.inv(self.a)[..., :2, :]
        return noise / 2 * inverse @ self.b @ inverse.mT

    def slope(self, sensitivity: Array) -> Array:
        """J = ∂φ₀/∂φ: how far the pseudo-true angles follow a target that moves.

        The score stays zero at η₀, and its derivative by η is A. So A dη₀ = −Re[dμ̄ᴴ ∂μ/∂η].

        Args:
            sensitivity: ∂μ̄/∂φ, (..., 2, row, column), in √W/rad.

        Returns:
            (..., 2, 2), with ∂φ₀ᵢ/∂φⱼ at [i, j]. It is the identity if the model is right.
        """
        moved = sensitivity.reshape(*sensitivity.shape[:-2], -1)
        pull = score(moved.conj() @ self.model.mT)  # ∂(score)/∂φ with η held, (..., 2, 4)
        return -np.linalg.solve(self.a, pull.mT)[..., :2, :]

    def in_paper_coordinates(self, noise: float) -> tuple[Array, Array]:
        """A and B as eqs. (23) and (24) have them, for a single η.

        Args:
            noise: σ² over the snapshots of one pattern, in W.

        Returns:
            A and B, each (4, 4), for η = (φe, φa, Re α, Im α) and with their factor 2T/σ².
        """
        ratio = complex(1 / self.gain)
        change = np.eye(4)  # ∂(φ, δ)/∂(φ, α), since δ = α/α₀ − 1
        change[2:, 2:] = [[ratio.real, -ratio.imag], [ratio.imag, ratio.real]]
        a, b = (2 / noise * change.T @ matrix @ change for matrix in (self.a, self.b))
        return a, b


def without_gain(matrix: Array) -> Array:
    """The angle block of an information matrix once the gain is eliminated.

    This is the Schur complement M_φφ − M_φα M_αα⁻¹ M_αφ. For M = A it is the Z of eq. (27).

    Args:
        matrix: (..., 4, 4), symmetric, with the angles first. Its gain block is a multiple of the
            identity.

    Returns:
        (..., 2, 2), in the units of the angle block.
    """
    cross = matrix[..., :2, 2:]
    return matrix[..., :2, :2] - cross @ cross.mT / matrix[..., 2:3, 2:3]


def calibrated(mcrb: Array, slope: Array) -> float:
    """tr(J⁻¹ MCRB J⁻ᵀ): the variance left once the estimate is rescaled to follow the target.

    Args:
        mcrb: the angle block, (2, 2), in rad².
        slope: J, (2, 2).

    Returns:
        In rad², infinite if J is singular.
    """
    if np.linalg.matrix_rank(slope) < 2:
        return np.inf
    inverse = np.linalg.inv(slope)
    return float(trace(inverse @ mcrb @ inverse.T))
