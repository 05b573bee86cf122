from dataclasses import fields

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.api.metrics import BETTER
from faultyris.store.variables import VARIABLES
from faultyris.study.bundle import PUBLISHED
from tests.support import ROOT, run, snakemake_command

OLD = ROOT / "tests/data/format-1"


def study(**schemes):
    values = np.array(list(schemes.values()), dtype=float)
    variables = {"mcrb": values, "served_share": values}
    variables["status"] = np.where(np.isnan(values), "failed", "ok")
    variables["violations"] = np.where(values == 1, "too much power", "")
    return xarray.Dataset(
        {name: (("scheme", "trial"), each) for name, each in variables.items()},
        {"scheme": list(schemes)},
    )


def test_a_published_summary_lies_along_its_key_and_not_its_figures_axis():
    data = faultyris.load_summary("mcrb_vs_elements")
    assert data["mcrb"].dims == ("ris_columns", "scheme", "trial")
    assert data["ris_columns"].values.tolist() == [10, 11, 12, 13, 14, 15]
    assert_array_equal(data["mcrb"], xarray.load_dataset(PUBLISHED / "mcrb_vs_elements.nc")["mcrb"])
    assert faultyris.load_summary("mcrb_vs_power")["bs_power_dbm"].units == "dBm"


def test_every_published_summary_and_every_one_of_format_1_opens_and_saves(tmp_path):
    for path in (*PUBLISHED.glob("*.nc"), *OLD.glob("summary-*.nc")):
        assert faultyris.load_summary(path)["status"].dims[-2:] == ("scheme", "trial")
    old = faultyris.load_summary(OLD / "summary-mcrb_vs_faults.nc")
    assert old["mcrb"].dims[0] == "faults_count"
    old.to_netcdf(tmp_path / "again.nc")
    xarray.testing.assert_equal(faultyris.load_summary(tmp_path / "again.nc"), old)


def test_a_workflows_summary_has_the_numbers_of_a_sweep(tmp_path):
    config, target = tmp_path / "own.yaml", "results/summaries/wide.nc"
    config.write_text("sweeps: {wide: {key: ris.columns, values: [5, 7], schemes: [naive]}}")
    run(*snakemake_command(tmp_path, target, configs=[config]))
    stored = faultyris.load_summary(tmp_path / target)
    scenario = faultyris.load_scenario(ROOT / "config/smoke.yaml")
    grid = {"ris.columns": [5, 7]}
    fresh = faultyris.sweep(scenario, grid, ["naive"], 1, cores=1, progress=False)
    expected = stored["mcrb"].sel(scheme=["naive"], trial=[0]).reset_coords(drop=True)
    xarray.testing.assert_equal(fresh["mcrb"].reset_coords(drop=True), expected)


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("mcrb_vs_fault", faultyris.InputError, "did you mean 'mcrb_vs_faults'"),
        ("missing.nc", faultyris.StorageError, "no such file"),
        (ROOT / "tests/data/design-format-1.nc", faultyris.StorageError, "is not a summary"),
    ],
)
def test_what_is_no_summary_is_refused(source, error, message):
    with pytest.raises(error, match=message):
        faultyris.load_summary(source)


def test_pairing_removes_the_spread_that_two_schemes_share():
    shared = np.random.default_rng(0).lognormal(size=30)
    data = study(ours=shared, theirs=2 * shared)
    found = faultyris.compare(data, "ours", "theirs")
    assert_allclose([found["gain"], found["low"], found["high"]], 2)
    assert found["wins"] == found["pairs"] == 30
    assert faultyris.compare(data, "ours", "theirs", "served_share")["gain"] == 0.5


def test_the_interval_is_that_of_the_delta_method_for_many_trials():
    ours, theirs = np.random.default_rng(1).uniform(2, 3, (2, 400)) * [[1], [3]]
    found = faultyris.compare(study(ours=ours, theirs=theirs), "ours", "theirs")
    gain = theirs.mean() / ours.mean()
    error = np.std(theirs - gain * ours) / ours.mean() / 20
    assert_allclose([gain - found["low"], found["high"] - gain], 1.96 * error, rtol=0.1)


def test_only_whole_pairs_count_and_the_rest_are_told(caplog):
    data = study(ours=[1, np.nan, 2, 500], theirs=[3, 1000, 6, np.nan])
    found = faultyris.compare(data, "ours", "theirs", statistic="median")
    assert (found["gain"], found["pairs"], found["violating"]) == (3, 2, 1)
    assert "2 of 4 trials are left out" in caplog.text
    assert faultyris.compare(data.isel(trial=[0]), "ours", "theirs")["low"].isnull()
    with pytest.raises(faultyris.InputError, match="did you mean 'theirs'"):
        faultyris.compare(data, "ours", "their")


@pytest.mark.parametrize("worse", [0.2, 1.8, -1.0])
def test_the_slope_nearer_to_one_wins(worse):
    data, angles = study(ours=[2, 2], theirs=[2, 2]), ["elevation", "azimuth"]
    slopes = np.array([0.9, worse])[:, None, None, None] * np.eye(2) + np.zeros((2, 2, 2, 2))
    data["slope"] = (("scheme", "trial", "angle", "angle_2"), slopes)
    found = faultyris.compare(
        data.assign_coords(angle=angles, angle_2=angles), "ours", "theirs", "slope"
    )
    assert_allclose(np.diag(found["gain"]), abs(worse - 1) / 0.1)
    assert_array_equal(np.diag(found["wins"]), 2)


def test_each_score_declares_which_way_is_better_and_an_angle_is_refused():
    scores = {field.name for field in fields(faultyris.Evaluation)}
    assert scores - set(BETTER) == {"pseudo_true_angles", "violations"}
    assert set(BETTER) <= set(VARIABLES)
    data = study(ours=[2], theirs=[3]).rename(mcrb="pseudo_true_angles")
    with pytest.raises(faultyris.InputError, match="neither more nor less"):
        faultyris.compare(data, "ours", "theirs", "pseudo_true_angles")
