"""The first half of the search for eq. (20): the peaks of the likelihood on a grid.

At its best gain, the assumed echo from one direction explains the energy

    |Σ bᴴ E Lᴴ b|² / Σ ‖b‖² ‖Lᴴ b‖²

of an echo E, where the sums run over the patterns. Each of the three forms in b is a trigonometric
polynomial in the direction cosines, whose frequencies are the distances between elements. Its
values at 2n − 1 points, on an axis of n evenly spaced elements, fix it everywhere. So b is formed
at those few points alone, and the fine grid is filled by an interpolation that is exact.

For a reciprocal echo the first form is bᵀ E Lᴴ b. Its frequencies are the sums of two elements'
positions, and about the middle of the surface those are the same.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from faultyris.arrays import Array, local_maxima, squared_modulus
from faultyris.model.echo import Aperture, pattern_count
from faultyris.model.geometry import angles_from_cosines
from faultyris.model.lattice import even_spacing

MIN_GRID = 48  # points on an axis, for small surfaces
# Interpolation errs by rounding, relative to the largest value. A power this far below the
# largest may be nothing else, and must not make a peak when we divide by it.
_NULL_DEPTH = 1e-13


class Grid:
    """Evenly spaced direction cosines for one assumed surface. It serves every echo and every Rx.

    Args:
        aperture: the surface that the receiver assumes. Its elements are evenly spaced.
        oversampling: grid points in a beamwidth.
    """

    def __init__(self, aperture: Aperture, oversampling: int) -> None:
        self.aperture = aperture.as_plane_wave()
        lattice = self.aperture.lattice
        ys, zs = lattice.ys, lattice.zs
        self.cosines_y, self.cosines_z = _axis(ys, oversampling), _axis(zs, oversampling)
        self.visible = np.add.outer(self.cosines_y**2, self.cosines_z**2) < 1
        samples_y, self._kernel_y = _interpolation(ys, self.cosines_y)
        samples_z, self._kernel_z = _interpolation(zs, self.cosines_z)
        beams = lattice.on_grid(samples_y, samples_z)
        self._adjoints = np.conjugate(beams.reshape(-1, beams.shape[-1]).T, order="C")  # of each b

    def explained(self, signal: Array, echoes: Iterable[Array]) -> Iterator[Array]:
        """The energy explained from each direction, echo by echo.

        Args:
            signal: L, ([pattern,] antenna, column), in √W.
            echoes: each (row, column), in √W.

        Yields:
            (y, z) over `cosines_y` and `cosines_z`, in W. Zero outside the visible region.
        """
        shape = (pattern_count(signal), signal.shape[-2], -1)
        adjoints = self._adjoints.reshape(shape)
        lit = signal.mT @ adjoints
        per_model_energy = self.visible / self._model_energy(adjoints, lit)
        lit = lit.conj()
        for echo in echoes:
            columns = echo.reshape(shape).mT
            if self.aperture.reciprocal:
                heard = (columns.conj() @ adjoints).conj()  # bᵀ E
            else:
                heard = columns @ adjoints  # bᴴ E
            match = (heard * lit).sum(axis=(0, 1))
            energy = self._interpolated(match.real) ** 2
            energy += self._interpolated(match.imag) ** 2
            energy *= per_model_energy
            yield energy

    def peaks(self, signal: Array, echoes: Array, count: int) -> Array:
        """The angles (echo, count, 2) of the highest maxima of `explained`, highest first.

        Where there are fewer than `count`, they repeat.
        """
        highest = np.empty((len(echoes), count), dtype=int)
        for row, energy in zip(highest, self.explained(signal, echoes), strict=True):
            peaks = np.flatnonzero(local_maxima(energy) & self.visible)
            ranked = peaks[np.argsort(-energy.ravel()[peaks], kind="stable")]
            row[:] = ranked.take(np.arange(count), mode="wrap")
        return self.angles(highest)

    def angles(self, points: Array) -> Array:
        """The angles (..., 2) of `points` (...), which index the flattened grid."""
        y, z = np.divmod(points, len(self.cosines_z))
        return angles_from_cosines(np.stack([self.cosines_y[y], self.cosines_z[z]], axis=-1))

    def _interpolated(self, samples: Array) -> Array:
        """A real form on the grid, (y, z), from its values at the sample points."""
        samples = samples.reshape(self._kernel_y.shape[1], -1)
        return self._kernel_y @ (samples @ self._kernel_z.T)

    def _model_energy(self, beams: Array, lit: Array) -> Array:
        """Σ ‖b‖² ‖Lᴴ b‖² on the grid. It is infinite where no echo is expected at all."""
        energy = np.zeros(self.visible.shape)
        for beam, sent in zip(beams, lit, strict=True):
            energy += self._power(beam) * self._power(sent)
        return np.where(energy > 0, energy, np.inf)

    def _power(self, columns: Array) -> Array:
        """The squared length, on the grid, of a vector given as a column at each sample point."""
        power = self._interpolated(squared_modulus(columns).sum(axis=0))
        return np.maximum(power, _NULL_DEPTH * power.max())


def _axis(positions: Array, oversampling: int) -> Array:
    """The middles of equal intervals of (−1, 1). A beamwidth is one over the surface's length."""
    length = np.ptp(positions) + 0.5
    size = int(max(2 * oversampling * length, MIN_GRID))
    return (2 * np.arange(size) + 1) / size - 1


def _interpolation(positions: Array, cosines: Array) -> tuple[Array, Array]:
    """Sample points, and the matrix (cosine, sample) that takes a form from them to `cosines`.

    With n elements at spacing d, a form has the frequencies k·d for |k| < n, and the period 1/d.
    The samples divide one period evenly, and the matrix is Dirichlet's kernel.
    """
    elements, spacing = len(positions), even_spacing(positions)
    count = 2 * elements - 1
    samples = np.arange(count) / (count * spacing)
    frequencies = spacing * np.arange(1 - elements, elements)
    analysis = np.exp(-2j * np.pi * np.outer(frequencies, samples)) / count
    synthesis = np.exp(2j * np.pi * np.outer(cosines, frequencies))
    return samples, np.ascontiguousarray((synthesis @ analysis).real)
