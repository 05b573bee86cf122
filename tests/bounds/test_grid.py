from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from faultyris.bounds.grid import Grid
from faultyris.model.echo import Aperture, point_echo
from faultyris.model.geometry import direction_cosines, element_positions
from faultyris.model.streams import complex_normal


def explained_one_by_one(aperture, grid, signal, echo):
    cosines = np.stack(np.meshgrid(grid.cosines_y, grid.cosines_z, indexing="ij"), axis=-1)
    beams = np.exp(-2j * np.pi * cosines @ aperture.positions.T) @ aperture.channel.T
    models = np.einsum("yza,yzb,bc->yzac", beams, beams.conj(), signal)
    match = np.einsum("yzac,ac->yz", models.conj(), echo)
    visible = (cosines**2).sum(axis=-1) < 1
    return visible * np.abs(match) ** 2 / np.linalg.norm(models, axis=(2, 3)) ** 2


@pytest.mark.parametrize(
    ("rows", "columns", "spacing"), [(4, 6, 0.5), (3, 9, 0.15), (5, 2, 1.3), (1, 7, 0.5)]
)
def test_the_interpolated_grid_is_the_likelihood_at_each_point(rows, columns, spacing):
    random = np.random.default_rng(0)
    channel = complex_normal(random, 4, rows * columns)
    aperture = Aperture(channel, element_positions(rows, columns, spacing))
    signal, echo = complex_normal(random, 2, 4, 2)
    grid = Grid(aperture, oversampling=8)
    [found] = grid.explained(signal, echo[None])
    assert_allclose(found, explained_one_by_one(aperture, grid, signal, echo), atol=1e-11)


def test_a_null_on_a_grid_point_makes_no_peak():
    """Both the match and the model's energy vanish there, and only rounding is left to divide."""
    random = np.random.default_rng(0)
    aperture = Aperture(complex_normal(random, 4, 24), element_positions(4, 6, 0.5))
    grid = Grid(aperture, oversampling=8)
    for point in range(12, 36):
        [[beam]] = aperture.lattice.on_grid(grid.cosines_y[[point]], grid.cosines_z[[20]])
        signal = complex_normal(random, 4, 1)
        signal -= np.outer(beam, beam.conj() @ signal) / np.vdot(beam, beam)
        echo = point_echo(aperture.beam(np.array([0.3, -0.4])), signal)
        [found] = grid.explained(signal, echo[None])
        assert 0 <= found[point, 20] < 1e-6 * found.max()
        [[best]] = grid.peaks(signal, echo[None], 1)
        assert_allclose(direction_cosines(best), direction_cosines(np.array([0.3, -0.4])), atol=0.1)


@pytest.mark.parametrize("reciprocal", [False, True])
def test_the_grid_is_exact_at_the_focus_of_a_near_surface_that_is_off_centre(reciprocal):
    random, positions = np.random.default_rng(0), element_positions(4, 6, 0.5) + [0.3, 0.1]
    aperture = Aperture(complex_normal(random, 4, 24), positions, distance=5, reciprocal=reciprocal)
    point, signal = 30 * 48 + 17, complex_normal(random, 4, 2)
    focus = Grid(aperture, oversampling=8).angles(np.array(point))
    echo = aperture.echo(focus, signal)
    [found] = Grid(replace(aperture, focus=focus), oversampling=8).explained(signal, [echo])
    assert found.flat[point] == pytest.approx(np.linalg.norm(echo) ** 2)
