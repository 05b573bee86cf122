"""The measures and the tables, against small summaries whose answers are known."""

import json

import numpy as np
import pytest
import xarray

from faultyris.claims import scores, tables
from faultyris.claims.measures import Measures
from faultyris.claims.selection import NotInRunError, open_summaries
from faultyris.study.bundle import PUBLISHED

POWERS = [27, 30, 33, 36, 39]


def summary(points, schemes, key=None, **variables):
    coordinates = {
        "point": points,
        "point_label": ("point", [str(point) for point in points]),
        "scheme": schemes,
        "scheme_label": ("scheme", [scheme.capitalize() for scheme in schemes]),
    }
    return xarray.Dataset(variables, coordinates, {"key": json.dumps(key)})


def power_sweep(points=POWERS, key="bs.power_dbm"):
    """The MCRB halves at each step, with proposed at twice UB and naive at four times."""
    mcrb = np.einsum("p,s,t->pst", 0.5 ** np.arange(len(points)), [4, 1, 2], [1, 3])
    schemes = ["naive", "perfect", "proposed"]
    data = summary(points, schemes, key, mcrb=(("point", "scheme", "trial"), mcrb))
    return Measures({"mcrb_vs_power": data}, np.nanmean)


def test_the_measures_of_a_sweep_follow_the_papers_formulas():
    measures, sweep = power_sweep(), "mcrb_vs_power"
    assert measures.loss(sweep, "proposed").values == pytest.approx(50)
    assert measures.improvement(sweep, "naive").values == pytest.approx(25)
    assert measures.implied_ratio(sweep, "naive").values == pytest.approx(4)
    assert measures.ratio(sweep, "naive", "proposed", 33).values == pytest.approx(2)
    assert measures.worst_step(sweep, "naive").values == pytest.approx(0.5)
    assert measures.change(sweep, "naive").values == pytest.approx(1 / 16)


@pytest.mark.parametrize("change", [{"points": [30, 33]}, {"key": "users.noise_dbm"}])
def test_another_sweep_under_the_papers_name_is_not_measured(change):
    with pytest.raises(NotInRunError):
        power_sweep(**change).loss("mcrb_vs_power", "proposed")


def test_an_objective_that_still_rises_has_not_settled():
    history = np.array([[[[1, 1, 2.0]]], [[[3, 1.5, np.nan]]]])
    dimensions = ("point", "scheme", "trial", "iteration")
    data = summary([20, 40], ["proposed"], objective_history=(dimensions, history))
    measures = Measures({"convergence": data.assign_coords(iteration=range(3))}, np.nanmean)
    assert measures.late_change(after=1).values == pytest.approx(2)


def test_the_beams_error_and_fall_of_gain_are_those_of_proposed():
    dimensions = ("point", "scheme", "trial", "angle")
    data = summary(
        [40],
        ["proposed", "perfect"],
        peak_angles=(dimensions, [[[[4, 6]], [[1, 2]]]]),
        target_angles=(dimensions, [[[[1, 2]], [[1, 2]]]]),
        gain_at_target=(dimensions[:3], [[[0.25], [1]]]),
    )
    assert scores.beam_error({"peaks": data}, "peaks", 40) == 5
    assert scores.gain_fall({"peaks": data}, "peaks", 40) == 4


def test_every_stop_reason_is_counted_even_if_it_never_occurs():
    counts = [[[2, 1, 0], [0, 0, 0]], [[1, 0, 2], [0, 0, 0]]]
    data = summary(
        [0, 20], ["proposed", "naive"], stop_count=(("point", "scheme", "reason"), counts)
    ).assign_coords(reason=["converged", "no faults", "solver failed"])
    assert tables.stops({"sweep": data}) == [
        {
            "Data": "sweep",
            "Scheme": "Proposed",
            "Converged": "3",
            "No step accepted": "0",
            "Solver failed": "2",
            "Iteration limit": "0",
            "Other": "no faults 1",
        }
    ]


def test_the_order_of_points_and_schemes_changes_no_table():
    summaries = open_summaries(PUBLISHED / f"{name}.nc" for name in ("model_checks", "causes"))
    backwards = slice(None, None, -1)
    turned = {
        name: data.isel(point=backwards, scheme=backwards) for name, data in summaries.items()
    }
    assert tables.ranking(turned) == tables.ranking(summaries)
    assert tables.causes(turned)[::-1] == tables.causes(summaries)


@pytest.mark.parametrize("folder", ["power-3fa9c1/designs/as-printed", "designs/power-3fa9c1"])
def test_the_run_time_counts_a_job_once_though_two_summaries_use_it(folder):
    jobs = {f"results/{folder}/0-49.nc": 90.0, "results/power-3fa9c1/systems/0-49.nc": 6.0}
    data = xarray.Dataset(attrs={"jobs": json.dumps(jobs)})
    rows = [tuple(row.values()) for row in tables.run_time({"one": data, "other": data})]
    assert rows == [("designs", "1", "1.5"), ("systems", "1", "0.1"), ("all", "2", "1.6")]
