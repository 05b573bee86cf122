"""The linear map 𝒜 from a program's blocks X to the traces tr(A_j X), in two forms.

An interior-point method needs three things of it: the map itself, its adjoint, and the Schur
complement matrix of Newton's system.
"""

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
    """A_j given in full, as (trace, block, size, size)."""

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
        by_trace = whole.reshape(-1, count, size).swapaxes(0, 1).reshape(count, -1)
        return self._rows @ by_trace.view(float).T


class LowRank:
    """A_j = L C_j Lᴴ on one block. The block's diagonal entries follow the traces.

    Each C_j is a small dense corner, continued by a diagonal. A user's SINR takes a column of L for
    each stream, so K users take over K² columns, and a dense C_j would grow as K⁴.

    Args:
        basis: L, (size, column).
        corners: (trace, 1, rank, rank), on the first columns of L.
        diagonals: real, (trace, column − rank), on the others.
    """

    def __init__(self, basis: Array, corners: Array, diagonals: Array) -> None:
        self.basis, self._basis_adjoint = basis, adjoint(basis)
        self._corners, self._dense, self._diagonals = corners[:, 0], Dense(corners), diagonals
        self._first, self._others = slice(corners.shape[-1]), slice(corners.shape[-1], None)

    def column_weights(self) -> Array:
        """For each column of L, the largest modulus on the diagonal of any C_j."""
        diagonals = np.hstack([np.einsum("jii->ji", self._corners), self._diagonals])
        return np.abs(diagonals).max(axis=0)

    def each_times(self, vector: Array) -> Array:
        """C_j · vector, (trace, column)."""
        parts = (self._corners @ vector[self._first], self._diagonals * vector[self._others])
        return np.concatenate(parts, axis=1)

    def times_sum(self, rows: Array, weights: Array) -> Array:
        """rows · Σ y_j C_j, (row, column)."""
        first = rows[:, self._first] @ self._dense.combine(weights)[0]
        return np.concatenate([first, rows[:, self._others] * (weights @ self._diagonals)], axis=1)

    def apply(self, blocks: Array) -> Array:
        first, others = self._first, self._others
        mapped = blocks[0] @ self.basis
        traces = self._dense.apply(self._basis_adjoint[first] @ mapped[:, first])
        traces += self._diagonals @ np.vecdot(self.basis.T[others], mapped.T[others]).real
        return np.concatenate([traces, blocks[0].diagonal().real])

    def combine(self, weights: Array) -> Array:
        count = len(self._corners)
        total = self.times_sum(self.basis, weights[:count]) @ self._basis_adjoint
        np.einsum("ii->i", total)[:] += weights[count:]
        return total[None]

    def schur(self, left: Array, right: Array) -> Array:
        first, others, diagonals = self._first, self._others, self._diagonals
        left_basis, right_basis = left[0] @ self.basis, right[0] @ self.basis
        p, q = self._basis_adjoint @ left_basis, self._basis_adjoint @ right_basis

        # Between two traces: Re tr(C_i P C_j Q), with each C split into its corner and diagonal.
        mixed = self._through_corners(p[others], q[others]) @ diagonals.T
        traces = self._dense.schur(p[None, first, first], q[None, first, first]) + mixed + mixed.T
        traces += self._through_diagonals(p[others], q[others]) @ diagonals.T
        # Between a trace and the block's diagonal, and within that diagonal.
        cross = self._through_corners(left_basis, right_basis)
        cross += self._through_diagonals(left_basis, right_basis)
        return np.block([[traces, cross], [cross.T, (left[0] * right[0].T).real]])

    def _through_corners(self, left: Array, right: Array) -> Array:
        """Re diag(left · C_j · rightᴴ), (trace, row), for the corner of each C_j alone."""
        return np.vecdot(right[:, self._first], left[:, self._first] @ self._corners).real

    def _through_diagonals(self, left: Array, right: Array) -> Array:
        """The same for the rest of each C_j."""
        return self._diagonals @ (left[:, self._others] * right[:, self._others].conj()).real.T
