from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from faultyris.bounds.estimator import estimate_angles, simulated_errors
from faultyris.bounds.evaluation import Receiver
from faultyris.model.streams import complex_normal
from faultyris.model.system import Design
from tests.support import (
    arbitrary_design,
    channel_by_hand,
    paper_result,
    small_result,
    true_channel_by_hand,
)

RUNS = 400


def errors_and_bound(result, snapshots, spread):
    system, random = replace(result.system, snapshots=snapshots), np.random.default_rng(0)
    targets = system.target_angles + spread * random.uniform(-1, 1, (RUNS, 2))
    receiver = Receiver(system, result.design)
    errors = ((estimate_angles(receiver, targets, snapshots, random) - targets) ** 2).sum(axis=1)
    return errors, np.sum(receiver.errors(targets), axis=0)


@pytest.mark.parametrize("scheme", ["perfect", "naive", "direct", "regional", "fault-aware"])
def test_above_threshold_the_error_meets_the_lb_within_monte_carlo_error(scheme):
    result = paper_result(scheme, 0)
    assert result.evaluation.threshold_snapshots < 10**6
    errors, bound = errors_and_bound(result, 10**6, result.system.angle_uncertainty)
    standard_error = (errors - bound).std() / np.sqrt(RUNS)
    assert abs(errors.mean() - bound.mean()) < 3 * standard_error < 0.2 * bound.mean()


def test_the_predicted_threshold_is_where_the_estimator_leaves_the_bound():
    result = paper_result("regional", 0)
    threshold = result.evaluation.threshold_snapshots
    errors, bound = errors_and_bound(result, 2 * threshold, 0.0)
    assert errors.mean() / bound.mean() == pytest.approx(1, abs=0.2)
    errors, bound = errors_and_bound(result, threshold / 30, 0.0)
    assert errors.mean() > 3 * bound.mean()


def test_the_sufficient_statistic_gives_the_estimate_of_the_full_signal():
    result, length = small_result("naive"), 50
    system, design, random = result.system, result.design, np.random.default_rng(0)
    rows = np.linalg.qr(complex_normal(random, length, design.signal.shape[1]))[0].conj().T
    x = np.sqrt(length) * design.signal @ rows
    y = true_channel_by_hand(system, design) @ x
    y += 0.01 * np.abs(y).mean() * complex_normal(random, *y.shape)

    def misfit(angles):
        model = (channel_by_hand(system, design.assumed_surface, angles) @ x).ravel()
        return np.log(np.vdot(y, y).real - abs(np.vdot(model, y)) ** 2 / np.vdot(model, model).real)

    full = minimize(misfit, system.target_angles, method="Nelder-Mead", options={"xatol": 1e-9})
    found = Receiver(system, design).search.fit(design.signal, y @ rows.conj().T / np.sqrt(length))
    assert_allclose(found, full.x, atol=1e-6)


def test_a_hundred_times_the_snapshots_leave_a_tenth_of_the_error(system):
    receiver = Receiver(system, arbitrary_design(system))
    centre = receiver.pseudo_true(system.target_angles)[0]
    few, many = (
        estimate_angles(receiver, system.target_angles, snapshots, np.random.default_rng(0))
        for snapshots in (1e14, 1e16)
    )
    assert_allclose(few - centre, 10 * (many - centre), rtol=0.01)


@pytest.mark.parametrize(("scheme", "snapshots"), [("fault-aware", 10**7), ("direct", 10**14)])
def test_the_simulated_errors_of_a_sequence_have_the_regional_lb_as_their_mean(scheme, snapshots):
    """The bias of `direct` is small at the centre, and grows across the region."""
    result = small_result(scheme)
    held = Design.sequence([result.design] * 3)
    receiver = Receiver(replace(result.system, snapshots=snapshots), held)
    errors = simulated_errors(receiver, runs=200)
    assert errors.mean() / sum(receiver.regional_errors()) == pytest.approx(1, rel=0.25)
