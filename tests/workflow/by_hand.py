"""Run every script of the `smoke` preset in one Python, which saves the tests most of their time.

Usage: python by_hand.py, in the directory of the run.
"""

import runpy
import sys

from faultyris.pipeline.launch import checked_plan
from faultyris.pipeline.paths import PLOTS, block_name
from faultyris.pipeline.steps import Steps
from faultyris.study.bundle import CONFIG, SCRIPTS
from faultyris.study.loading import load_study


def script(file, *arguments):
    sys.argv = list(map(str, [SCRIPTS / f"{file.rule}.py", file.path, *arguments]))
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    sys.path.insert(0, str(SCRIPTS))
    steps = Steps(checked_plan(load_study([CONFIG / "config.yaml"], preset="smoke")), "smoke")
    steps.write_job_files()
    for folder, job in steps.schedule.jobs.items():
        script(job.file, *job.inputs, "--trials", block_name(job.trials), "--out", folder)
    for step in steps.summaries.values():
        script(step.file, *step.inputs, "--out", *step.fixed, "--provenance", step.provenance)
    for name, step in steps.plots.items():
        script(step.file, *step.inputs, "--out", PLOTS / name)
    for step in steps.figures.values():
        script(step.file, *step.inputs, "--out", "figures", "--provenance", step.provenance)
