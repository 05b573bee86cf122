"""How many snapshots it takes for a bound to mean something.

A bound describes small errors about one peak of the likelihood. With too few snapshots, noise
lets another peak win, or spreads the estimate beyond the part of the peak that is quadratic.
"""

import math

import numpy as np

from faultyris.arrays import Array, trace
from faultyris.bounds.pseudo_true import SAME_PEAK, AngleSearch, expand

OUTLIER_SHARE = 0.1  # wrong peaks may add this much to the mean squared error
# And √MCRB may be this much of the narrower beamwidth. In simulation the estimator leaves the
# bound at about twice this.
BEAMWIDTH_SHARE = 0.25
_SNAPSHOTS = 10 ** np.arange(0, 30, 0.05)
_erfc = np.vectorize(math.erfc, otypes=[float])


def threshold_snapshots(
    search: AngleSearch, factor: Array, echo: Array, true_angles: Array, noise: float
) -> float:
    """The least T from which both conditions hold, for a noise of σ² in each snapshot.

    Peak j beats the best one with probability Q(Δ_j / (d_j √(2σ²/T))), where Δ_j is the gap between
    their misfits and d_j the distance between their fitted echoes.
    """
    angles = search.local_fits(factor, echo)
    repeats = np.tril(np.abs(angles[:, None] - angles).max(axis=-1) < SAME_PEAK, -1).any(axis=1)
    angles = angles[~repeats]
    fits = expand(search.aperture, factor, echo, angles)
    gaps = fits.misfit[1:] - fits.misfit[0]
    distances = np.linalg.norm(fits.residual[1:] - fits.residual[0], axis=1)
    errors = ((angles - true_angles) ** 2).sum(axis=1)

    margin = gaps / np.maximum(distances, np.finfo(float).tiny) / (2 * np.sqrt(noise))
    excess = _erfc(np.outer(np.sqrt(_SNAPSHOTS), margin)) / 2 @ np.abs(errors[1:] - errors[0])
    variance = trace(expand(search.aperture, factor, echo, angles[0]).mcrb(noise)) / _SNAPSHOTS
    beamwidth = 1 / max(np.ptp(search.aperture.positions, axis=0).max(), 1.0)
    holds = excess <= OUTLIER_SHARE * (variance + errors[0])
    holds &= variance <= (BEAMWIDTH_SHARE * beamwidth) ** 2
    from_here_on = np.logical_and.accumulate(holds[::-1])[::-1]
    return float(_SNAPSHOTS[from_here_on.argmax()]) if from_here_on.any() else math.inf
