import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.errors import InputError
from faultyris.model import geometry
from faultyris.model.echo import Aperture
from faultyris.model.lattice import even_spacing
from faultyris.model.streams import complex_normal
from tests.support import arbitrary_design, steering_by_hand


def test_the_target_is_at_the_papers_angles():
    system = faultyris.draw_system(faultyris.load_scenario())
    assert_allclose(np.degrees(system.target_angles), [-9.09, 36.87], atol=0.005)


def test_elements_are_numbered_as_one_reads_the_surface_from_the_front():
    expected = [[-0.5, 0.25], [0, 0.25], [0.5, 0.25], [-0.5, -0.25], [0, -0.25], [0.5, -0.25]]
    assert_allclose(geometry.element_positions(2, 3, 0.5), expected)


def test_a_spherical_wave_has_the_phases_of_its_paths_and_becomes_plane_far_away():
    positions, point = geometry.element_positions(3, 4, 0.5), np.array([4.0, -3.0, 2.0])
    angles, distance = geometry.angles_towards(point), np.linalg.norm(point)
    paths = np.linalg.norm(point - np.pad(positions, [(0, 0), (1, 0)]), axis=1)
    near, far = (geometry.steering(positions, angles, r) for r in (distance, 1e14))
    assert_allclose(near, np.exp(2j * np.pi * (paths - distance)))
    assert_allclose(far, steering_by_hand(positions, angles), atol=1e-12)


@pytest.mark.parametrize("distance", [np.inf, 3.0])
@pytest.mark.parametrize("seed", range(3))
def test_each_steering_derivative_is_the_slope_of_the_one_before(seed, distance):
    positions, step = geometry.element_positions(3, 4, 0.5), 1e-6
    angles = np.random.default_rng(seed).uniform(-1.2, 1.2, 2)
    rows = geometry.steering_derivatives(positions, angles, 3, distance)
    assert_allclose(rows[0], geometry.steering(positions, angles, distance))
    for index, order in enumerate(geometry.DERIVATIVE_ORDERS[:6]):
        for shift in np.eye(2, dtype=int):
            ahead, behind = (
                geometry.steering_derivatives(positions, moved, 2, distance)[index]
                for moved in (angles + step * shift, angles - step * shift)
            )
            higher = rows[geometry.DERIVATIVE_ORDERS.index(tuple(order + shift))]
            assert_allclose(higher, (ahead - behind) / (2 * step), atol=1e-6)


def test_beams_on_a_grid_equal_beams_one_by_one(system):
    aperture = Aperture.of(system, arbitrary_design(system).surface)
    along_y, along_z = np.array([-0.6, 0.1, 0.5]), np.array([-0.3, 0.7])
    cosines = np.stack(np.meshgrid(along_y, along_z, indexing="ij"), axis=-1)
    expected = aperture.beam(geometry.angles_from_cosines(cosines))
    assert_allclose(aperture.lattice.on_grid(along_y, along_z), expected, rtol=1e-10)


def test_the_region_rule_averages_the_squared_distance_exactly():
    offsets, weights = geometry.region_rule(0.3, 2)
    assert weights @ (offsets**2).sum(axis=1) == pytest.approx(2 * 0.3**2 / 3)


@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize(("rows", "columns"), [(3, 5), (1, 4), (4, 1)])
def test_sums_by_axis_equal_sums_over_every_element(rows, columns, order):
    random, positions = np.random.default_rng(0), geometry.element_positions(rows, columns, 0.4)
    channel, angles = complex_normal(random, 2, rows * columns), random.uniform(-1, 1, (2, 3, 2))
    expected = geometry.steering_derivatives(positions, angles, order) @ channel.T
    assert_allclose(Aperture(channel, positions).beams(angles, order), expected, atol=1e-10)


def test_unevenly_spaced_elements_are_refused():
    assert even_spacing(np.float32(0.3) * np.arange(5)) == pytest.approx(0.3)
    with pytest.raises(InputError, match="evenly spaced"):
        even_spacing(np.array([0, 0.5, 1.01]))
