"""The maximum-likelihood estimator, run on simulated echoes.

With X = √T · Z Q and orthonormal rows Q, the likelihood depends on Y = Ḡ X + N only through
Y Qᴴ/√T = Ḡ Z + N', where N' is white with variance σ²/T. So any T costs the same.
"""

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.evaluation import Receiver
from faultyris.model.streams import complex_normal


def estimate_angles(
    receiver: Receiver, true_angles: Array, snapshots: float, random: np.random.Generator
) -> Array:
    """One estimate for each row of `true_angles`, each from fresh noise.

    The estimator uses the design's assumed surface: it is the mismatched one for the usual
    receiver, and the fault-aware one for a design whose receiver knows the faults.
    """
    echoes = receiver.echo(true_angles)
    noise = np.sqrt(receiver.system.sensing_noise / snapshots) * complex_normal(
        random, *echoes.shape
    )
    return receiver.search.fit(receiver.design.factor, echoes + noise)
