import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from tests.support import arbitrary_design, channel_by_hand, small, steering_by_hand

SYSTEM = faultyris.draw_system(small())
DESIGN = arbitrary_design(SYSTEM)


def test_the_steering_vector_is_that_of_the_path_lengths():
    by_hand = steering_by_hand(SYSTEM.element_position, SYSTEM.target_angles)
    assert_allclose(faultyris.steering_vector(SYSTEM), by_hand)
    assert_allclose(faultyris.steering_vector(SYSTEM, [[0, 0], SYSTEM.target_angles])[1], by_hand)


def test_the_crb_is_that_of_finite_differences():
    def echo(parameters):
        gain = SYSTEM.target_gain * complex(*parameters[2:])
        return gain * channel_by_hand(SYSTEM, DESIGN.surface * SYSTEM.working, parameters[:2])

    truth = np.array([*SYSTEM.target_angles, 1, 0])
    slopes = [(echo(truth + step) - echo(truth - step)) / 2e-6 for step in 1e-6 * np.eye(4)]
    products = [[np.trace(b @ DESIGN.covariance @ a.conj().T).real for a in slopes] for b in slopes]
    information = 2 * SYSTEM.snapshots / SYSTEM.sensing_noise * np.array(products)
    bound = faultyris.crb(SYSTEM, DESIGN.surface, DESIGN.covariance)
    assert bound == pytest.approx(np.trace(np.linalg.inv(information)[:2, :2]), rel=1e-5)


@pytest.mark.parametrize("echo", ["paper", "exact"])
def test_the_bounds_of_arrays_are_those_of_their_result(echo):
    arrays = (DESIGN.surface, DESIGN.beamformers, DESIGN.sensing_covariance, DESIGN.assumed_surface)
    scores = faultyris.evaluate(small({"evaluation.echo": echo}), *arrays).evaluation
    given, exact = (SYSTEM, DESIGN.surface, DESIGN.covariance), echo == "exact"
    mcrb = faultyris.mcrb(*given, DESIGN.assumed_surface, exact_echo=exact)
    assert mcrb == pytest.approx(scores.mcrb)
    assert faultyris.crb(*given, exact_echo=exact) == pytest.approx(scores.fault_aware_crb)


def test_a_receiver_that_assumes_one_element_has_no_finite_bound():
    assert faultyris.mcrb(SYSTEM, DESIGN.surface, DESIGN.covariance, np.eye(24)[0]) == np.inf


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("steering_vector", ([10, 30],), "must be in radians"),
        ("steering_vector", (0.1,), "pairs of elevation and azimuth"),
        ("crb", (DESIGN.surface, DESIGN.beamformers), "covariance: has shape"),
        ("crb", (DESIGN.surface, -DESIGN.covariance), "positive semidefinite"),
        ("mcrb", (DESIGN.surface, DESIGN.covariance, None), "assumed_surface"),
    ],
)
def test_bad_arrays_are_refused(function, arguments, message):
    with pytest.raises(faultyris.InputError, match=message):
        getattr(faultyris, function)(SYSTEM, *arguments)
