"""An outside check of designs for channel errors: the least power by a convex program."""

import cvxpy as cp
import numpy as np
from scipy.linalg import sqrtm


def bernstein_power(system, surface):
    """The least power in W that a Bernstein-type inequality certifies, at fixed phases.

    For an error in the RIS-user channels, and no sensing. The inequality is sufficient for the
    outage, and the beamformers are relaxed to covariances. See Wang, So, Chang, Ma and Chi,
    arXiv:1108.0982.
    """
    through = system.bs_ris_channel * surface
    columns = system.ris_user_channel @ through.T
    if system.direct_channel.size:
        columns = columns + system.direct_channel
    unit = np.linalg.norm(columns, axis=1).min()  # so that the powers are near 1
    root = sqrtm(through @ through.conj().T) / unit
    variances = system.ris_user_error * np.mean(np.abs(system.ris_user_channel) ** 2, axis=1)
    size, rarity = system.antennas, -np.log(system.outage)

    beams = [cp.Variable((size, size), hermitian=True) for _ in columns]
    constraints = [beam >> 0 for beam in beams]
    for beam, column, variance in zip(beams, columns / unit, variances, strict=True):
        balance = beam * (1 + 1 / system.sinr_threshold) - sum(beams)
        quadratic = variance * root @ balance @ root
        linear = variance**0.5 * root @ balance @ column
        spread = cp.norm(cp.hstack([cp.vec(quadratic, order="F"), 2**0.5 * linear]))
        worst = cp.Variable(nonneg=True)
        mean = cp.real(cp.trace(quadratic) + column.conj() @ balance @ column)
        constraints += [
            mean - (2 * rarity) ** 0.5 * spread - rarity * worst >= 1,
            worst * np.eye(size) + quadratic >> 0,
        ]
    program = cp.Problem(cp.Minimize(cp.real(cp.trace(sum(beams)))), constraints)
    return program.solve(solver="SCS", eps=1e-7) * system.user_noise / unit**2
