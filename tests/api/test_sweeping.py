import linecache
import os
import signal
import sys
import threading
import time
from collections import Counter
from dataclasses import fields, replace
from functools import partial

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_info

import faultyris
from faultyris.study import blocks
from tests.support import SMALL, small, small_result

sweep = partial(faultyris.sweep, cores=1, progress=False)


def scaled(task, factor=1.0):
    perfect = task.reference("perfect")
    return task.design(perfect.surface, factor * perfect.beamformers, perfect.sensing_covariance)


@pytest.fixture
def designs(monkeypatch):
    """Counts the designs that the sweep asks for, by scheme."""
    counts, real = Counter(), blocks.run_scheme

    def counted(system, settings, scheme, stored):
        def finished(name):
            found = stored(name)
            counts[name] += found is None
            return found

        counts[scheme.name] += 1
        return real(system, settings, scheme, finished)

    monkeypatch.setattr(blocks, "run_scheme", counted)
    return counts


def test_the_numbers_are_those_of_design_on_a_grid_in_the_order_given(designs):
    grid = {"faults.count": np.array([4, 0]), "faults.pattern": ["random", "block", "rows"]}
    data = sweep(small(), grid, ["perfect", "naive"], 2)
    assert designs == {"perfect": 2, "naive": 8}  # with no faults, their pattern is nothing
    assert data["mcrb"].dims == ("faults_count", "faults_pattern", "scheme", "trial")
    assert data["faults_count"].values.tolist() == [4, 0]
    found = data.sel(faults_count=4, faults_pattern="block", scheme="naive", trial=1)
    expected = faultyris.design(small({"faults.pattern": "block"}), "naive", 1).to_dataset()
    for field in fields(faultyris.Evaluation):
        assert_array_equal(found[field.name], expected[field.name])
        assert found[field.name].units == expected[field.name].units
    assert (
        data["mcrb"].sel(scheme="perfect", trial=0) == small_result("perfect").evaluation.mcrb
    ).all()


def test_a_design_is_shared_between_evaluations_and_with_a_function(designs):
    def borrowed(task):
        return task.reference("naive")

    data = sweep(small(), {"evaluation.phase_bits": [None, 3]}, [borrowed, "naive"], 1)
    assert designs == {"perfect": 1, "naive": 1, "borrowed": 1}
    assert data["evaluation_phase_bits"].values.tolist() == ["null", "3"]
    assert data["mcrb"][0, 0] == data["mcrb"][0, 1] != data["mcrb"][1, 0]


def test_a_function_of_the_system_changes_what_every_scheme_designs_for():
    def dead_row(system):
        faulty = np.arange(system.elements) < 6
        return replace(system, faulty=faulty, fault_values=np.zeros(system.elements))

    data = sweep(small(), {}, "naive", 2, system=dead_row).sel(scheme="naive", trial=1)
    expected = faultyris.design(dead_row(faultyris.draw_system(small(), 1)), "naive").evaluation
    assert data["mcrb"] == expected.mcrb != small_result("naive", 1).evaluation.mcrb


def test_rates_are_those_of_the_sinrs_and_a_users_metric_serves_as_ours_do(caplog):
    def spoiling(result):
        assert isinstance(result, faultyris.Result)
        rate = np.log2(1 + result.evaluation.sinr).sum()
        result.evaluation.sinr[:] = 0
        return rate

    data = sweep(small(), {}, ["perfect", "naive"], 2, metrics={"mine": spoiling})
    rates = np.log2(1 + data["sinr"])
    assert_allclose(data["sum_rate"], rates.sum("user"))
    assert_allclose(data["min_rate"], rates.min("user"))
    assert_allclose(data["min_rate"].sel(scheme="perfect"), np.log2(11), rtol=1e-2)
    assert_array_equal(data["mine"], data["sum_rate"])
    assert data["sum_rate"].units == "bit/s/Hz" and (data["seconds"] > 0).all()
    compare = partial(faultyris.compare, data, "perfect", "naive")
    assert compare("mine", better="higher")["gain"] == compare("sum_rate")["gain"] != 1
    assert_allclose(compare("mine")["gain"], 1 / compare("sum_rate")["gain"])
    assert caplog.text.count("A lower mine counts as better") == 1


def test_a_metric_that_goes_wrong_holds_nan_and_is_told_once_with_its_count(caplog):
    metrics = {"array": lambda result: result.evaluation.sinr, "exits": lambda result: sys.exit()}
    data = sweep(small(), {}, "naive", 2, metrics=metrics)
    assert data["array"].isnull().all() and data["mcrb"].notnull().all()
    for words in ("not ndarray of shape (2,) (at test_sweeping.py", "it called exit()"):
        [told] = [message for message in caplog.messages if words in message]
        assert told.startswith("2 trials (naive 2) have a warning like this one, from naive at")


def test_a_warning_of_design_is_told_once_with_its_count(caplog):
    near = small({"target.position_m": [1.5, 40.5, 5], "channel.carrier_ghz": 2})
    sweep(near, {"faults.count": [2, 3]}, ["perfect", "naive"], 2)
    [expected] = [each for each in faultyris.design(near, "naive").warnings if "far-field" in each]
    [told] = [message for message in caplog.messages if "far-field" in message]
    assert told.startswith("8 trials (perfect 4, naive 4) ") and told.endswith(expected)


def test_ragged_users_lists_and_text_survive_netcdf(tmp_path):
    grid = {"users.count": [0, 2], "scatterer.angles_deg": [None, (10, 20.5)]}
    data = sweep(small(), grid, "naive", 1)
    assert data["scatterer_angles_deg"].values.tolist() == ["null", "[10, 20.5]"]
    for name in ("sinr", "sinr_met"):
        assert data[name].sel(users_count=0).isnull().all()
        assert data[name].sel(users_count=2).notnull().all()
    assert all({"units", "long_name"} <= set(each.attrs) for each in data.variables.values())
    data.to_netcdf(tmp_path / "s.nc")
    xarray.testing.assert_identical(faultyris.load_summary(tmp_path / "s.nc"), data)


def test_a_sweep_with_no_result_and_no_users_still_has_every_variable(tmp_path):
    data = sweep(small({"users.count": 0}), {}, lambda task: None, 1)
    assert data["mcrb"].dims == ("scheme", "trial") and data["slope"].isnull().all()
    data.to_netcdf(tmp_path / "s.nc")


def test_functions_that_share_a_name_stay_apart():
    def naive(task):
        return scaled(task, 0.5)

    lambdas = [lambda task, f=f: scaled(task, f) for f in (0.6, 0.7)]
    data = sweep(small(), {}, [naive, "naive", *lambdas], 1)
    assert data["scheme"].values.tolist() == ["own-naive", "naive", "<lambda>", "<lambda>-2"]
    assert len(np.unique(data["power"])) == 4
    assert sweep(small(), {}, {"half": naive}, 1)["power"].sel(scheme="half") == data["power"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"grid": {"faults.cuont": [1]}}, "did you mean 'faults.count'"),
        ({"grid": {"faults.count": [1, -1]}}, "faults.count=-1"),
        ({"grid": {"faults.count": [1, 20], "ris.rows": [4, 2]}}, "faults.count=20, ris.rows=2"),
        ({"grid": {"faults.count": 3}}, r"such as \[3\]"),
        ({"grid": {"faults.pattern": "block"}}, "must be a list"),
        ({"grid": {"faults.count": []}}, "has no values"),
        ({"grid": {"sensing.snapshots": [100, 1e2]}}, "100 is listed twice"),
        ({"grid": {"faults": [{"count": 1}]}}, "is not a single key"),
        ({"grid": {"ris.bits": [None, 1]}, "schemes": ["as-printed"]}, "cannot design for"),
        ({"schemes": ["naive", "regoinal"]}, "did you mean 'regional'"),
        ({"schemes": ["naive", "naive"]}, "listed twice"),
        ({"schemes": {"naive": scaled}}, "cannot name a function"),
        ({"schemes": [3]}, "a name or a function"),
        ({"schemes": []}, "is empty"),
        ({"system": "mine.py"}, "system: must be a function"),
        ({"metrics": [len]}, "metrics: must map names to functions"),
        ({"metrics": {"mcrb": len}}, "metrics: 'mcrb': is the name of one of our own"),
        ({"metrics": {"a b": len}}, "metrics: 'a b': a metric's name is a word"),
        ({"metrics": {"mine": 3}}, "metrics: 'mine': must be a function"),
        ({"trials": 0}, "trials: must be a whole number"),
        ({"cores": 1.5}, "cores: must be a whole number"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, message, designs):
    with pytest.raises(faultyris.InputError, match=message):
        sweep(small(), **{"grid": {}, "schemes": ["naive"]} | arguments)
    assert not designs


def test_more_trials_than_a_file_has_realisations_are_refused(system, tmp_path, designs):
    np.savez(tmp_path / "c.npz", H=[system.bs_ris_channel] * 3, h=system.ris_user_channel)
    with pytest.raises(faultyris.InputError, match="holds 3 realisations"):
        sweep(small({"channel.file": str(tmp_path / "c.npz")}), {}, "naive", 4)
    assert not designs


def test_each_fault_of_a_function_is_told_with_its_point_and_line(caplog):
    def raises(task):
        return scaled(task, 1 / (2 - int(task.system.faulty.sum())) ** 2)

    def misshapen(task):
        return task.design(np.ones(5))

    def undefined(task):
        made = scaled(task)
        return replace(made, beamformers=made.beamformers * np.nan)

    def greedy(task):
        factor = 3
        return scaled(task, factor)

    def leaves(task):
        sys.exit("no licence")

    schemes = [raises, misshapen, undefined, leaves, greedy]
    data = sweep(small(), {"faults.count": [2, 3]}, schemes, 1)
    assert data["status"].values[..., 0].tolist() == [
        ["failed", "failed", "failed", "failed", "ok"],
        ["ok", "failed", "failed", "failed", "ok"],
    ]
    assert "exceeds the budget" in data["violations"].sel(scheme="greedy")[0].item()
    for scheme, cause, line in [
        ("raises failed", "ZeroDivisionError", "return scaled(task, 1 /"),
        ("misshapen failed", "has shape (5,)", "return task.design(np.ones(5))"),
        ("undefined failed", "NaN", "return replace(made"),
        ("leaves failed", "it called exit(no licence)", 'sys.exit("no licence")'),
    ]:
        [told] = [m for m in caplog.messages if m.startswith(f"{scheme} at point faults.count=2")]
        assert cause in told and line in told and "test_sweeping.py, line" in told
    assert "return scaled(task, factor)" in data["cause"].sel(scheme="greedy")[0].item()


def test_a_design_that_cannot_be_scored_costs_only_its_own_trial():
    def silent(task):
        return task.design(np.ones(24))

    data = sweep(small({"evaluation.phase_bits": 3}), {}, [silent, "naive"], 1)
    assert (data["status"] == "ok").values.ravel().tolist() == [False, True]


def test_a_worker_that_dies_ends_the_sweep_with_a_message(caplog):
    data = sweep(small(), {}, lambda task: os._exit(1), 1, cores=2)
    assert data["status"].item() == "not run" and "A worker died" in caplog.text


def test_an_infeasible_point_is_marked_and_the_others_go_on():
    data = sweep(small(), {"users.sinr_threshold_db": [90, 10]}, "naive", 1)
    assert data["status"].values.ravel().tolist() == ["infeasible", "ok"]
    assert data["mcrb"].isnull().values.ravel().tolist() == [True, False]


def test_an_interrupt_keeps_what_is_finished_and_says_so(caplog, capsys):
    def impatient(task):
        if task.system.trial == 1:
            raise KeyboardInterrupt
        return scaled(task)

    data = sweep(small(), {}, impatient, 3, progress=True)
    assert data["status"].values.tolist() == [["ok", "not run", "not run"]]
    assert "interrupted. 1 of 3 results are finished" in caplog.text
    assert "Sweep 1/3 results" in capsys.readouterr().err


def test_workers_run_a_cells_function_on_one_thread_and_stop_at_an_interrupt(tmp_path, monkeypatch):
    cell = (
        "def mine(task):\n"
        "    assert os.getpid() != main and {p['num_threads'] for p in threadpool_info()} == {1}\n"
        "    if task.system.trial >= 2:\n"
        "        (folder / str(task.system.trial)).touch()\n"
        "        if len(list(folder.iterdir())) == 2:  # so both workers have done with 0 and 1\n"
        "            time.sleep(0.5), os.kill(main, signal.SIGINT)\n"
        "        time.sleep(600)\n"
        "    assert task.system.trial == 0\n"
        "    return task.reference('naive')\n"
    )
    monkeypatch.setitem(linecache.cache, "<cell>", (0, None, cell.splitlines(True), "<cell>"))
    names = {"os": os, "signal": signal, "time": time, "threadpool_info": threadpool_info}
    names |= {"main": os.getpid(), "folder": tmp_path, "__name__": "__main__"}
    exec(compile(cell, "<cell>", "exec"), names)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        data = sweep(small(), {}, [names["mine"]], 4, cores=2).sel(scheme="mine")
    finally:
        signal.signal(signal.SIGINT, before)
    assert data["status"].values.tolist() == ["ok", "failed", "not run", "not run"]
    assert data["mcrb"][0] == small_result("naive").evaluation.mcrb
    assert "line 8: assert task.system.trial == 0" in data["cause"][1].item()


def test_a_function_that_cannot_be_sent_to_a_worker_runs_here(caplog):
    lock = threading.Lock()

    def locking(task):
        with lock:
            return scaled(task)

    assert sweep(small(), {}, locking, 1, cores=2)["status"].item() == "ok"
    assert "Using one core" in caplog.text and "lock" in caplog.text


def test_a_mapping_or_a_path_serves_as_the_scenario(tmp_path):
    (path := tmp_path / "small.yaml").write_text("".join(f"{k}: {v}\n" for k, v in SMALL.items()))
    for scenario in (SMALL, path, str(path)):
        assert sweep(scenario, {}, "naive", 1)["mcrb"] == small_result("naive").evaluation.mcrb


def test_an_ignored_setting_and_unannounced_phases_are_each_told_once(caplog):
    def mirrored(task):
        perfect = task.reference("perfect")
        return task.design(perfect.surface.conj(), perfect.beamformers, perfect.sensing_covariance)

    sweep(small({"solver.echo": "exact"}), {"faults.count": [2, 4]}, [mirrored, scaled], 2)
    assert caplog.text.count("solver.echo is exact and evaluation.echo is not") == 1
    [told] = [message for message in caplog.messages if "is taken to assume" in message]
    assert told.startswith("4 trials (mirrored 4) ")


def test_a_second_sweep_sees_an_edit_to_the_users_module(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def importing(task):
        raise faultyris.InfeasibleError(__import__("edited_between_sweeps").TEXT)

    for text in ("first", "the second"):
        (tmp_path / "edited_between_sweeps.py").write_text(f"TEXT = {text!r}")
        assert sweep(small(), {}, importing, 1, cores=2)["cause"].item().startswith(text)


def test_a_function_of_the_system_may_change_the_number_of_users():
    def first_user_only(system):
        return replace(system, ris_user_channel=system.ris_user_channel[:1])

    data = sweep(small(), {}, "naive", 1, system=first_user_only).sel(scheme="naive", trial=0)
    expected = faultyris.design(first_user_only(faultyris.draw_system(small(), 0)), "naive")
    assert data["status"] == "ok"
    assert_array_equal(data["sinr"], expected.evaluation.sinr)
