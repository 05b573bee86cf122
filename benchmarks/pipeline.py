"""Build a preset from nothing, or run some tests, and say where the time and the memory went.

With --against, another checkout does the same straight afterwards, and the last row is the ratio.
It may be of any release from 0.2.0 on.
"""

import argparse
import csv
import ctypes
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from faultyris.store import netcdf
from faultyris.study.bundle import PRESETS, ROOT

TESTS = {"tests": [], "workflow-tests": ["-n", "0", "tests/workflow"]}
PR_SET_CHILD_SUBREAPER = 36


def processor_seconds():
    """Of all the processes started from here, once the last has ended."""
    with suppress(ChildProcessError):
        while True:
            os.wait()
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def timed_in(checkout, *arguments):
    """Seconds by the clock and of the processor, and lines printed, with that checkout's Python."""
    command = [checkout / ".venv/bin/python", "-m", *arguments]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    start, before = time.perf_counter(), processor_seconds()
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    wall = time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return wall, processor_seconds() - before, len((done.stdout + done.stderr).splitlines())


def build(checkout, options, directory):
    if (directory / "results").exists():
        sys.exit(f"{directory} has results already; name an empty directory")
    # Releases ship different numbers of snapshots, and both must do the same work.
    arguments = ["snakemake", "figures/all", "--config", "scenario={sensing: {snapshots: 1e6}}"]
    arguments += ["--cores", str(options.cores), "--directory", directory]
    if preset := PRESETS[options.what]:
        arguments += ["--configfile", checkout / "config" / preset.name]
    wall, processor, lines = timed_in(checkout, *arguments)
    stored = (netcdf.load(path, ()).attrs for path in directory.glob("results/**/*.nc"))
    numerical = sum(np.sum(each.get("seconds", 0)) for each in stored)  # a summary has none
    logs = [path.read_text().splitlines() for path in directory.glob("logs/**/*.tsv")]
    memory = [next(csv.DictReader(lines, delimiter="\t"))["max_rss"] for lines in logs]
    return {
        "Minutes": wall / 60,
        "Core-minutes": processor / 60,
        "Minutes in trials": numerical / 60,
        "Overhead (%)": 100 * (1 - numerical / (options.cores * wall)),
        "Jobs": len(list(directory.glob("logs/**/*.log"))),
        "Lines printed": lines,
        "Largest job (MB)": max(float(each) for each in memory if each != "NA"),
        "Seconds with nothing to do": timed_in(checkout, *arguments)[0],
    }


def measure(options, checkout, name):
    # As after a first run, even where PYTHONDONTWRITEBYTECODE is set.
    timed_in(checkout, "compileall", "-q", "src", "scripts")
    if options.what in TESTS:
        wall, processor, _ = timed_in(checkout, "pytest", *TESTS[options.what])
        return {"Minutes": wall / 60, "Core-minutes": processor / 60}
    return build(checkout, options, options.directory.absolute() / name)


def main(options):
    # A background command ignores Ctrl-C, and the tests of interrupts would then fail.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if sys.platform == "linux":  # to count the processes whose parent does not wait for them
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    ours = measure(options, ROOT, "ours")
    rows = [{"Checkout": "this one"} | ours]
    if options.against:
        print_table(rows)
        other = measure(options, options.against.absolute(), "other")
        rows.append({"Checkout": "the other"} | other)
        rows.append({"Checkout": "ratio"} | {name: ours[name] / other[name] for name in ours})
    print_table(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=[*PRESETS, *TESTS], help="a preset, or some tests")
    parser.add_argument("directory", type=Path, nargs="?", default=Path("results/benchmark"))
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="after `uv sync` in it")
    parser.add_argument("--cores", type=int, default=2)
    main(parser.parse_args())
