"""What names a sweep's folder, what its jobs ask for, and what is refused before any work."""

import shutil
import sys
from pathlib import Path

import pytest

import faultyris
from faultyris.cli.plan import Plan
from faultyris.study import cost
from tests.support import planned

OWN = """
def design(task, factor=1.0): ...
def metric(result): ...
def system(system): ...
"""


@pytest.fixture(autouse=True)
def _own_file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "mine.py").write_text(OWN)
    (tmp_path / "map.csv").write_text("row,column\n1,1")


@pytest.mark.parametrize(
    ("config", "same"),
    [
        ("trials: 9\ntrials_per_job: 2", True),
        ("schemes: [regional]\ncustom_schemes: {mine: {file: mine.py}}", True),
        ("custom_metrics: {mine: {file: mine.py}}\nstyle.font_size_pt: 9", True),
        ("sweeps.mcrb_vs_users.values: [2]\nsweeps.mcrb_vs_power.label: Watts", True),
        ("sweeps.mcrb_vs_power.values: [27]", False),
        ("scenario.seed: 1", False),
        ("system: {file: mine.py}", False),
    ],
)
def test_a_folder_is_named_by_its_points_and_not_by_schemes_or_trials(config, same, tmp_path):
    usual, other = planned(tmp_path), planned(tmp_path, config)
    assert (usual.folders["mcrb_vs_power"] == other.folders["mcrb_vs_power"]) == same


def test_a_study_that_is_moved_keeps_the_names_of_its_results(tmp_path_factory, tmp_path):
    config = "scenario.faults.file: map.csv\nsystem: {file: mine.py}\n"
    config += "custom_schemes: {mine: {file: mine.py, inputs: [map.csv]}}"
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("elsewhere") / "study")
    here, there = planned(tmp_path, config), planned(moved / ".." / "study", config)
    assert (here.folders, here.config_file) == (there.folders, there.config_file)
    assert Plan(there.study, moved).folders == here.folders
    assert here.own_scheme("mine") == there.own_scheme("mine")


def test_a_scheme_that_cannot_use_states_is_refused_only_for_the_figures_that_need_it(tmp_path):
    on_states = planned(tmp_path, "scenario.ris.bits: 2\nschemes: [naive]")
    with pytest.raises(faultyris.InputError, match="convergence: proposed cannot"):
        on_states.require_possible("convergence")
    on_states.require_possible("mcrb_vs_power")
    assert [each.name for each in on_states.designed("mcrb_vs_power")] == ["naive", "perfect"]


def test_a_job_asks_for_more_as_its_problem_grows(tmp_path):
    usual, large = (planned(tmp_path, text) for text in ("trials: 5", "scenario.ris.rows: 40"))
    scheme = usual.schemes["proposed"]
    for need in (cost.working_mb, cost.design_seconds):
        assert need(usual.sweeps["convergence"], scheme) < need(large.sweeps["convergence"], scheme)
    assert cost.minutes_to_request(0.1) > 5


def test_a_job_asks_for_the_memory_that_clarabel_takes_at_the_papers_size(tmp_path):
    pytest.importorskip("cvxpy")
    plan = planned(tmp_path, "scenario.solver.backend: clarabel")
    sweep = plan.sweeps["mcrb_vs_power"]
    assert cost.working_mb(sweep, plan.schemes["proposed"]) > 34_000
    assert cost.working_mb(sweep, plan.schemes["naive"]) < 1000


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("custom_schemes: {a: {file: mine.py, params: {fact: 2}}}", "custom_schemes.a: .*'fact'"),
        ("custom_schemes: {a: {file: mine.py, inputs: [x]}}", "custom_schemes.a.inputs: .*no such"),
        (
            "custom_metrics: {a: {file: mine.py, function: f}}",
            "custom_metrics.a: .*no function 'f'",
        ),
        ("custom_metrics: {mcrb: {file: mine.py}}", "custom_metrics.mcrb: is the name of one of"),
        ("custom_metrics: {a: {file: map.csv}}", "custom_metrics.a.*must be a Python file"),
        ("system: {file: other.py}", "system: .*other.py: no such file"),
        ("system: {file: exits.py}", r"system: .*it called exit\(3\) \(at exits.py, line 1"),
    ],
)
def test_a_users_function_is_checked_before_any_work(config, message, tmp_path):
    Path(tmp_path / "exits.py").write_text("raise SystemExit(3)")
    with pytest.raises(faultyris.InputError, match=f"config.yaml, line 1: {message}"):
        planned(tmp_path, config)
