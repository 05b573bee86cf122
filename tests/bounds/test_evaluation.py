"""Every bound of a result follows the same echo, and counts the same errors."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import faultyris
from faultyris.bounds.estimator import estimate_angles
from faultyris.bounds.evaluation import Receiver, evaluate
from tests.support import channel_by_hand, small, small_result, with_errors_by_hand


def test_under_the_exact_echo_the_fault_aware_crb_is_that_receivers_own_bound():
    scenario = small({"faults.count": 12, "evaluation.echo": "exact"})
    result = faultyris.design(scenario, "fault-aware")
    exact, paper = result.evaluation, evaluate(result.system, result.design)
    assert exact.fault_aware_crb / exact.mcrb == pytest.approx(1)
    assert abs(exact.fault_aware_crb / paper.fault_aware_crb - 1) > 0.01


def test_under_the_exact_echo_the_crb_with_a_scatterer_is_that_of_finite_differences():
    result = small_result("naive")
    system, design = result.system, result.design

    def echo(eta):
        target = (
            system.target_gain
            * complex(*eta[2:4])
            * channel_by_hand(system, design.surface, eta[:2])
        )
        clutter = (
            system.scatterer_gain
            * complex(*eta[6:])
            * channel_by_hand(system, design.surface, eta[4:6])
        )
        return ((target + clutter) @ design.signal).ravel()

    eta = np.array([*system.target_angles, 1, 0, *system.scatterer_angles, 1, 0])
    slopes = np.array([(echo(eta + step) - echo(eta - step)) / 2e-6 for step in 1e-6 * np.eye(8)])
    crb = system.averaged_noise / 2 * np.linalg.inv((slopes.conj() @ slopes.T).real)
    found = evaluate(system, design, exact_echo=True).fault_aware_crb_unknown_scatterer
    assert found / np.trace(crb[:2, :2]) == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("errors", [{"bs_ris_error": 1e-3}, {"phase_error": 0.03}], ids=" ".join)
def test_the_bias_under_errors_is_that_of_echoes_fitted_by_hand(errors):
    result, random = small_result("fault-aware"), np.random.default_rng(0)
    system, design = replace(result.system, **errors), result.design
    seen, target = design.surface * system.working, system.target_angles

    def shift():
        echo = channel_by_hand(with_errors_by_hand(system, random), seen, target) @ design.signal

        def unexplained(offset):
            model = channel_by_hand(system, seen, target + offset) @ design.signal
            return -abs(np.vdot(model, echo) / np.linalg.norm(model) / np.linalg.norm(echo))

        return minimize(unexplained, np.zeros(2), tol=1e-7).x

    expected = np.sqrt(2 * np.mean(np.square([shift() for _ in range(120)])))
    scores = evaluate(system, design)
    assert scores.error_bias == pytest.approx(expected, rel=0.2)
    assert scores.lb == pytest.approx(scores.mcrb + scores.error_bias**2)
    assert scores.regional_lb - scores.regional_mcrb == pytest.approx(expected**2, rel=0.5)


def test_the_estimator_meets_the_bound_that_counts_the_errors():
    result = small_result("fault-aware")
    system = replace(result.system, bs_ris_error=1e-3, snapshots=10**9)
    targets, random = np.tile(system.target_angles, (300, 1)), np.random.default_rng(0)
    estimates = estimate_angles(Receiver(system, result.design), targets, system.snapshots, random)
    scores = evaluate(system, result.design)
    assert ((estimates - targets) ** 2).sum(axis=1).mean() / scores.lb == pytest.approx(1, rel=0.2)
    assert scores.lb > 10 * scores.mcrb


def test_an_error_in_the_users_channels_leaves_the_sensing_bounds():
    result = small_result("fault-aware")
    scores = evaluate(replace(result.system, ris_user_error=0.01), result.design)
    assert (scores.regional_lb, scores.error_bias) == (result.evaluation.regional_lb, 0)
    assert scores.served_probability.min() < 0.9 < result.evaluation.served_probability.min()


def test_the_bias_from_the_errors_leaves_out_that_of_the_faults():
    result = small_result("naive")
    small_error, larger = (
        evaluate(replace(result.system, bs_ris_error=error), result.design)
        for error in (1e-8, 1e-6)
    )
    assert larger.error_bias / small_error.error_bias == pytest.approx(10, rel=0.01)
    assert small_error.bias == pytest.approx(result.evaluation.bias, rel=0.01)
