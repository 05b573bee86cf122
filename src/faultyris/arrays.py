"""Small array helpers. Throughout the library, leading axes hold many cases at once."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


def adjoint(matrix: Array) -> Array:
    """The conjugate transpose over the last two axes."""
    return matrix.conj().mT


def hermitian_part(matrix: Array) -> Array:
    return 0.5 * (matrix + adjoint(matrix))


def squared_modulus(values: Array) -> Array:
    return values.real**2 + values.imag**2


def inner(left: Array, right: Array) -> float:
    """Re⟨left, right⟩ over all entries."""
    return float(np.vdot(left, right).real)


def trace(matrix: Array) -> Array:
    """The trace over the last two axes."""
    return np.trace(matrix, axis1=-2, axis2=-1)


def outer(left: Array, right: Array) -> Array:
    """left · rightᴴ."""
    return left[..., :, None] * right.conj()[..., None, :]


def psd_factor(matrix: Array, cutoff: float) -> Array:
    """L with L Lᴴ = matrix, strongest column first.

    Args:
        matrix: (n, n), Hermitian and positive semidefinite up to rounding.
        cutoff: eigenvalues no larger than this share of the largest are left out.

    Returns:
        (n, rank), with orthogonal columns.
    """
    values, vectors = np.linalg.eigh(matrix)
    keep = np.flatnonzero(values > cutoff * max(values[-1], 0.0))[::-1]
    return vectors[:, keep] * np.sqrt(values[keep])


def local_maxima(grid: Array) -> Array:
    """True where no one of the eight neighbours is higher. `grid` has exactly two axes."""
    padded = np.full(np.add(grid.shape, 2), -np.inf)
    padded[1:-1, 1:-1] = grid
    highest = np.maximum(np.maximum(padded[:-2], padded[2:]), padded[1:-1])
    return grid >= np.maximum(np.maximum(highest[:, :-2], highest[:, 2:]), highest[:, 1:-1])
