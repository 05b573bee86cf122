"""What a set of patterns can reveal, whatever is measured with it."""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus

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
        centred = patterns - mean
        values, vectors = np.linalg.eigh(adjoint(centred) @ centred)
        least = _RANK_CUTOFF * max(values[-1], squared_modulus(patterns).sum(axis=0).max())
        kept = values > least
        to_coefficients = vectors[:, kept] / np.sqrt(values[kept])
        constant = np.full(len(patterns), len(patterns) ** -0.5)
        return cls(
            basis=np.column_stack([constant, centred @ to_coefficients]),
            to_coefficients=to_coefficients,
            mean=mean,
            switches=squared_modulus(centred).sum(axis=0) > least,
            separable=squared_modulus(vectors[:, ~kept]).sum(axis=1) < _HIDDEN_SHARE,
        )

    @property
    def rank(self) -> int:
        """How many elements, or groups of them, switch independently."""
        return self.to_coefficients.shape[1]

    def model(self, weights: Array) -> tuple[Array, Array]:
        """d (link,) and c (element, link), from the basis's weights (1 + rank, link)."""
        coefficients = self.to_coefficients @ weights[1:]
        return weights[0] * self.basis[0, 0] - self.mean @ coefficients, coefficients


def copies(patterns: Array) -> Array:
    """bool, (element,): another element always switches with this one, or against it."""
    centred = patterns - patterns.mean(axis=0)
    unit = centred / np.maximum(np.linalg.norm(centred, axis=0), np.finfo(float).tiny)
    return (np.abs(adjoint(unit) @ unit) > 1 - _HIDDEN_SHARE).sum(axis=1) > 1


def held_out(patterns: Array) -> Array:
    """bool, (reading,): a tenth of the patterns, each with all its repeats, to test a fit on."""
    _, index = np.unique(patterns, axis=0, return_inverse=True)
    distinct = index.max() + 1
    place = np.random.default_rng(0).permutation(distinct)
    return place[index.ravel()] < max(distinct // 10, min(2, distinct - 1))
