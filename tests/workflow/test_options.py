"""Snakemake's standard options do what its manual says, and a run survives its mishaps."""

import csv
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import xarray
from numpy.testing import assert_allclose
from snakemake_interface_logger_plugins.common import LogEvent

from faultyris.cli.lock import lock_directory
from faultyris.study.summary import open_summary
from snakemake_logger_plugin_faultyris import LogHandler, LogHandlerSettings
from tests.support import ROOT, jobs_run, run, snakemake_command, tables, wait_for

pytestmark = pytest.mark.xdist_group("options")  # they share one small run

FIGURE, SUMMARY = "figures/own.png", "results/summaries/own.nc"
CONFIG = """
schemes: [mine]
custom_schemes:
  mine: {file: mine.py, label: '=$1 <b>_x', params: {say: "it's in"}, inputs: [weights.txt]}
custom_metrics: {faults: {file: metric.py, label: Faults}}
system: {file: system.py}
sweeps:
  own: {key: faults.count, values: [4]}
  mcrb_vs_faults:
  mcrb_vs_elements:
  mcrb_vs_power:
  mcrb_vs_users:
  mcrb_vs_sinr:
"""
# What it does depends on a variable that no digest knows of, as a licence does.
SCHEME = """
import os, pathlib, sys, time
import channels  # the user's own, though one of our scripts has that name

def design(task, say, gain=1):
    mishap = os.environ.get("MISHAP") if task.system.trial == 1 else None
    print(say, os.environ.get("CONTAINER"))
    if mishap == "licence":
        sys.exit("the licence has expired")
    if mishap == "hang":
        pathlib.Path("pid").write_text(str(os.getpid()))
        pathlib.Path("hanging").touch()
        time.sleep(100)
    if mishap == "die":
        os.kill(os.getpid(), 9)
    if mishap == "fill":
        with open("filler", "wb", buffering=0) as file:
            try:
                while file.write(bytes(4096)):
                    pass
            except OSError:
                pass
    perfect = task.reference("perfect")
    return task.design(perfect.surface, perfect.beamformers, perfect.sensing_covariance)
"""
SYSTEM = """
from dataclasses import replace

def system(drawn):
    return replace(drawn, faulty=drawn.faulty & (drawn.faulty.cumsum() <= 3))
"""
FILES = {"config.yaml": CONFIG, "mine.py": SCHEME, "system.py": SYSTEM}
FILES |= {"metric.py": "metric = lambda result: result.system.faulty.sum()\n"}
FILES |= {"channels.py": "", "weights.txt": "1"}


def snakemake(directory, *arguments):
    return snakemake_command(directory, *arguments, configs=[directory / "config.yaml"])


def command(directory, *arguments):
    figures = [sys.executable, "-m", "faultyris", "figures", "own", "--preset", "smoke"]
    return [*figures, "--directory", str(directory), *arguments]


def with_mishap(mishap):
    return os.environ | {"MISHAP": mishap}


def results(directory):
    """Each file of a numerical job, with the time at which it was written."""
    files = directory.glob("results/own-*/**/*.nc")
    return {path.relative_to(directory): path.stat().st_mtime_ns for path in files}


def own_designs(directory):
    [path] = directory.glob("results/own-*/designs/mine/0-1.nc")
    return path.relative_to(directory)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """With a TMPDIR that is too long for the address of a socket, as on many clusters."""
    directory, temporary = tmp_path_factory.mktemp("clean"), tmp_path_factory.mktemp("t" * 120)
    for name, text in FILES.items():
        (directory / name).write_text(text)
    run(*snakemake(directory, FIGURE), env=os.environ | {"TMPDIR": str(temporary)})
    return directory


@pytest.fixture
def work(clean, tmp_path):
    return shutil.copytree(clean, tmp_path / "my work")


@pytest.fixture
def unfinished(work):
    """As if the run had got as far as the user's scheme."""
    for folder in (
        work / "figures",
        work / "results/summaries",
        *work.glob("results/*/evaluations"),
    ):
        shutil.rmtree(folder)
    (work / own_designs(work)).unlink()
    return work


def heed_ctrl_c():
    """A shell makes its background commands, and so their children, ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def hanging(arguments, directory):
    """The running command, and the process of its job, once that hangs."""
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        arguments, env=with_mishap("hang"), start_new_session=True, preexec_fn=heed_ctrl_c, **pipes
    ) as process:
        try:
            wait_for((directory / "hanging").exists)
            yield process, psutil.Process(int((directory / "pid").read_text()))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_finishes_without_redoing(directory, clean):
    finished = results(directory)
    assert finished
    jobs = jobs_run(run(*snakemake(directory, SUMMARY)))
    assert jobs == {"optimize": 1, "evaluate": 1, "summarise": 1}
    assert finished.items() <= results(directory).items()
    assert open_summary(directory / SUMMARY).mcrb.equals(open_summary(clean / SUMMARY).mcrb)


def test_a_users_scheme_is_drawn_under_its_label(clean):
    with (clean / "figures/own.csv").open() as file:
        found = {(row["label"], row["ok"]) for row in csv.DictReader(file)}
    assert found == {("'=$1 <b>_x", "2")}


def test_a_users_metric_is_computed_on_their_system_and_warnings_are_counted(clean):
    faults = open_summary(clean / SUMMARY)["faults"]
    assert (faults == 3).all() and faults.long_name == "Faults"
    said = run(*command(clean)).stdout
    assert "Nothing to be done" in said
    assert (
        len(re.findall(r"2 trials \(mine 2\) .*\n  The design breaks its constraints", said)) == 1
    )


def test_every_numerical_job_has_a_log_and_snakemakes_benchmark(clean):
    assert len(results(clean)) == 4
    for path in results(clean):
        log = clean / "logs" / path.relative_to("results")
        assert "trial 1: ok" in log.with_suffix(".log").read_text()
        with log.with_suffix(".tsv").open() as file:
            assert float(next(csv.DictReader(file, delimiter="\t"))["max_rss"]) > 0


def test_a_failed_trial_stays_visible_until_the_printed_option_tries_it_again(work):
    forced = ["--forcerun", str(own_designs(work))]
    failed = run(*snakemake(work, SUMMARY, *forced), env=with_mishap("licence"))
    assert "1 failed" in failed.stdout and "the licence has expired) (at mine.py" in failed.stdout
    assert open_summary(work / SUMMARY).status.values.ravel().tolist() == ["ok", "failed"]

    again = run(*command(work))  # which draws the figure, and tries nothing again
    assert "1 failed" in again.stdout
    advice = re.search("again, add: (.*)", again.stdout)[1].split()
    assert advice == forced
    assert "0 failed" in run(*snakemake(work, SUMMARY, *advice)).stdout


def test_going_back_to_a_setting_goes_back_to_its_numbers_and_designs_nothing(work, clean):
    other = run(*snakemake(work, SUMMARY, "--config", "scenario={seed: 1}"))
    assert not open_summary(work / SUMMARY).mcrb.equals(open_summary(clean / SUMMARY).mcrb)
    assert "Still in figures/, from other settings: own." in other.stdout
    assert jobs_run(run(*snakemake(work, SUMMARY))) == {"summarise": 1}
    assert open_summary(work / SUMMARY).equals(open_summary(clean / SUMMARY))


def test_a_replaced_file_of_designs_is_scored_and_drawn(work, clean):
    designs = xarray.load_dataset(work / own_designs(work))
    designs["beamformers"] /= 2
    designs["sensing_covariance"] /= 4
    designs.to_netcdf(work / own_designs(work))
    assert jobs_run(run(*snakemake(work, FIGURE))) == {"evaluate": 1, "summarise": 1, "plot": 1}
    assert_allclose(*(open_summary(work / SUMMARY).mcrb, 4 * open_summary(clean / SUMMARY).mcrb))
    assert tables(work) != tables(clean)


@pytest.mark.parametrize(
    ("file", "edit", "rules"),
    [
        ("channels.py", "# A remark.", {"optimize", "evaluate", "summarise"}),
        ("weights.txt", "2", {"optimize", "evaluate", "summarise"}),
        (
            "config.yaml",
            "custom_schemes.mine.params.gain: 2",
            {"optimize", "evaluate", "summarise"},
        ),
        ("metric.py", "# A remark.", {"evaluate", "summarise"}),
    ],
)
def test_an_edit_to_a_users_file_runs_only_what_depends_on_it(work, file, edit, rules):
    with (work / file).open("a") as text:
        text.write(edit)
    assert jobs_run(run(*snakemake(work, SUMMARY, "--dry-run"))) == dict.fromkeys(rules, 1)


def test_touch_saves_a_study_that_was_copied_without_its_times_and_records(work):
    shutil.rmtree(work / ".snakemake")
    (work / "mine.py").touch()
    assert "optimize" in jobs_run(run(*command(work, "--dry-run")))
    run(*command(work, "--touch"))
    assert jobs_run(run(*snakemake(work, FIGURE, "--dry-run"))) == {}


def test_delete_all_output_leaves_no_result(work):
    run(*snakemake(work, FIGURE, "--delete-all-output"))
    assert not [path for path in work.glob("[rf]*/**/*") if path.is_file()]


def test_forcing_without_hooks_computes_all_again_and_in_the_container_that_is_named(work):
    # A stand-in for Apptainer, which runs the job's command with a mark in its environment.
    mock = work / "bin" / "apptainer"
    mock.parent.mkdir()
    mock.write_text(
        '#!/bin/bash\nif [ "$1" = --version ]; then echo apptainer version 1.4.0; exit; fi\n'
        'CONTAINER=mock exec bash -c "${@: -1}"\n'
    )
    mock.chmod(0o755)
    (work / "image.sif").touch()
    (work / "Snakefile").write_text(f'container: "image.sif"\ninclude: "{ROOT / "Snakefile"}"\n')
    before = {path: time for path, time in results(work).items() if "evaluations" not in path.parts}
    target = str(own_designs(work))
    options = [target, "--forceall", "--no-hooks", "--sdm", "apptainer"]
    path = os.pathsep.join([str(mock.parent), str(Path(sys.executable).parent), os.defpath])
    run(*snakemake(work, *options), "-s", work / "Snakefile", env=os.environ | {"PATH": path})
    assert not before.items() & results(work).items() and before.keys() <= results(work).keys()
    assert "it's in mock" in next(work.glob("logs/*/designs/mine/*.log")).read_text()


def test_as_a_module_it_takes_the_config_that_it_is_given_and_the_lock(tmp_path):
    (tmp_path / "outer.yaml").write_text("samples: [a]\nris: {trials: 7}\n")
    (tmp_path / "Snakefile").write_text(
        'configfile: "outer.yaml"\n'
        f'module ris:\n    snakefile: "{ROOT / "workflow/Snakefile"}"\n    config: config["ris"]\n'
        "use rule * from ris\n"
    )
    outer = [sys.executable, "-m", "snakemake", "figures/convergence.pdf", "--nolock", "-c1"]
    with lock_directory(tmp_path):
        done, refused = run(*outer, "-n", cwd=tmp_path), run(*outer, cwd=tmp_path, check=False)
    assert set(re.findall(r"designs/proposed/(\d+-\d+)", done.stdout)) == {"0-6"}
    assert refused.returncode and "another run is using this directory" in refused.stderr


def test_planning_writes_nothing_reads_json_with_tabs_and_keeps_every_command_short(tmp_path):
    (tmp_path / "config.yaml").write_text('{\n\t"trials": 300,\n\t"trials_per_job": 5\n}')
    said = run(*snakemake(tmp_path, "figures/mcrb_vs_power.pdf", "--dry-run", "-p")).stdout
    commands = [line for line in said.splitlines() if line.endswith(" 2>&1")]
    assert len(commands) == 60 * 9 + 2 and max(map(len, commands)) < 2000  # cmd.exe takes 8191
    assert {path.name for path in tmp_path.iterdir()} == {"config.yaml", ".snakemake"}


def test_bad_input_is_refused_before_any_job_with_status_2(tmp_path):
    (tmp_path / "config.yaml").write_text("trials: 1\ntrials: 2\n")
    done = run(*snakemake(tmp_path), check=False)
    assert done.returncode == 2
    assert "config.yaml, line 2: trials: is repeated" in done.stderr
    assert "Traceback" not in done.stderr and not (tmp_path / "results").exists()


def test_after_kills_of_snakemake_alone_and_of_its_group_no_job_lives_on(unfinished, clean):
    with hanging(snakemake(unfinished, SUMMARY), unfinished) as (process, job):
        second = run(*snakemake(unfinished, SUMMARY), check=False)
        assert second.returncode and "another run is using this directory" in second.stderr
        process.kill()
        wait_for(lambda: has_ended(job), seconds=30)
    (unfinished / "hanging").unlink()
    with hanging(snakemake(unfinished, SUMMARY), unfinished) as (process, job):
        os.killpg(process.pid, signal.SIGKILL)
    assert_finishes_without_redoing(unfinished, clean)


def test_ctrl_c_ends_the_command_with_one_line(unfinished):
    with hanging(command(unfinished), unfinished) as (process, job):
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=60)[1]
        assert process.returncode == 130 and has_ended(job)
    assert said.count("faultyris: ") == 1 and "faultyris: interrupted" in said
    assert not any(word in said for word in ("Traceback", "Exception", "memory"))


def test_no_job_outlives_the_command(unfinished):
    with hanging(command(unfinished), unfinished) as (process, job):
        process.kill()
        wait_for(lambda: has_ended(job), seconds=30)


def test_a_schedulers_own_words_for_a_failure_are_passed_on(tmp_path, capsys):
    (log := tmp_path / "job.log").write_text("trial 0: ok")
    shown = ("verbose", "dryrun", "printshellcmds", "debug_dag", "show_failed_logs", "stdout")
    common = SimpleNamespace(**dict.fromkeys(shown, False))
    handler = LogHandler(common, LogHandlerSettings())
    fields = {"event": LogEvent.JOB_ERROR, "log": [log], "rule_name": "optimize", "indent": False}
    handler.emit(logging.makeLogRecord(fields | {"rule_msg": "SLURM status is: 'TIMEOUT'."}))
    said = capsys.readouterr().err
    assert "'TIMEOUT'" in said and "memory" not in said


def test_a_job_that_the_system_kills_is_named(unfinished):
    killed = run(*snakemake(unfinished, SUMMARY), check=False, env=with_mishap("die"))
    assert killed.returncode == 1
    assert "memory may have run out" in killed.stderr and "designs/mine/0-1.log" in killed.stderr


def test_a_full_disk_is_named_and_loses_no_finished_work(unfinished, clean, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]
    if not shutil.which("mount") or run(*mount, check=False).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        shutil.copytree(unfinished, disk, dirs_exist_ok=True)
        full = run(*snakemake(disk, SUMMARY), check=False, env=with_mishap("fill"))
        assert full.returncode == 1 and "the disk is full" in full.stderr
        (disk / "filler").unlink()
        assert_finishes_without_redoing(disk, clean)
    finally:
        run("umount", "--lazy", disk)
