"""On a calibrated surface, each pattern comes with its inverse.

A calibration measures only what switches. Stuck elements add a beam c of their own to the beam b of
the rest, and the receiver does not know it. In a pattern's inverse every working element is turned
by 180°, so the two patterns' beams are c + b and c − b. The terms of the echo that mix b and c then
have opposite signs, and so has the bias that they cause.

The last half of the patterns are the inverses of the first. An odd one in the middle has none.
"""

import numpy as np

from faultyris.arrays import Array
from faultyris.model.system import System


def inverse_count(system: System, patterns: int) -> int:
    """How many of the patterns are the inverses of others."""
    return patterns // 2 if system.element_states.size else 0


def originals(system: System, patterns: int) -> Array:
    """For each pattern its own index or, for an inverse, that of its original. Shape (pattern,)."""
    return np.arange(patterns) % (patterns - inverse_count(system, patterns))


def with_inverses(system: System, surface: Array, centre: Array | complex = 0) -> Array:
    """v (..., pattern, element), with each inverse set to its original's image through `centre`."""
    patterns = surface.shape[-2]
    index = originals(system, patterns)
    mirrored = (index < np.arange(patterns))[:, None] & system.working
    return np.where(mirrored, 2 * centre - surface[..., index, :], surface)
