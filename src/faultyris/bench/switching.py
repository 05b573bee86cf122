"""What a set of patterns can reveal, whatever is measured with it."""

from dataclasses import dataclass
from hashlib import blake2b

import numpy as np
from scipy.linalg.blas import zherk

from faultyris.arrays import Array, adjoint, outer, squared_modulus

# Directions this much weaker than the strongest, in power, are the rounding of single precision.
_RANK_CUTOFF = 1e-10
# An element is separable if no more than this share of it lies in such directions.
_HIDDEN_SHARE = 1e-6


@dataclass(frozen=True, eq=False)
class Switching:
    """An orthonormal basis for all that the model d + Σ c_r x_r can give over the readings.

    Attributes:
        basis: (reading, 1 + rank). Its first column is constant.
        to_coefficients: (element, rank): from the weights of the other columns to c.
        mean: Each element's mean reflection, (element,).
        switches: bool, (element,): the element takes more than one state.
        separable: bool, (element,): its switching is no combination of the others'.
    """

    basis: Array
    to_coefficients: Array
    mean: Array
    switches: Array
    separable: Array

    @classmethod
    def of(cls, patterns: Array) -> "Switching":
        """From the commanded reflections, (reading, element)."""
        mean = patterns.mean(axis=0)
        gram = gram_matrix(patterns)
        centred = gram - len(patterns) * outer(mean, mean).conj()
        values, vectors = np.linalg.eigh(centred, UPLO="L")
        least = _RANK_CUTOFF * max(values[-1], gram.diagonal().real.max())
        kept = values > least
        to_coefficients = vectors[:, kept] / np.sqrt(values[kept])
        padded = np.pad(to_coefficients, ((0, 0), (1, 0)))
        basis = patterns @ padded
        basis -= mean @ padded
        basis[:, 0] = len(patterns) ** -0.5
        separable = squared_modulus(vectors[:, ~kept]).sum(axis=1) < _HIDDEN_SHARE
        return cls(basis, to_coefficients, mean, switches(patterns), separable)

    @property
    def rank(self) -> int:
        """How many elements, or groups of them, switch independently."""
        return self.to_coefficients.shape[1]

    def model(self, weights: Array) -> tuple[Array, Array]:
        """d (link,) and c (element, link), from the basis's weights (1 + rank, link)."""
        coefficients = self.to_coefficients @ weights[1:]
        return weights[0] * self.basis[0, 0] - self.mean @ coefficients, coefficients

    def without(self, left_out: Array) -> Array:
        """T, (column, column): `basis @ T` is orthonormal on the readings not `left_out` (bool)."""
        rows = self.basis[left_out]
        shares, directions = np.linalg.eigh(adjoint(rows) @ rows)
        seen = shares < 1 - _HIDDEN_SHARE
        return directions[:, seen] / np.sqrt(1 - shares[seen])


def gram_matrix(patterns: Array) -> Array:
    """The lower triangle of Xᴴ X, without a copy of X, which can be hundreds of megabytes."""
    return zherk(1, patterns.T, lower=True).conj()


def switches(patterns: Array) -> Array:
    """bool, (element,): the element takes more than one state."""
    squared_range = np.ptp(patterns.real, axis=0) ** 2 + np.ptp(patterns.imag, axis=0) ** 2
    return squared_range > _RANK_CUTOFF * squared_modulus(patterns[0]).max()


def copies(patterns: Array) -> Array:
    """bool, (element,): another element always switches with this one, or against it."""
    centred = patterns - patterns.mean(axis=0)
    unit = centred / np.maximum(np.linalg.norm(centred, axis=0), np.finfo(float).tiny)
    return (np.abs(adjoint(unit) @ unit) > 1 - _HIDDEN_SHARE).sum(axis=1) > 1


def row_numbers(rows: Array) -> Array:
    """(row,): 0, 1, 2, … for each new row in turn, and a repeated row's earlier number."""
    numbers: dict[bytes, int] = {}
    digests = (blake2b((row + 0).tobytes()).digest() for row in rows)  # the sum makes −0 into 0
    return np.array([numbers.setdefault(digest, len(numbers)) for digest in digests], dtype=int)


def different(rows: Array) -> int:
    """How many of the rows differ."""
    return int(row_numbers(rows).max(initial=-1)) + 1


def held_out(patterns: Array, most_fitted: int | None = None) -> Array:
    """bool, (reading,): a tenth of the patterns, each with all its repeats, to test a fit on.

    With `most_fitted`, it is as many more as leave about that number of readings.
    """
    numbers = row_numbers(patterns)
    count = numbers.max() + 1
    surplus = count - (most_fitted or len(patterns)) * count // len(patterns)
    place = np.random.default_rng(0).permutation(count)
    return place[numbers] < min(max(count // 10, 2, surplus), count - 1)
