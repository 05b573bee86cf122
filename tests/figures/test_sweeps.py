import numpy as np
import pytest

from faultyris.figures.catalogue import Catalogue
from faultyris.figures.drawing.chart import TRIALS_KEY
from faultyris.figures.drawing.painting import paint_chart
from faultyris.figures.drawing.theme import Theme
from faultyris.scenario.settings import Settings
from faultyris.study.loading import load_study
from tests.figures.summaries import drawn, rendered, study_with

STUDY = study_with({"trials": 3})  # perfect, proposed, naive and random, at F = 0 and 4
MCRB = np.array([1, 2, 6]) * np.array([1, 2, 3, 1000])[:, None]


def values(chart, scheme, statistic):
    return [r["value"] for r in chart.rows if (r["scheme"], r["statistic"]) == (scheme, statistic)]


def test_a_sweep_keeps_its_rows_in_rad2_and_draws_every_schemes_root(tmp_path):
    chart, _ = drawn(tmp_path, STUDY, "mcrb_vs_faults", mcrb=MCRB)
    assert values(chart, "naive", "mean") == [9, 9]
    assert values(chart, "naive", "median") == [6, 6]
    assert values(chart, "naive", "ratio_of_means") == [3, 3]
    bounds, ratios = ([c.column("value")[0] for c in p.curves if c.interval] for p in chart.panels)
    assert bounds == pytest.approx(np.degrees(np.sqrt([3, 6, 9, 3000])))
    assert ratios == pytest.approx(np.sqrt([1, 2, 3, 1000]))
    assert not values(chart, "naive", "paper")  # the scenario is not the paper's


def test_no_ratio_lies_outside_its_panel(tmp_path):
    mcrb = MCRB * np.array([[1, 0.01, 1, 1], [1, 1, 1e4, 1e6]])[..., None]
    chart, _ = drawn(tmp_path, STUDY, "mcrb_vs_faults", mcrb=mcrb)
    low, high = paint_chart(chart, Theme()).axes[1].get_ylim()
    assert low < 0.02**0.5 and high > 1e9**0.5


def test_a_point_with_few_results_has_its_trials_and_no_interval(tmp_path):
    status = np.full((2, 4, 10), "ok", "U10")
    mcrb, study = np.radians(np.arange(1.0, 11)) ** 2, study_with({"trials": 10})
    chart, caption = drawn(tmp_path, study, "mcrb_vs_faults", mcrb=mcrb)
    assert TRIALS_KEY not in chart.keys and "Dots" not in caption and "bootstrap" in caption

    status[1, 1, 3:] = "failed"
    chart, caption = drawn(tmp_path, study, "mcrb_vs_faults", mcrb=mcrb, status=status)
    proposed = [curve for curve in chart.panels[0].curves if curve.interval][1]
    assert np.isnan(proposed.ends[0]).tolist() == [False, True]
    assert np.array(proposed.dots) == pytest.approx(np.array([[4, 4, 4], [1, 2, 3]]))
    assert TRIALS_KEY in chart.keys and "Dots are single trials" in caption


@pytest.mark.parametrize(
    ("name", "losses"),
    [("mcrb_vs_users", (36.44, 72.31, 92.4)), ("mcrb_vs_elements", (42.63, 81.23, 94.77))],
)
def test_a_run_with_the_papers_losses_lies_on_its_stars(name, losses, tmp_path):
    mcrb = 7 / (1 - np.array([0, *losses])[:, None] / 100)
    chart, _ = drawn(tmp_path, load_study(), name, mcrb=mcrb)
    for scheme in ("proposed", "naive", "random"):
        ours = values(chart, scheme, "root_of_ratio_of_means")
        assert values(chart, scheme, "paper") == pytest.approx(ours[:3])


@pytest.mark.parametrize("snapshots", [1, 10**4])
def test_a_run_with_the_papers_gaps_lies_on_its_stars_at_any_t(snapshots, tmp_path):
    mcrb = np.full((8, 4, 1), 0.05)
    mcrb[[1, 7], 1:3, 0] += [[0.0065, 0.0684], [1.8658, 679.0832]]
    chart, _ = drawn(tmp_path, load_study(), "mcrb_vs_faults", mcrb=mcrb / snapshots)
    for scheme in ("proposed", "naive"):
        ours = values(chart, scheme, "root_of_ratio_of_means")
        assert values(chart, scheme, "paper") == pytest.approx([ours[1], ours[7]])


def test_the_papers_average_is_not_marked_on_part_of_its_sweep(tmp_path):
    part = Settings.from_mapping({"sweeps": {"mcrb_vs_users": {"values": [2, 3]}}}, "test")
    chart, _ = drawn(tmp_path, load_study(overrides=part), "mcrb_vs_users")
    assert not values(chart, "proposed", "paper")


def test_the_papers_rates_are_marked(tmp_path):
    chart, _ = drawn(tmp_path, load_study(), "sinr_vs_faults")
    assert values(chart, "proposed", "paper") == [100] * 6 + [58, 23.5]


def test_lost_trials_are_left_out_of_the_mean_and_shown(tmp_path):
    status, violations = np.full((2, 4, 3), "ok", "U10"), np.full((2, 4, 3), "", "U10")
    status[1, 1, 2], status[0, 2, 0], violations[1, 2, 0] = "failed", "infeasible", "power"
    given = {"status": status, "violations": violations, "mcrb": MCRB}
    chart, caption = drawn(tmp_path, STUDY, "mcrb_vs_faults", **given)
    assert values(chart, "proposed", "mean") == [6, 3]
    assert [(x, number) for x, _, number, _ in chart.panels[0].crosses()] == [(4, 1), (0, 1)]
    assert "3 trials at each point" in caption
    assert "Infeasible trials: 1 of 6 for Naive. Failed trials: 1 of 6 for Proposed." in caption
    assert "Trials that break a constraint: 1 of 6 for Naive." in caption


def test_a_trial_with_no_design_serves_nobody(tmp_path):
    chart, _ = drawn(
        tmp_path, STUDY, "sinr_vs_faults", status=["ok", "ok", "failed"], served_share=1
    )
    assert values(chart, "proposed", "mean") == pytest.approx([200 / 3] * 2)


def test_a_sweep_over_names_draws_its_own_quantity_and_schemes(tmp_path):
    sweep = {"key": "faults.pattern", "values": ["rows", "block"], "quantity": "power"}
    study = study_with({"sweeps": {"mine": sweep | {"schemes": ["naive"]}}})
    assert Catalogue(study).figures["mine"].number is None
    rows = rendered(tmp_path, study, "mine", power=np.array([1.5, 2.0])[:, None, None])
    assert [(r["point"], r["scheme"], r["quantity"], r["value"]) for r in rows[:2]] == [
        ("rows", "naive", "power_w", "1.5"),
        ("block", "naive", "power_w", "2"),
    ]
    assert ",".join(rows[0]) == (
        "point,scheme,label,quantity,statistic,value,low,high,trials,ok,infeasible,failed,violating"
    )
