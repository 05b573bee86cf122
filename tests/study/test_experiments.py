"""Each stage's record against the same quantity found another way."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.bounds.evaluation import evaluate
from faultyris.study import experiments
from faultyris.study.stages import BEAMPATTERN, CHANNELS
from tests.support import steering_by_hand, trial_of


@pytest.fixture(scope="module")
def naive():
    return trial_of("naive")


def test_tracking_gives_the_pseudo_true_angle_of_a_moved_target(naive):
    record = experiments.tracking(naive)
    assert_allclose(record["true_offset"], np.arange(-3, 3.1, 0.5), atol=1e-12)
    target = naive.system.target_angles
    for axis, index in ((0, 2), (1, 11)):
        moved = target + np.radians(record["true_offset"][index]) * np.eye(2)[axis]
        scores = evaluate(replace(naive.system, target_angles=moved), naive.design)
        settled = np.degrees(scores.pseudo_true_angles - target)[axis]
        assert record["estimated_offset"][axis, index] == pytest.approx(settled, abs=1e-6)


def test_at_one_angle_the_estimators_bounds_are_the_evaluations_and_are_reached():
    trial = trial_of("naive", {"sensing.angle_uncertainty_deg": 0})
    record = experiments.estimator(trial, runs=150, snapshots=[10**6, 10**8])
    scores, scale = trial.evaluation, np.array([1, 0.01])
    assert_allclose(record["estimator_mcrb"], scores.mcrb * scale)
    assert_allclose(record["estimator_lb"], scores.mcrb * scale + scores.bias**2)
    assert_allclose(record["estimator_crb"], scores.fault_aware_crb * scale)
    assert record["threshold_snapshots"] == scores.threshold_snapshots
    misses = (record["estimator_mse"] - record["estimator_lb"]) / record["estimator_mse_error"]
    assert np.abs(misses).max() < 4
    assert_allclose(record["estimator_aware_mse"], record["estimator_crb"], rtol=0.3)


def test_the_estimators_standard_error_is_that_of_its_squared_errors():
    """Without bias a squared error is a sum of two χ², whose spread is 1 to √2 times its mean."""
    record = experiments.estimator(
        trial_of("perfect", {"sensing.angle_uncertainty_deg": 0}), 200, [10**8]
    )
    assert 0.8 < record["estimator_mse_error"] / record["estimator_mse"] * np.sqrt(200) < 1.8


def test_the_estimators_targets_cover_the_region(naive):
    record = experiments.estimator(naive, runs=200, snapshots=[10**6])
    assert record["estimator_lb"] == pytest.approx(naive.evaluation.regional_lb, rel=0.1)


def test_fresh_faults_score_the_design_on_other_values_at_the_same_places(naive):
    record = experiments.fresh_faults(naive, draws=2)
    redrawn = [experiments._redrawn(naive.system, draw) for draw in (0, 1)]
    for draw, system in enumerate(redrawn):
        assert ((system.fault_values != 0) == naive.system.faulty).all()
        assert abs(system.scatterer_gain) == pytest.approx(abs(naive.system.scatterer_gain))
        design = replace(naive.design, surface=system.realise(naive.design.surface))
        scores = evaluate(system, design)
        assert record["fresh_regional_lb"][0, draw] == pytest.approx(scores.regional_lb)
        assert record["fresh_outage"][0, draw] == 1 - scores.sinr_met.mean() > 0
    assert len({system.fault_values.sum() for system in (*redrawn, naive.system)}) == 3
    assert (record["fresh_outage"][1] == 0).all()  # pilots restore every user
    assert (record["fresh_regional_lb"][1] != record["fresh_regional_lb"][0]).all()


def test_a_beampatterns_record_is_in_degrees_and_shows_the_surface_from_the_front():
    trial = trial_of("naive", {"faults.pattern": "rows"})
    record, system = BEAMPATTERN.record(trial), trial.system
    assert record["fault_mask"].tolist() == [[1, 1, 1, 1, 0, 0], *[[0] * 6] * 3]
    assert_allclose(
        record["target_angles"], [-np.degrees(np.arctan(4 / 25)), np.degrees(np.arctan(15 / 20))]
    )
    towards = steering_by_hand(system.element_position, np.radians([-10, 30]))
    beam = system.bs_ris_channel @ (towards * trial.design.surface)
    gain = (beam.conj() @ trial.design.covariance @ beam).real
    assert record["beam_gain"][80, 120] == pytest.approx(gain, rel=1e-5)


def test_the_channels_record_is_the_drawn_system(naive):
    record = CHANNELS.record(naive.scenario, naive.drawn)
    assert (record["bs_ris_channel"] == faultyris.draw_system(naive.scenario).bs_ris_channel).all()
    assert (np.linalg.norm(record["user_position"] - [15, 40, 1], axis=1) <= 8).all()
