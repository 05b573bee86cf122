"""The η that explains an echo best under the receiver's model, equation `PseudoP`.

On the noise-free echo this is the pseudo-true parameter η₀; on a noisy one it is the mismatched
maximum-likelihood estimate. The misfit has a local minimum at almost every sidelobe, so the whole
visible region is searched on a grid, and the best few peaks are polished by Newton's method.
"""

from functools import cached_property

import numpy as np

from faultyris.arrays import Array, local_maxima, squared_modulus, trace
from faultyris.bounds.information import Expansion, without_gain
from faultyris.model.echo import Aperture, echo_derivatives
from faultyris.model.geometry import angles_from_cosines, direction_cosines

OVERSAMPLING = 8  # grid points in a beamwidth
CANDIDATES = 12  # peaks polished: the grid can underrate a sharp one
MIN_GRID = 48  # points on an axis, for small surfaces
ANGLE_TOLERANCE = 1e-7  # rad; Newton's last step, which is still taken, leaves about its square
SAME_PEAK = 1e-5  # rad; two fits closer than this have found the same minimum
MAX_NEWTON_STEPS = 60
_ROUNDING = 1e-13  # relative to the echo's energy, a misfit that rises by less has not risen
_OPTIMISM = 4  # a rival is dropped if it would lose with this many times its predicted gain
_BATCH = 16  # echoes fitted at a time, to bound memory


def expand(aperture: Aperture, factor: Array, echo: Array, angles: Array) -> Expansion:
    """The misfit about `angles`, at the gain that fits best there."""
    return Expansion.of(echo_derivatives(aperture.beams(angles, 2), factor), echo)


def polish(
    aperture: Aperture, factor: Array, echoes: Array, starts: Array, rivals: int = 1
) -> tuple[Array, Array]:
    """Descend from each start (n, 2) on its own echo (n, Nt, c). Returns angles and misfits.

    Each run of `rivals` consecutive starts competes, and those that cannot win stop early.
    """
    reach = 0.25 / max(np.ptp(aperture.positions, axis=0).max(), 1.0)
    angles, step = starts.astype(float), np.zeros(starts.shape)
    misfit = np.full(len(starts), np.inf)
    rounding = _ROUNDING * squared_modulus(echoes).sum(axis=(1, 2))
    active = np.arange(len(starts))
    for _ in range(MAX_NEWTON_STEPS):
        trial = expand(aperture, factor, echoes[active], angles[active] + step[active])
        better = trial.misfit <= misfit[active] + rounding[active]
        moved = active[better]
        angles[moved] += step[moved]
        misfit[moved] = trial.misfit[better]
        newton, gain = _newton_step(trial, reach)
        step[active] = np.where(better[:, None], newton, step[active] / 4)
        leader = misfit.reshape(-1, rivals).min(axis=1)[active // rivals]
        beaten = better & (trial.misfit - _OPTIMISM * gain > leader)
        active = active[~beaten & (np.abs(step[active]).max(axis=1) > ANGLE_TOLERANCE)]
        if not len(active):
            angles += step
            break
    # Angles past ±90° name the mirror image of a direction in front.
    beyond = np.abs(angles).max(axis=1) > np.pi / 2
    if beyond.any():
        angles[beyond] = angles_from_cosines(direction_cosines(angles[beyond]))
    return angles, misfit


def _newton_step(expansion: Expansion, reach: float) -> tuple[Array, Array]:
    """Newton's step with the curvature made positive, no longer than `reach`, and its gain.

    The gain is infinite where the misfit is not convex, and so predicts nothing.
    """
    values, vectors = np.linalg.eigh(without_gain(expansion.a))
    floor = _ROUNDING * trace(expansion.b)[:, None]
    along = np.vecdot(vectors.mT, expansion.score[:, None, :2]) / (np.abs(values) + floor)
    step = np.vecdot(vectors, along[:, None, :])
    gain = np.where(values[:, 1] < 0, np.vecdot(step, expansion.score[:, :2]), np.inf)
    return step * (reach / np.maximum(np.abs(step).max(axis=1, keepdims=True), reach)), gain


class AngleSearch:
    """The global search for one assumed surface. Its grid serves every echo and every Rx."""

    def __init__(
        self, aperture: Aperture, oversampling: int = OVERSAMPLING, candidates: int = CANDIDATES
    ) -> None:
        self.aperture = aperture
        self._candidates = candidates
        sizes = np.maximum(2 * oversampling * (np.ptp(aperture.positions, axis=0) + 0.5), MIN_GRID)
        self._axes = [(2 * np.arange(size) + 1) / size - 1 for size in sizes.astype(int)]
        cosines = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1)
        self._visible = (cosines**2).sum(axis=-1) < 1
        self._cosines = cosines.reshape(-1, 2)

    @cached_property
    def _directions(self) -> Array:
        """bᴴ/‖b‖ at each visible grid point, as columns."""
        beams = self.aperture.beams_on_grid(*self._axes)[self._visible]
        lengths = np.linalg.norm(beams, axis=1, keepdims=True)
        return np.ascontiguousarray((beams.conj() / np.maximum(lengths, np.finfo(float).tiny)).T)

    def fit(self, factor: Array, echoes: Array) -> Array:
        """The best angles (..., 2) for each echo (..., antenna, column)."""
        lit = self._lit(factor)
        flat = echoes.reshape(-1, *echoes.shape[-2:])
        found = [
            self._fit_batch(factor, lit, flat[start : start + _BATCH])
            for start in range(0, len(flat), _BATCH)
        ]
        return np.concatenate(found).reshape(*echoes.shape[:-2], 2)

    def local_fits(self, factor: Array, echo: Array) -> Array:
        """The angles of the best few local minima for one echo, best first. Some may repeat."""
        starts = self._peaks(self._lit(factor), echo)
        angles, misfit = polish(self.aperture, factor, np.array([echo] * len(starts)), starts)
        return angles[np.argsort(misfit, kind="stable")]

    def _lit(self, factor: Array) -> Array:
        """Zᴴb/‖Zᴴb‖ at each visible grid point, as columns."""
        lit = (factor.T @ self._directions).conj()
        return lit / np.maximum(np.sqrt(squared_modulus(lit).sum(axis=0)), np.finfo(float).tiny)

    def _fit_batch(self, factor: Array, lit: Array, echoes: Array) -> Array:
        starts = np.concatenate([self._peaks(lit, echo) for echo in echoes])
        repeated = np.repeat(echoes, self._candidates, axis=0)
        angles, misfit = polish(self.aperture, factor, repeated, starts, self._candidates)
        best = misfit.reshape(len(echoes), -1).argmin(axis=1)
        return angles[best + self._candidates * np.arange(len(echoes))]

    def _peaks(self, lit: Array, echo: Array) -> Array:
        """The angles of the highest grid maxima of |bᴴ Ḡ Rx b|² / (‖b‖² · bᴴ Rx b)."""
        explained = np.full(self._visible.shape, -1.0)
        explained[self._visible] = squared_modulus(((echo.T @ self._directions) * lit).sum(axis=0))
        peaks = np.flatnonzero(local_maxima(explained) & self._visible)
        ranked = peaks[np.argsort(-explained.ravel()[peaks], kind="stable")]
        return angles_from_cosines(self._cosines[np.resize(ranked, self._candidates)])
