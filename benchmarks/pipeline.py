"""Build a preset from nothing, and say where the time and the memory went."""

import argparse
import csv
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from faultyris.store import netcdf
from faultyris.study.bundle import PRESETS, ROOT


def snakemake(options, *more):
    command = [sys.executable, "-m", "snakemake", "figures/all", "--cores", str(options.cores)]
    command += [
        "--snakefile",
        str(ROOT / "Snakefile"),
        "--directory",
        str(options.directory),
        *more,
    ]
    if PRESETS[options.preset]:
        command += ["--configfile", str(PRESETS[options.preset])]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main(options):
    if (options.directory / "results").exists():
        sys.exit(f"{options.directory} has results already; name an empty directory")
    dry, wall = snakemake(options, "--dry-run"), snakemake(options)
    results = options.directory.glob("results/*/*/[0-9]*.nc")
    numerical = sum(np.sum(netcdf.read(path, ()).attributes["seconds"]) for path in results)
    logs = [path.read_text().splitlines() for path in options.directory.glob("logs/**/*.tsv")]
    memory = [next(csv.DictReader(lines, delimiter="\t"))["max_rss"] for lines in logs]
    row = {
        "Preset": options.preset,
        "Jobs": len(logs),
        "Minutes": wall / 60,
        "Numerical core-minutes": numerical / 60,
        "Outside the numerical code (%)": 100 * (1 - numerical / (options.cores * wall)),
        "Largest job (MB)": max(float(each) for each in memory if each != "NA"),
        "Dry run (s)": dry,
    }
    print_table([row])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("preset", choices=list(PRESETS))
    parser.add_argument("directory", type=Path)
    parser.add_argument("--cores", type=int, default=2)
    main(parser.parse_args())
