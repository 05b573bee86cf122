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


def simulated_errors(receiver: Receiver, runs: int) -> Array:
    """The estimator's squared errors (run,) in rad², on targets drawn evenly over the region.

    Their mean is what the regional LB predicts. The draws are seeded by the system's trial.
    """
    system = receiver.system
    offsets = system.angle_uncertainty * system.random("estimator targets").uniform(
        -1, 1, (runs, 2)
    )
    targets = system.target_angles + offsets
    estimates = estimate_angles(
        receiver, targets, system.snapshots, system.random("estimator noise")
    )
    return ((estimates - targets) ** 2).sum(axis=-1)
