"""Jobs run in this process: what they store, and what they refuse."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray

import faultyris
from faultyris.cli import outcome
from faultyris.pipeline import digests
from faultyris.pipeline.gather import gather
from faultyris.pipeline.job_file import JobFile, record_provenance
from faultyris.pipeline.runner import run_job
from faultyris.pipeline.steps import Steps
from faultyris.store import netcdf
from faultyris.study.summary import counts, open_summary
from tests.support import ROOT, planned, run

ONE_POINT = """
schemes: [naive]
custom_schemes: {mine: {file: mine.py}}
sweeps: {mcrb_vs_faults: {values: [4]}}
"""
SCHEME = """
from pathlib import Path

def design(task):
    mood = Path("mood").read_text()
    if mood == "edit":
        Path("mine.py").write_text("design = None")
    perfect = task.reference("perfect")
    surface = perfect.surface.conj() if mood == "turn" else perfect.surface
    return task.design(surface, perfect.beamformers)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("mine.py").write_text(SCHEME)
    Path("mood").write_text("")


def build(config, name="mcrb_vs_faults"):
    """The jobs of one summary whose outputs are missing, each from its file."""
    steps = Steps(planned(Path.cwd(), config, "smoke"))
    steps.write_job_files()
    waiting, needed = list(steps.summaries[name].inputs), set()
    while waiting:
        needed.add(folder := waiting.pop())
        waiting += steps.schedule.jobs[folder].inputs
    for folder, job in steps.schedule.jobs.items():
        if folder in needed and not Path(folder).exists():
            inputs = list(map(Path, job.inputs))
            run_job(JobFile.read(job.file.path), job.trials, inputs, Path(folder))
    step, path = steps.summaries[name], steps.plan.summary_path(name)
    record_provenance(step.file.path, step.provenance)
    gather(JobFile.read(step.file.path), list(map(Path, step.inputs)), path)
    return steps.plan, open_summary(path)


def test_a_summary_holds_the_librarys_own_numbers_under_their_labels():
    plan, data = build("schemes: [random, perfect]\nsweeps: {mcrb_vs_faults: {values: [4, 2]}}")
    plain = xarray.load_dataset(plan.summary_path("mcrb_vs_faults"))
    for count, scheme, trial in ((2, "random", 1), (4, "random", 0), (4, "perfect", 1)):
        result = faultyris.design(
            faultyris.load_scenario(ROOT / "config/smoke.yaml", {"faults.count": count}),
            scheme,
            trial,
        )
        scores, stored = result.evaluation, plain.sel(point=count, scheme=scheme, trial=trial)
        assert (stored.mcrb, stored.regional_lb) == (scores.mcrb, scores.regional_lb)
        assert stored.bias == np.degrees(scores.bias)
        assert stored.served_share == scores.sinr_met.sum() / 2
        assert (stored.violations, stored.stop_reason) == (
            scores.violations,
            result.design.stop_reason,
        )
    assert plain.scheme_label.sel(scheme="perfect") == "Perfect (UB)"
    assert plain.mcrb.attrs["units"] == "rad^2"
    xarray.testing.assert_equal(
        plain.mcrb.reset_coords(drop=True), data.mcrb.reset_coords(drop=True)
    )
    for reason in data.reason.values:
        expected = (data.stop_reason == reason).sum("trial")
        assert (data.stop_count.sel(reason=reason) == expected).all()
    assert (data.stop_count.sum("reason") == 2).all()


def test_an_infeasible_point_is_counted_with_its_cause_and_the_run_goes_on():
    _, data = build(
        "schemes: [naive]\nsweeps: {weak: {key: bs.power_dbm, values: [-40, 33]}}", "weak"
    )
    found = counts(data).sel(scheme="naive")
    assert found.infeasible.values.tolist() == [2, 0] and found.ok.values.tolist() == [0, 2]
    assert data.mcrb.sel(point=-40).isnull().all() and data.point.attrs["units"] == "dBm"
    assert "power limits" in data.cause.sel(point=-40, scheme="naive", trial=0).item()


def test_the_numbers_do_not_depend_on_the_size_of_a_block():
    whole, split = (build(f"{ONE_POINT}trials: 3\ntrials_per_job: {n}")[1] for n in (50, 2))
    xarray.testing.assert_equal(whole, split)


def test_designs_are_made_for_the_stored_channels():
    before = build(ONE_POINT)[1].mcrb
    [path] = Path().glob("results/channels/*/*/*.nc")
    table = netcdf.read(path)
    table.values["bs_ris_channel"] *= 2
    netcdf.write(path, table)
    for stage in ("design", "evaluation"):
        shutil.rmtree(f"results/{stage}")
    assert (build(ONE_POINT)[1].mcrb < before / 4).all()  # the echo passes H twice


def test_a_truncated_file_is_named_and_deleting_its_folder_is_enough():
    before = build(ONE_POINT)[1]
    [damaged] = Path().glob("results/design/mine*/*/*.nc")
    os.truncate(damaged, damaged.stat().st_size // 2)
    with pytest.raises(faultyris.StorageError, match=f"{damaged}: is damaged.* {damaged.parent}$"):
        build(ONE_POINT)
    shutil.rmtree(damaged.parent)
    assert build(ONE_POINT)[1].equals(before)


def test_a_job_refuses_libraries_other_than_those_that_name_its_results(monkeypatch):
    build(ONE_POINT)
    monkeypatch.setattr(digests, "version", lambda name: "0.1")
    with pytest.raises(faultyris.StorageError, match="environment has numpy 0.1"):
        JobFile.read(next(Path().glob("jobs/optimize/*")))


def test_a_run_warns_of_ignored_settings_and_of_phases_that_the_receiver_does_not_know():
    Path("mood").write_text("turn")
    plan, _ = build(ONE_POINT + "scenario.solver.echo: exact")
    warnings = outcome.warnings(plan, ["mcrb_vs_faults"])
    assert sum("solver.echo is exact and evaluation.echo is not" in each for each in warnings) == 1
    said = "\n".join(outcome.lines(plan, ["mcrb_vs_faults"], Path(), no_report=True))
    assert said.count("Warning: mine: The receiver is taken to assume") == 1


def test_figures_of_another_preset_are_named_whether_replaced_or_left():
    smoke, paper = (Steps(planned(Path.cwd(), preset=name), name) for name in ("smoke", "paper"))

    def publish(steps, name):
        steps.figures[name].file.write()
        record_provenance(steps.figures[name].file.path, steps.figures[name].provenance)
        Path(f"figures/{name}.png").touch()

    Path("figures").mkdir()
    for name in ("topology", "convergence"):
        publish(paper, name)
    before = outcome.figures_of_other_settings(smoke)
    publish(smoke, "topology")
    replaced, left = outcome.replaced(smoke, before, "smoke")
    assert replaced.startswith("Replaced in figures/, from the preset paper: topology.")
    assert left == "Still in figures/, from the preset paper: convergence."


def test_a_script_says_how_to_run_it_and_refuses_another_kind_of_file():
    script = [sys.executable, ROOT / "scripts/summarise.py"]
    assert "Gather the trials" in run(*script, "--help").stdout
    refused = run(*script, "mine.py", "--out", "a.nc", "--provenance", "b.json", check=False)
    assert (refused.returncode, "mine.py: is no job file" in refused.stderr) == (2, True)


def test_nothing_is_stored_from_code_that_was_edited_during_the_run():
    Path("mood").write_text("edit")
    with pytest.raises(faultyris.StorageError, match="mine.py: was changed during the run"):
        build(ONE_POINT)
    assert not list(Path().glob("results/*/mine*/*/*.nc"))


def test_clean_removes_only_what_no_preset_of_the_config_refers_to(command):
    build(ONE_POINT + "scenario.seed: 1")
    old = set(Path().glob("results/*/*/*/*.nc"))
    build(ONE_POINT)
    kept = set(Path().glob("results/*/*/*/*.nc")) - old
    note = Path(shutil.copy("mood", min(old).with_name("notes.txt")))

    status, output, _ = command("clean", "--dry-run", "--preset", "smoke")
    assert (status, "Would remove 6 folders" in output) == (0, True)
    assert set(Path().glob("results/*/*/*/*.nc")) == old | kept
    assert "Removed 6 folders" in command("clean")[1]
    assert set(Path().glob("results/*/*/*/*.nc")) == kept
    assert note.exists() and Path("results/summaries/mcrb_vs_faults.nc").exists()

    Path("config.yaml").write_text("trails: 2")
    assert command("clean")[0] == 2
    assert set(Path().glob("results/*/*/*/*.nc")) == kept
