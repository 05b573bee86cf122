"""A summary is never more reassuring than its numbers."""

from dataclasses import replace

import numpy as np
import pytest

import faultyris
from tests.support import small, small_result


def with_scores(changes, **scores):
    sound, scenario = small_result("regional"), small(changes)
    evaluation = replace(sound.evaluation, **scores)
    system = faultyris.draw_system(scenario)
    return replace(sound, scenario=scenario, system=system, evaluation=evaluation)


def row(result, name):
    rows = {line[:30].strip(): line[30:] for line in repr(result).splitlines()}
    return rows.get(name)


def test_an_exact_design_states_its_tolerance_and_what_its_constraints_rest_on():
    result = with_scores({}, error_tolerance=1e-6)
    assert row(result, "tolerance").startswith("-60 dB")
    assert row(result, "constraints") == "all met, if the channels are known exactly"
    assert row(result, "served under the errors") is None


def test_with_no_users_there_is_no_tolerance_to_state(tmp_path, caplog):
    result = faultyris.design(small({"users.count": 0}), "naive")
    result.export_phases(tmp_path / "p.csv")
    assert row(result, "tolerance") is None and "errors." not in caplog.text


@pytest.mark.parametrize(
    ("worst", "verdict"),
    [(0.96, "at the outage asked for"), (0.945, "within sampling error"), (0.92, "not met")],
)
def test_under_errors_the_verdict_follows_the_least_served_user(worst, verdict):
    result = with_scores({"errors.ris_user_db": -30}, served_probability=np.array([1, worst]))
    assert row(result, "served under the errors").startswith(f"100%, {100 * worst:g}% of fresh")
    assert verdict in row(result, "constraints")
    assert ("served in only" in repr(result)) == ("all met" not in repr(result)) == (worst < 0.93)


def test_an_exact_design_scored_under_errors_is_not_called_met():
    made = small_result("regional").design
    arrays = (made.surface, made.beamformers, made.sensing_covariance, made.assumed_surface)
    result = faultyris.evaluate(small({"errors.ris_user_db": -20}), *arrays)
    assert not result.evaluation.violations
    assert "all met" not in repr(result) and "only scored under the errors" in repr(result)


@pytest.mark.parametrize(("tolerance", "warned"), [(0, True), (9e-5, True), (1.1e-4, False)])
def test_an_export_warns_below_minus_40_db_and_names_the_keys(tolerance, warned, tmp_path, caplog):
    with_scores({}, error_tolerance=tolerance).export_phases(tmp_path / "p.csv")
    for key in ("ris_user_db", "bs_ris_db", "phase_deg", "outage"):
        assert (f"errors.{key}" in caplog.text) == warned


def test_a_retuned_design_is_not_warned_of_what_the_measurement_settled(tmp_path, caplog):
    loaded = faultyris.design(small({"errors.ris_user_db": -60, "errors.outage": 0.5}), "naive")
    assert "did not design for" in repr(loaded)
    tuned = faultyris.retune(
        loaded, faultyris.effective_channels(loaded.system, loaded.design.surface)
    )
    scores = replace(tuned.evaluation, error_tolerance=1e-6, served_probability=np.zeros(2))
    tuned = replace(tuned, evaluation=scores)
    tuned.export_phases(tmp_path / "p.csv")
    assert "pilots' noise" in repr(tuned) and "drift by -60.0 dB" in caplog.text
    for untrue in ("did not design for", "direct link", "serve real users", "errors.bs_ris_db"):
        assert untrue not in repr(tuned) + caplog.text
