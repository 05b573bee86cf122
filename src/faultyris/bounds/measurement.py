"""An echo as a laboratory records it, and as the estimator takes it.

A laboratory correlates what it receives with what it sends, Y Xᴴ / T = G Rx + noise. That matrix
holds all that the T snapshots tell, but its noise has the colour of Rx. With Rx = L Lᴴ, taking the
factor Lᴴ off its right side leaves G L + white noise, which is the form that the bounds use.
"""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.bounds.detection import noisy_entries
from faultyris.model.echo import stacked

# A direction that gets less than this share of the strongest one's power tells next to nothing, and
# whitening would blow up the rounding errors of a file in single precision along it.
WEAKEST_DIRECTION = 1e-6


@dataclass(frozen=True, eq=False)
class Measurement:
    """G L + white noise, under every pattern."""

    signal: Array  #: L, (pattern, antenna, column), in √W
    echo: Array  #: (row, column), in √W
    noise: float  #: the variance that each entry's noise is said to have, in W

    @classmethod
    def of(cls, correlation: Array, signal: Array, noise: float) -> "Measurement":
        """From what a laboratory records.

        Args:
            correlation: Y Xᴴ / T, (pattern, antenna, antenna), in W.
            signal: L with orthogonal columns and L Lᴴ = X Xᴴ / T, ([pattern,] antenna, column).
            noise: σ²/T, in W, where T counts the snapshots of one pattern.
        """
        signal = strong_columns(signal)
        powers = squared_modulus(signal).sum(axis=-2, keepdims=True)
        return cls(signal, stacked(correlation @ signal / np.where(powers, powers, 1)), noise)

    @property
    def energy(self) -> float:
        """‖echo‖², in W."""
        return float(squared_modulus(self.echo).sum())

    @property
    def entries(self) -> int:
        """How many complex numbers were measured."""
        return int(noisy_entries(self.signal).sum())


def strong_columns(signal: Array) -> Array:
    """`signal` as (pattern, antenna, column), without what is weaker than `WEAKEST_DIRECTION`."""
    signal = signal.reshape(-1, *signal.shape[-2:])
    powers = squared_modulus(signal).sum(axis=-2, keepdims=True)
    is_strong = powers > WEAKEST_DIRECTION * powers.max(axis=-1, keepdims=True)
    return (signal * is_strong)[..., is_strong.any(axis=(0, 1))]


def as_correlation(echo: Array, signal: Array) -> Array:
    """Y Xᴴ / T, (pattern, antenna, antenna) in W, from an echo (row, column) and its signal."""
    return echo.reshape(-1, *signal.shape[-2:]) @ adjoint(signal)
