"""How many snapshots it takes for a bound to mean something.

A bound describes small errors about one peak of the likelihood. With too few snapshots, noise
lets another peak win, or spreads the estimate beyond the part of the peak that is quadratic.
"""

import math

import numpy as np

from faultyris.arrays import Array, trace
from faultyris.bounds.information import Expansion
from faultyris.bounds.pseudo_true import AngleSearch, expand

OUTLIER_SHARE = 0.1  # wrong peaks may add this much to the mean squared error
# And √MCRB may be this much of the narrower beamwidth. In simulation the estimator leaves the
# bound at about twice this.
BEAMWIDTH_SHARE = 0.25
#: An estimate that follows less of the target's movement than this is flattered by its MCRB.
LEAST_SLOPE = 0.7
_SNAPSHOTS = 10 ** np.arange(0, 30, 0.05)
_SAME_ECHO = 1e-9  # fitted echoes nearer than this, relative to their size, differ by rounding
_ERFC_UNDERFLOW = 28.0  # from here on erfc is zero in double precision
_erfc = np.vectorize(math.erfc, otypes=[float])


def threshold_snapshots(
    search: AngleSearch, signal: Array, echo: Array, true_angles: Array, noise: float
) -> float:
    """The least T from which an estimator's error can be expected to follow the bounds.

    From there on, other peaks add at most `OUTLIER_SHARE` to the mean squared error, by a union
    bound, and √MCRB is at most `BEAMWIDTH_SHARE` of a beamwidth.

    Args:
        search: for the surface that the receiver assumes.
        signal: L, ([pattern,] antenna, column), in √W.
        echo: Ḡ L without noise, (row, column), in √W.
        true_angles: of the target, (2,), in radians.
        noise: the variance of each entry of the echo at T = 1, in W: σ² times the patterns.

    Returns:
        T, at least 1, rounded up to a twentieth of a decade. Infinite if no T below 10³⁰ will do.

    Examples:
        >>> import faultyris
        >>> from faultyris.model.echo import Aperture, point_echo
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> aperture, signal = Aperture.of(system, np.ones(150)), np.eye(32, dtype=complex)
        >>> echo = point_echo(aperture.beam(system.target_angles), signal)
        >>> given = (AngleSearch(aperture), signal, echo, system.target_angles)
        >>> threshold_snapshots(*given, noise=1e-3) > threshold_snapshots(*given, noise=1e-6)
        True
    """
    angles = search.local_fits(signal, echo)
    fits = expand(search.aperture, signal, echo, angles)
    squared_errors = ((angles - true_angles) ** 2).sum(axis=1)
    variance = trace(expand(search.aperture, signal, echo, angles[0]).mcrb(noise)) / _SNAPSHOTS

    excess = _chance_of_winning(fits, noise) @ np.abs(squared_errors[1:] - squared_errors[0])
    few_outliers = excess <= OUTLIER_SHARE * (variance + squared_errors[0])
    within_peak = variance <= (BEAMWIDTH_SHARE * search.aperture.beamwidth) ** 2
    from_here_on = np.logical_and.accumulate((few_outliers & within_peak)[::-1])[::-1]
    return float(_SNAPSHOTS[from_here_on.argmax()]) if from_here_on.any() else math.inf


def _chance_of_winning(fits: Expansion, noise: float) -> Array:
    """The probability that noise makes each other peak fit better than the first, (T, peak).

    For peak j it is Q(Δ_j / (d_j √(2σ²/T))), where Δ_j is the gap between the two misfits and d_j
    the distance between the two fitted echoes. And Q(x) = erfc(x/√2) / 2. A grating lobe fits
    the very same echo, and so wins half of the time at any T.
    """
    gaps = fits.misfit[1:] - fits.misfit[0]
    distances = np.linalg.norm(fits.residual[1:] - fits.residual[0], axis=1)
    margins = gaps / np.maximum(distances, np.finfo(float).tiny) / (2 * np.sqrt(noise))
    margins[distances <= _SAME_ECHO * np.linalg.norm(fits.model[0, 0])] = 0
    arguments = np.outer(np.sqrt(_SNAPSHOTS), margins)
    chance = np.zeros(arguments.shape)
    possible = arguments < _ERFC_UNDERFLOW
    chance[possible] = _erfc(arguments[possible]) / 2
    return chance
