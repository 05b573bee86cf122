"""The bounds in special cases, where the answer is known."""

from dataclasses import replace

import numpy as np
import pytest

import faultyris
from faultyris.bounds.crb import angle_crb, crb_with_unknown_scatterer, gaussian_crb
from faultyris.bounds.evaluation import evaluate
from faultyris.bounds.information import calibrated
from tests.support import arbitrary_design, small, true_channel_by_hand


def test_the_calibrated_bound_is_the_variance_of_the_rescaled_estimate():
    """With x̂ = 2x + y and ŷ = y/2, the rescaled estimates are x̂/2 − ŷ and 2ŷ."""
    slope = np.array([[2, 1], [0, 0.5]])
    assert calibrated(np.diag([8.0, 3.0]), slope) == pytest.approx((8 / 4 + 3) + 4 * 3)


def test_an_estimate_that_ignores_one_direction_cannot_be_calibrated():
    assert calibrated(np.eye(2), np.array([[1.0, 2.0], [2.0, 4.0]])) == np.inf


@pytest.mark.parametrize("second", [[2, 4j, 6], [0, 0, 0]])
def test_parameters_that_cannot_be_told_apart_have_no_finite_crb(second):
    assert np.isinf(gaussian_crb(np.array([[1, 2j, 3], second]), 1.0)).all()


def test_one_row_of_elements_cannot_see_the_elevation_of_a_target_on_its_horizon(system):
    system = replace(system, target_angles=np.array([0.0, 0.3]))
    design, middle = arbitrary_design(system), system.element_position - [0, 0.25]
    row = middle[:, 1] == 0
    system = replace(system, element_position=middle)
    assert angle_crb(system, design.surface * row, design.signal) == np.inf


def test_the_fault_aware_crb_is_that_of_a_perfect_surface_without_the_faulty_elements(system):
    design = arbitrary_design(system)
    cut = replace(system.without_faults(), bs_ris_channel=system.bs_ris_channel * system.working)
    expected = evaluate(cut, replace(design, assumed_surface=design.surface)).mcrb
    assert evaluate(system, design).fault_aware_crb == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_lone_fault_costs_only_the_unknown_gain_of_its_echo():
    system = faultyris.draw_system(small({"faults.count": 1}))
    design, step = arbitrary_design(system), 1e-6

    def echo(angles, target_gain, scatterer_gain):
        world = replace(system, target_gain=target_gain, scatterer_gain=scatterer_gain)
        return (true_channel_by_hand(world, design, angles) @ design.signal).ravel()

    target, gain = system.target_angles, system.target_gain
    rows = [
        (echo(target + shift, gain, 0) - echo(target - shift, gain, 0)) / (2 * step)
        for shift in step * np.eye(2)
    ]
    rows += [echo(target, *gains) for gains in gain * np.array([[1, 0], [1j, 0], [0, 1], [0, 1j]])]
    information = 2 / system.averaged_noise * (np.conj(rows) @ np.transpose(rows)).real
    expected = np.trace(np.linalg.inv(information)[:2, :2])
    assert crb_with_unknown_scatterer(system, design) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_lone_element_sees_no_angle_whatever_rounding_leaves_of_its_derivatives(system):
    design = arbitrary_design(system)
    for lone in np.eye(system.elements):
        assert angle_crb(system, lone * design.surface, design.signal) == np.inf
