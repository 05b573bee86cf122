"""Linear maps 𝒜 from blocks to measurements, with what an interior-point method needs of them."""

from typing import Protocol

import numpy as np

from faultyris.arrays import Array, adjoint


class Operator(Protocol):
    def apply(self, blocks: Array) -> Array:
        """𝒜(X)."""

    def combine(self, weights: Array) -> Array:
        """𝒜*(y) = Σ y_j A_j."""

    def schur(self, left: Array, right: Array) -> Array:
        """The matrix of Re tr(A_i · left · A_j · right)."""


class Dense:
    """A_j given in full, as (measurement, block, size, size)."""

    def __init__(self, matrices: Array) -> None:
        count, blocks, size, _ = matrices.shape
        self._shape = (blocks, size, size)
        self._rows = np.ascontiguousarray(matrices).reshape(count, -1).view(float)
        self._dtype = matrices.dtype
        # With the A_j side by side, a product with all of them is one product for each block.
        self._wide = matrices.transpose(1, 2, 0, 3).reshape(blocks, size, -1)

    def apply(self, blocks: Array) -> Array:
        return self._rows @ blocks.reshape(-1).view(float)

    def combine(self, weights: Array) -> Array:
        return (weights @ self._rows).view(self._dtype).reshape(self._shape)

    def schur(self, left: Array, right: Array) -> Array:
        blocks, size, _ = self._shape
        whole = (left @ self._wide).reshape(blocks, -1, size) @ right
        count = len(self._rows)
        by_measurement = whole.reshape(-1, count, size).swapaxes(0, 1).reshape(count, -1)
        return self._rows @ by_measurement.view(float).T


class LowRank:
    """A_j = L C_j Lᴴ on one block, followed, if asked, by the block's diagonal entries."""

    def __init__(self, matrices: Array, basis: Array, diagonal: bool) -> None:
        self._matrices = matrices[:, 0]
        self._reduced = Dense(matrices)
        self._basis = basis
        self._basis_adjoint = adjoint(basis)
        self._diagonal = diagonal

    def apply(self, blocks: Array) -> Array:
        measured = self._reduced.apply(self._basis_adjoint @ blocks @ self._basis)
        return np.concatenate([measured, blocks[0].diagonal().real]) if self._diagonal else measured

    def combine(self, weights: Array) -> Array:
        count = len(self._matrices)
        total = self._basis @ self._reduced.combine(weights[:count]) @ self._basis_adjoint
        if self._diagonal:
            np.einsum("ii->i", total[0])[:] += weights[count:]
        return total

    def schur(self, left: Array, right: Array) -> Array:
        left_basis, right_basis = left @ self._basis, right @ self._basis
        corner = self._reduced.schur(
            self._basis_adjoint @ left_basis, self._basis_adjoint @ right_basis
        )
        if not self._diagonal:
            return corner
        cross = np.vecdot(right_basis, left_basis @ self._matrices).real
        return np.block([[corner, cross], [cross.T, (left[0] * right[0].T).real]])
