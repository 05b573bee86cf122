"""The maximum-likelihood estimator, run on simulated echoes.

With X = √T · L Q and orthonormal rows Q, the likelihood depends on Y = Ḡ X + N, eq. (16), only
through Y Qᴴ/√T = Ḡ L + N', where N' is white with variance σ²/T. So any T costs the same.
"""

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.evaluation import Receiver
from faultyris.model.streams import complex_normal


def estimate_angles(
    receiver: Receiver, true_angles: Array, snapshots: float, random: np.random.Generator
) -> Array:
    """The angles that maximise the assumed likelihood, eq. (19), each from fresh noise and errors.

    The estimator uses the design's assumed surface: it is the mismatched one for the usual
    receiver, and the fault-aware one for a design whose receiver knows the faults.

    Args:
        receiver: the design, and the true echo that it faces.
        true_angles: where the target is in each run, (..., 2), in radians.
        snapshots: T over all the patterns, in place of the system's.
        random: the source of the noise.

    Returns:
        (..., 2), in radians.
    """
    echoes = receiver.drawn_echo(true_angles)
    deviation = np.sqrt(receiver.system.sensing_noise * receiver.design.patterns / snapshots)
    noise = deviation * complex_normal(random, *echoes.shape)
    return receiver.search.fit(receiver.design.signal, echoes + noise)
