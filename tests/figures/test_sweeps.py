from dataclasses import replace

import numpy as np
import pytest

from faultyris.figures.catalogue import Catalogue
from faultyris.scenario.settings import Settings
from faultyris.study.loading import load_study
from tests.figures.summaries import drawn, painted, rendered, study_with

STUDY = study_with({"trials": 3})  # perfect, proposed, naive and random, at F = 0 and 4
MCRB = np.array([1, 2, 6]) * np.array([1, 2, 3, 1000])[:, None]


def values(chart, scheme, statistic):
    return [r["value"] for r in chart.rows if (r["scheme"], r["statistic"]) == (scheme, statistic)]


def test_a_sweep_is_one_panel_of_roots_whose_csv_keeps_the_details_rows(tmp_path):
    chart, _ = drawn(tmp_path, STUDY, "mcrb_vs_faults", mcrb=MCRB)
    [panel] = chart.panels
    bounds = [curve.column("value")[0] for curve in panel.curves]
    assert bounds == pytest.approx(np.degrees(np.sqrt([3, 6, 9, 3000])))
    assert [label for label, _ in chart.legend] == ["Perfect (UB)", "Proposed", "Naive", "Random"]
    assert values(chart, "naive", "mean") == [9, 9]
    assert values(chart, "naive", "median") == [6, 6]
    assert values(chart, "naive", "ratio_of_means") == [3, 3]
    assert not values(chart, "naive", "paper")  # the scenario is not the paper's


def test_the_detail_has_every_trial_and_the_ratios(tmp_path):
    chart, _ = drawn(tmp_path, STUDY, "mcrb_vs_faults_detail", mcrb=MCRB)
    ratios = [curve.column("value")[0] for curve in chart.panels[1].curves]
    assert ratios == pytest.approx(np.sqrt([1, 2, 3, 1000]))
    means = painted(replace(chart, panels=chart.panels[:1], columns=1))
    dots = [c.get_offsets() for axes in means for c in axes.collections if len(c.get_offsets()) > 1]
    assert np.unique(np.array(dots)[..., 1]) == pytest.approx(np.degrees(np.unique(MCRB) ** 0.5))


@pytest.mark.parametrize(("random", "parts"), [(4, 1), (1e5, 2)])
def test_the_axis_is_broken_only_where_one_scheme_would_flatten_the_rest(random, parts, tmp_path):
    mcrb = np.array([[1], [2], [3], [random]])
    axes = painted(drawn(tmp_path, STUDY, "mcrb_vs_faults", mcrb=mcrb)[0])
    assert len(axes) == parts and axes[-1].get_ylim()[1] < np.degrees(2.2)
    for root in np.degrees(np.sqrt(mcrb.ravel())):
        assert sum(low < root < high for low, high in (each.get_ylim() for each in axes)) == 1


@pytest.mark.parametrize("trials", [3, 10])
def test_a_caption_warns_of_intervals_from_few_trials(trials, tmp_path):
    _, caption = drawn(tmp_path, study_with({"trials": trials}), "mcrb_vs_faults")
    assert ("too narrow" in caption) == (trials < 10)


@pytest.mark.parametrize(
    ("name", "losses"),
    [("mcrb_vs_users", (36.44, 72.31, 92.4)), ("mcrb_vs_elements", (42.63, 81.23, 94.77))],
)
def test_a_run_with_the_papers_losses_lies_on_its_stars(name, losses, tmp_path):
    mcrb = 7 / (1 - np.array([0, *losses])[:, None] / 100)
    chart, _ = drawn(tmp_path, load_study(), name, mcrb=mcrb)
    for scheme in ("proposed", "naive", "random"):
        ours = values(chart, scheme, "root_of_ratio_of_means")
        assert values(chart, scheme, "paper") == pytest.approx(ours)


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


def stars(chart):
    curves = [curve for panel in chart.panels for curve in panel.curves]
    return {(r["scheme"], r["point"]) for c in curves if c.pen.marker == "*" for r in c.rows}


def test_stars_stand_only_in_details_and_only_at_the_papers_points(tmp_path):
    def at(name):
        return stars(drawn(tmp_path, load_study(), name, mcrb=MCRB[:, :1])[0])

    assert not at("mcrb_vs_faults") | at("sinr_vs_faults") | at("mcrb_vs_power_detail")
    assert at("mcrb_vs_faults_detail") == {(s, f) for s in ("proposed", "naive") for f in (20, 140)}
    assert {faults for _, faults in at("sinr_vs_faults_detail")} == set(range(0, 141, 20))


def test_the_papers_rates_are_in_the_csv(tmp_path):
    chart, _ = drawn(tmp_path, load_study(), "sinr_vs_faults")
    assert values(chart, "proposed", "paper") == [100] * 6 + [58, 23.5]


def test_a_sweep_that_sets_a_key_is_not_the_papers(tmp_path):
    changed = Settings.from_mapping({"sweeps.mcrb_vs_users.set.bs.antennas": 16}, "test")
    chart, _ = drawn(tmp_path, load_study(overrides=changed), "mcrb_vs_users")
    assert not values(chart, "proposed", "paper")


def test_lost_trials_are_left_out_of_the_mean_and_shown(tmp_path):
    status, violations = np.full((2, 4, 3), "ok", "U10"), np.full((2, 4, 3), "", "U10")
    status[1, 1, 2], status[0, 2, 0], violations[1, 2, 0] = "failed", "infeasible", "power"
    given = {"status": status, "violations": violations, "mcrb": MCRB}
    chart, caption = drawn(tmp_path, STUDY, "mcrb_vs_faults", **given)
    assert values(chart, "proposed", "mean") == [6, 3]
    hollow = [curve.hollow.tolist() for curve in chart.panels[0].curves]
    assert hollow == [[False, False], [False, True], [True, True], [False, False]]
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


def own(**sweep):
    usual = {"key": "faults.count", "values": [2, 4], "schemes": ["naive", "random"]}
    return study_with({"sweeps": {"mine": usual | sweep}})


@pytest.mark.parametrize("values", [[2, 4], ["rows", "block"]])
def test_by_gives_each_scheme_a_curve_at_each_value(values, tmp_path):
    key = "faults.count" if values == [2, 4] else "faults.pattern"
    study = own(key=key, values=values, by={"key": "bs.power_dbm", "values": [30, 36]})
    mcrb = np.radians([[1, 5], [2, 6], [3, 7], [4, 8]])[..., None] ** 2
    curves = drawn(tmp_path, study, "mine", mcrb=mcrb)[0].panels[0].curves
    assert [curve.label for curve in curves] == [
        rf"{scheme}, $P_{{\max}}$ = {power} dBm"
        for scheme in ("Naive", "Random")
        for power in (30, 36)
    ]
    assert np.ravel([curve.column("value") for curve in curves]) == pytest.approx(range(1, 9))
    assert [row["point"] for row in curves[3].rows] == values
    assert len({curve.pen for curve in curves}) == 4


def test_x_draws_one_quantity_against_another_and_the_table_has_both(tmp_path):
    study = own(quantity="power", x="mcrb", schemes=["naive"])
    given = {"mcrb": np.radians([3, 1])[:, None, None] ** 2, "power": [[[1, 2]], [[3, 5]]]}
    [axes] = painted(drawn(tmp_path, study, "mine", **given)[0])
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[3, 1.5], [1, 4]]))
    assert axes.get_xlabel() == "Root mean MCRB (degrees)"
    rendered(tmp_path, study, "mine", **given)
    table = (tmp_path / "figures" / "mine.table.tex").read_text(encoding="utf-8")
    assert "4 & $4.00$ & $[3.00, 5.00]$" in table and "2 & $3.00$ & $[3.00, 3.00]$" in table


def test_a_users_metric_is_drawn_under_its_label(tmp_path):
    (tmp_path / "mine.py").write_text("def metric(result):\n    return 1.0")
    metric = {"file": str(tmp_path / "mine.py"), "label": r"Efficiency $\eta$ (bit/J)"}
    sweep = {"key": "faults.count", "values": [2, 4], "quantity": "eta"}
    study = study_with({"custom_metrics": {"eta": metric}, "sweeps": {"mine": sweep}})
    chart, caption = drawn(tmp_path, study, "mine", eta=0.25)
    assert chart.panels[0].y.label == metric["label"]
    assert caption.startswith(r"The mean efficiency $\eta$ against the number of")
    assert values(chart, "naive", "mean") == [0.25, 0.25]


def test_the_tradeoff_is_the_error_against_the_lowest_rate(tmp_path):
    points = Catalogue(STUDY).figures["tradeoff"].request.points
    assert [point.scenario.users.sinr_threshold_db for point in points] == [10, 20]
    given = {"min_rate": [[[3]], [[7]]], "regional_lb": np.radians([[[1]], [[2]]]) ** 2}
    curve = drawn(tmp_path, STUDY, "tradeoff", **given)[0].panels[0].curves[0]
    assert [*curve.places, *curve.column("value")] == pytest.approx([3, 7, 1, 2])


def test_a_table_says_where_a_mean_is_infinite_or_missing(tmp_path):
    given = {"mcrb": [1, np.inf], "status": [[["ok"]], [["failed"]]]}
    rendered(tmp_path, own(schemes=["naive"]), "mine", **given)
    table = (tmp_path / "figures" / "mine.table.tex").read_text(encoding="utf-8")
    assert r"2 & $\infty$" in table and r"4 & \multicolumn{2}{c}{no result}" in table
