"""The stages of a sweep, through their files, as the workflow's scripts run them."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.schemes.registry import built_in_schemes
from faultyris.store import netcdf
from faultyris.study import blocks
from faultyris.study.block_files import read_block, write_block
from faultyris.study.points import points_along
from faultyris.study.requests import Point
from faultyris.study.stages import EVALUATED
from faultyris.study.summarising import Contents, summarise
from faultyris.study.summary import attribute, counts, open_summary
from faultyris.study.sweep import Sweep, read_sweep, write_yaml
from faultyris.study.systems import draw_systems
from tests.support import small

TRIALS = range(2, 4)
NAIVE = built_in_schemes()["naive"]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def along(key, values, changes=None):
    return Sweep(points_along(small(changes), key, values))


def read(name, sweep, trials=TRIALS):
    return read_block(Path(f"{name}.nc"), sweep, trials)


def design(sweep, trials=TRIALS):
    """Writes systems.nc, perfect.nc and naive.nc."""
    write_block(Path("systems.nc"), sweep, draw_systems(sweep, trials))
    for scheme in map(built_in_schemes().get, ("perfect", "naive")):
        systems = read("systems", sweep, trials)
        others = {each.name: read(each.name, sweep, trials) for each in sweep.references(scheme)}
        designs = blocks.design_for(sweep, scheme, systems, others)
        write_block(Path(f"{scheme.name}.nc"), sweep, designs, [systems, *others.values()])


def evaluate(sweep, trials=TRIALS):
    inputs = read("systems", sweep, trials), read("naive", sweep, trials)
    write_block(Path("scores.nc"), sweep, blocks.score_designs(sweep, NAIVE, *inputs), inputs)
    return read("scores", sweep, trials)


def test_each_file_is_true_by_itself_and_labelled_by_point_and_trial():
    design(sweep := along("faults.count", [2, 5], {"sensing.snapshots": 10**6}))
    evaluate(sweep)
    system, made, scores = (
        xarray.load_dataset(f"{name}.nc").sel(point=5, trial=3)
        for name in ("systems", "naive", "scores")
    )
    result = faultyris.design(sweep.points[1].scenario, "naive", 3)
    assert (system["faulty"].sum(), system["snapshots"]) == (5, 10**6)
    assert faultyris.Scenario.model_validate_json(system["scenario"].item()) == result.scenario
    assert_array_equal(system["bs_ris_channel"].values @ [1, 1j], result.system.bs_ris_channel)
    assert_array_equal(made["surface"].values @ [1, 1j], result.design.surface)
    assert (scores["mcrb"], scores["seconds"]) == (result.evaluation.mcrb, made["seconds"])
    assert_array_equal(scores["sinr"], result.evaluation.sinr)
    assert set(attribute(scores, "jobs")) == {"systems.nc", "perfect.nc", "naive.nc", "scores.nc"}


@pytest.mark.parametrize(
    ("key", "values", "shapes"),
    [
        ("ris.columns", [5, 6], [(20, 2), (24, 2)]),
        ("sensing.patterns", [1, 2], [(24, 2), (2, 24, 2)]),
    ],
)
def test_points_of_different_sizes_are_groups(key, values, shapes):
    design(sweep := along(key, values), trials := range(1))
    scores = evaluate(sweep, trials)
    for point, value, shape, scored in zip(sweep.points, values, shapes, scores, strict=True):
        made = xarray.load_dataset("naive.nc", group=f"point_{value}").sel(trial=0)
        assert (made["point"], made["surface"].shape) == (value, shape)
        assert scored["mcrb"] == faultyris.design(point.scenario, "naive").evaluation.mcrb
    assert ("pattern" in made["surface"].dims) == (key == "sensing.patterns")


def test_points_that_pose_one_problem_get_one_design(monkeypatch):
    asked, real = [], blocks.run_scheme
    monkeypatch.setattr(
        blocks, "run_scheme", lambda *each: asked.append(each[2].name) or real(*each)
    )
    changes = [{}, {"faults.count": 2}, {"evaluation.phase_bits": 3}, {"solver.slack": 0.01}]
    changes += [{"scatterer.relative_gain_db": -3}, {"bs.power_dbm": 30}]
    design(Sweep([Point(str(each), None, small(each)) for each in changes]), range(1))
    assert (asked.count("perfect"), asked.count("naive")) == (2, 4)


def test_a_replaced_file_of_designs_is_scored_by_its_labels():
    design(sweep := along("faults.count", [2, 5]))
    before = evaluate(sweep)
    designs = xarray.load_dataset("naive.nc").sel(point=[5, 2], trial=[3, 2])
    share = xarray.DataArray([0.5, 0.25], coords={"point": [5, 2]})
    own = designs[["surface", "assumed_surface"]].assign(
        beamformers=(share**0.5 * designs["beamformers"]).transpose("user", ...),
        sensing_covariance=designs["sensing_covariance"] * share,
    )
    own.drop_encoding().to_netcdf("naive.nc")
    for old, new, factor in zip(before, evaluate(sweep), (4, 2), strict=True):
        assert_allclose(new["mcrb"], factor * old["mcrb"], rtol=1e-6)


def test_a_replaced_design_cannot_move_a_faulty_element():
    design(sweep := along("faults.count", [5]))
    [before], designs = evaluate(sweep), xarray.load_dataset("naive.nc")
    designs["surface"] = designs["assumed_surface"]
    designs.to_netcdf("naive.nc")
    assert_array_equal(evaluate(sweep)[0]["mcrb"], before["mcrb"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.sel(point=[2]), "naive.nc: must hold point 5, with the trials 2 to 3"),
        (lambda data: data.sel(trial=[2]), "naive.nc: must hold point 2, with the trials 2 to 3"),
        (lambda data: data.drop_vars("beamformers"), "point 2, trial 2: has no variable 'beamf"),
        (lambda data: data.isel(element=slice(9)), r"point 2, trial 2: surface: has shape \(9,\)"),
        (lambda data: data.assign(surface=data.surface.where(data.trial < 3)), "trial 3: .*NaN"),
    ],
)
def test_a_replaced_file_that_does_not_fit_is_refused_with_its_place(change, message):
    design(sweep := along("faults.count", [2, 5]))
    change(xarray.load_dataset("naive.nc")).to_netcdf("naive.nc")
    with pytest.raises(faultyris.InputError, match=message):
        evaluate(sweep)


def test_designs_are_made_for_the_stored_systems():
    design(sweep := along("faults.count", [4]))
    [before], systems = evaluate(sweep), xarray.load_dataset("systems.nc")
    systems["bs_ris_channel"] *= 2
    systems["angle_uncertainty"] *= 2  # and not its exact copy in radians
    systems.to_netcdf("systems.nc")
    [after] = evaluate(sweep)
    assert_allclose(after["mcrb"], before["mcrb"] / 16, rtol=1e-6)  # the echo passes H twice
    assert_allclose(after["prior_error"], 4 * before["prior_error"])


def test_a_truncated_file_is_named():
    design(sweep := along("faults.count", [4]), range(1))
    os.truncate("naive.nc", 2000)
    with pytest.raises(faultyris.StorageError, match="naive.nc: is damaged.* Delete it"):
        evaluate(sweep, range(1))


def test_a_summary_counts_an_infeasible_point_and_does_not_depend_on_the_blocks():
    sweep = along("bs.power_dbm", [-40, 33])
    variables = [name for name in EVALUATED if name != "seconds"]
    contents = Contents({"naive": "Naive"}, 3, variables, axis="Power", key="bs.power_dbm")

    def summary(*trials):
        results = []
        for block in trials:
            design(sweep, block)
            results += [(point, "naive", data) for point, data in enumerate(evaluate(sweep, block))]
        return summarise(sweep, contents, results)

    netcdf.save(Path("summary.nc"), summary(range(2), range(2, 3)))
    data = open_summary("summary.nc")
    xarray.testing.assert_equal(data, summary(range(3)))
    found = counts(data).sel(scheme="naive")
    assert found["infeasible"].values.tolist() == [3, 0] and found["ok"].values.tolist() == [0, 3]
    assert data["mcrb"].sel(point=-40).isnull().all() and data["point"].units == "dBm"
    assert "power limits" in data["cause"].sel(point=-40, scheme="naive", trial=0).item()
    assert data["stop_count"].sum(["scheme", "reason"]).values.tolist() == [0, 3]


def test_points_on_two_curves_keep_their_value_and_their_curve():
    points = points_along(small(), "faults.count", [2, 5])
    sweep = Sweep([replace(point, curve=curve) for curve in ("a", "b") for point in points])
    write_yaml("sweep.yaml", sweep.settings())
    assert read_sweep(Path("sweep.yaml")).points == sweep.points
    write_block(Path("systems.nc"), sweep, draw_systems(sweep, range(1)))
    found = xarray.load_dataset("systems.nc").sel(point="5, b")
    assert (found["point_value"], found["point_curve"], found["faulty"].sum()) == (5, "b", 5)


def fewer_users(system):
    return replace(system, ris_user_channel=system.ris_user_channel[: system.trial - 1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda system: 1 / 0, r"system: point 4, trial 2: ZeroDivision.*test_blocks.py, line"),
        (lambda system: None, "must be a System"),
        (partial(replace, faulty=np.zeros(3, bool)), r"system.faulty: has shape \(3,\)"),
        (fewer_users, "trial 3: its arrays differ in size"),
    ],
)
def test_a_function_of_a_system_that_goes_wrong_is_refused(change, message):
    with pytest.raises(faultyris.InputError, match=message):
        draw_systems(replace(along("faults.count", [4]), system=change), TRIALS)
