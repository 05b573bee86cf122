"""How many faults the diagnosis finds, and how many sound elements it accuses.

python -m benchmarks.diagnosis              in simulation, at the paper's point
python -m benchmarks.diagnosis LOG.npz      on a log whose array `exists` is false for dead elements
"""

import argparse
import logging
import time
from pathlib import Path

import numpy as np

import faultyris
from faultyris.bench.patterns import simulated_responses
from faultyris.readers.array_file import ArrayFile
from faultyris.readers.log_file import read_log
from faultyris.study.diagnosis import SNR_DB, with_errors
from faultyris.units import from_db

PATTERNS = 64


def mistakes(found, dead):
    """The faults found, the false alarms, and the faults that are called working."""
    verdict = found["verdict"].values
    accused = verdict == "faulty"
    return (accused & dead).sum(), (accused & ~dead).sum(), ((verdict == "working") & dead).sum()


def measured(path: Path, truth: str, subsets: int) -> None:
    log = read_log(path, faultyris.load_scenario())
    dead = ArrayFile(path).load(truth).ravel() == 0
    kind = "response" if np.iscomplexobj(log.readings) else "power_dbm"
    links, random = log.readings.shape[1], np.random.default_rng(0)
    cases = {f"all {links}": [np.arange(links)]}
    if links > 5:
        cases["5 at random"] = [random.choice(links, 5, replace=False) for _ in range(subsets)]
        cases["5 adjacent"] = [np.arange(first, first + 5) for first in range(links - 4)][:subsets]
    cases["1"] = random.permutation(links)[:subsets, None]
    print(f"| Links | Runs | Found, of {dead.sum()} | False alarms | Called working | CPU s |")
    print("|---|---|---|---|---|---|")
    for name, choices in cases.items():
        start = time.process_time()
        found = [faultyris.diagnose(log.patterns, **{kind: log.readings[:, c]}) for c in choices]
        seconds = (time.process_time() - start) / len(choices)
        counts = np.array([mistakes(each, dead) for each in found]).T
        cells = " | ".join(f"{c.mean():.2f} ({c.min()} to {c.max()})" for c in counts)
        print(f"| {name} | {len(choices)} | {cells} | {seconds:.1f} |", flush=True)


def simulated(trials: int) -> None:
    scenario = faultyris.load_scenario(overrides={"ris.bits": 1})
    patterns = faultyris.probe_patterns(scenario, PATTERNS)
    print(f"| Users | Channel error | Exact, of {trials} | Mean missed | Mean false alarms |")
    print("|---|---|---|---|---|")
    for users, error_db in [(4, -np.inf), (1, -np.inf), (4, -15), (1, -15)]:
        known = faultyris.load_scenario(overrides={"ris.bits": 1, "users.count": users})
        counts = []
        for trial in range(trials):
            system = with_errors(faultyris.draw_system(known, trial), error_db)
            readings = simulated_responses(
                system, patterns, from_db(SNR_DB), system.random("noise")
            )
            found = faultyris.diagnose(patterns, response=readings, scenario=known, trial=trial)
            counts.append(mistakes(found, system.faulty))
        found, false, _ = np.transpose(counts)
        missed = scenario.faults.count - found
        exact = np.sum(missed + false == 0)
        print(f"| {users} | {error_db} dB | {exact} | {missed.mean():.2f} | {false.mean():.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", nargs="?", type=Path, help="a file of arrays")
    parser.add_argument("--truth", default="exists", help="its array that is 0 for dead elements")
    parser.add_argument("--runs", type=int, default=50, help="trials, or subsets of the links")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    measured(options.log, options.truth, options.runs) if options.log else simulated(options.runs)
