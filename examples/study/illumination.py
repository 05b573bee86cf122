"""The metric: how much of the transmitted power reaches the target."""

import numpy as np

import faultyris


def metric(result: faultyris.Result) -> float:
    """The beam gain bᴴ Rx b towards the target, averaged over the patterns, in dBm."""
    system, design = result.system, result.design
    beams = (design.surface * faultyris.steering_vector(system)) @ system.bs_ris_channel.T
    watts = np.einsum("pa,pab,pb->p", beams.conj(), design.covariance, beams).real
    return 10 * np.log10(watts.mean()) + 30
