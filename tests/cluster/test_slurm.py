"""On a real scheduler. tools/slurm_check.sh starts one and runs this."""

import subprocess
from pathlib import Path

import pytest

from tests.support import ROOT, run, snakemake_command, tables, wait_for

pytestmark = pytest.mark.slurm

QUICK_POLLS = ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"]
# Each submission starts a Snakemake of its own, so the whole DAG would take minutes.
TARGET = "figures/convergence.pdf"
CONFIG = "custom_schemes: {mine: {file: mine.py}}"
SCHEME = """
import os, pathlib, time

def design(task):
    mark = pathlib.Path("first submission")
    if "SLURM_JOB_ID" in os.environ and not mark.exists():
        pathlib.Path("id").write_text(os.environ["SLURM_JOB_ID"])
        pathlib.Path("id").rename(mark)
        time.sleep(600)
    return task.reference("perfect")
"""


def queue(states, fields):
    return run("squeue", "--noheader", f"--states={states}", f"--format={fields}").stdout.split()


def test_a_run_without_accounting_survives_scancel_and_gives_the_numbers_of_a_local_run(tmp_path):
    assert "ClusterName=faultyris" in Path("/etc/slurm/slurm.conf").read_text()
    local, cluster, profile = (tmp_path / name for name in ("local", "cluster", "profile"))
    (tmp_path / "config.yaml").write_text(CONFIG)
    (tmp_path / "mine.py").write_text(SCHEME)
    profile.mkdir()
    shipped = (ROOT / "workflow/profiles/slurm/config.yaml").read_text()
    (profile / "config.yaml").write_text(shipped.replace("# slurm-status", "slurm-status"))

    def command(directory, *options):
        return snakemake_command(directory, TARGET, *options, configs=[tmp_path / "config.yaml"])

    def designs():
        files = cluster.glob("results/convergence-*/designs/perfect/*.nc")
        return {path: path.stat().st_mtime_ns for path in files}

    submitting = command(cluster, "--profile", str(profile), *QUICK_POLLS)
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(submitting, stdout=log, stderr=log) as driver,
    ):
        try:
            wait_for(lambda: (cluster / "first submission").exists() or driver.poll(), 600)
            assert driver.poll() is None, (tmp_path / "log").read_text()
            victim, finished = (cluster / "first submission").read_text(), designs()
            run("scancel", victim)
            assert driver.wait(timeout=1800) == 0, (tmp_path / "log").read_text()
        finally:
            driver.terminate()

    assert queue("CANCELLED", "%i") == [victim]
    assert len(queue("COMPLETED", "%i")) == 5  # the channels, three schemes, and the figure
    assert finished and finished == designs()
    asked = int(queue("CANCELLED", "%m")[0].removesuffix("M"))
    assert f"{2 * asked}M" in queue("COMPLETED", "%m")

    run(*command(local))
    assert tables(cluster) == tables(local) != {}
