"""The score and the matrices A and B of equations `MCRBA` and `MCRBB`.

They are held without the factor 2T/σ², and in the coordinates (φe, φa, Re δ, Im δ), where the
gain is α₀(1 + δ). That keeps them well scaled and leaves every angle block as it is.
`in_paper_coordinates` converts.
"""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, trace

# ∂μ/∂ηᵢ and ∂²μ/∂ηᵢ∂ηⱼ as combinations of the six rows of `echo_derivatives`.
FIRST = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0], [1j, 0, 0]])
SECOND = np.zeros((4, 4, 6), dtype=complex)
SECOND[:2, :2] = np.eye(6)[[[3, 4], [4, 5]]]
SECOND[:2, 2] = SECOND[2, :2] = np.eye(6)[1:3]
SECOND[:2, 3] = SECOND[3, :2] = 1j * np.eye(6)[1:3]
#: The nine real coordinates of `match` on which the score and the curvature depend.
MATCH_PARTS = np.vstack([np.eye(6), 1j * np.eye(3, 6)])
_GRAM_TO_B = np.kron(FIRST.conj(), FIRST).T


def score(match: Array) -> Array:
    """Re[εᴴ ∂μ/∂ηᵢ], from `match`, the six products of εᴴ with the echo's derivatives."""
    return (match[..., :3] @ FIRST.T).real


def curvature(match: Array) -> Array:
    """Re[εᴴ ∂²μ/∂ηᵢ∂ηⱼ]. A is this less B."""
    return (match @ SECOND.reshape(16, 6).T).real.reshape(*match.shape[:-1], 4, 4)


def information(gram: Array) -> Array:
    """B = Re[∂μᴴ/∂ηᵢ ∂μ/∂ηⱼ], from the 3 × 3 Gram matrix of the echo and its first derivatives."""
    batch = gram.shape[:-2]
    return (gram.reshape(*batch, 9) @ _GRAM_TO_B).real.reshape(*batch, 4, 4)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The misfit ‖ε‖² = ‖μ̄ − μ(η)‖² to second order about one η."""

    gain: Array  #: α
    model: Array  #: μ and its five derivatives by angle, (..., 6, length)
    residual: Array  #: ε, (..., length)
    score: Array
    a: Array
    b: Array

    @classmethod
    def of(cls, derivatives: Array, echo: Array, gain: Array | None = None) -> "Expansion":
        """From `echo_derivatives` and an echo. The gain defaults to the one that fits best."""
        model = derivatives.reshape(*derivatives.shape[:-2], -1)
        echo = echo.reshape(*echo.shape[:-2], -1)
        if gain is None:
            shape = model[..., 0, :]
            gain = np.vecdot(shape, echo) / np.vecdot(shape, shape)
        model = model * gain[..., None, None]
        residual = echo - model[..., 0, :]
        match = np.vecdot(residual[..., None, :], model)
        b = information(model[..., :3, :].conj() @ model[..., :3, :].mT)
        return cls(gain, model, residual, score(match), curvature(match) - b, b)

    @property
    def misfit(self) -> Array:
        return np.vecdot(self.residual, self.residual).real

    def mcrb(self, noise: float) -> Array:
        """The angle block of A⁻¹ B A⁻¹, equation `MCRB`, for a noise variance of σ²/T."""
        inverse = np.linalg.inv(self.a)[..., :2, :]
        return noise / 2 * inverse @ self.b @ inverse.mT

    def slope(self, sensitivity: Array) -> Array:
        """J = ∂φ₀/∂φ, by the implicit function theorem, from ∂μ̄/∂φ of shape (..., 2, Nt, c)."""
        moved = sensitivity.reshape(*sensitivity.shape[:-2], -1)
        pull = score(moved.conj() @ self.model.mT)
        return -np.linalg.solve(self.a, pull.mT)[..., :2, :]

    def in_paper_coordinates(self, noise: float) -> tuple[Array, Array]:
        """A and B for η = (φe, φa, Re α, Im α), with their factor 2T/σ². For a single η."""
        ratio = complex(1 / self.gain)
        change = np.eye(4)
        change[2:, 2:] = [[ratio.real, -ratio.imag], [ratio.imag, ratio.real]]
        return 2 / noise * change.T @ self.a @ change, 2 / noise * change.T @ self.b @ change


def without_gain(matrix: Array) -> Array:
    """The Schur complement of the gain block, which is a multiple of the identity."""
    cross = matrix[..., :2, 2:]
    return matrix[..., :2, :2] - cross @ cross.mT / matrix[..., 2:3, 2:3]


def calibrated(mcrb: Array, slope: Array) -> float:
    """tr(J⁻¹ MCRB J⁻ᵀ): the variance left once the estimate is rescaled to follow the target."""
    if np.linalg.matrix_rank(slope) < 2:
        return np.inf
    inverse = np.linalg.inv(slope)
    return float(trace(inverse @ mcrb @ inverse.T))
