"""How many faults the diagnosis finds, how many false alarms it raises, and what it costs.

python -m benchmarks.diagnosis              in simulation, at the paper's point
python -m benchmarks.diagnosis --speed      time and memory of each mode, on 10 × 10 and 32 × 32
python -m benchmarks.diagnosis LOG.npz      on a log whose array `exists` is false for dead elements
"""

import argparse
import logging
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np

import faultyris
from benchmarks.common import print_table, timed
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
    if links > 10:
        half = links // 2
        cases[f"{half} at random"] = [random.permutation(links)[:half] for _ in range(subsets)]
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


def cost(side, known, coherent):
    """CPU seconds, peak MB and mistakes on the default patterns, with one reading of 0 dBm."""
    logging.disable(logging.WARNING)
    changes = {"ris.rows": side, "ris.columns": side, "ris.bits": 2, "faults.count": side**2 // 5}
    scenario = faultyris.load_scenario(overrides=changes)
    system, patterns = faultyris.draw_system(scenario), faultyris.probe_patterns(scenario)
    random, parts = system.random("noise"), np.array_split(patterns, side)
    rows = np.concatenate([simulated_responses(system, p, from_db(SNR_DB), random) for p in parts])
    rows = rows if known else rows[:, :, :8]
    rows[7] = 1
    readings = {"response": rows} if coherent else {"power_dbm": 20 * np.log10(np.abs(rows))}
    channels = scenario if known else None
    found, seconds = timed(faultyris.diagnose, patterns, scenario=channels, **readings)
    hits, false_alarms, _ = mistakes(found, system.faulty)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return seconds, peak, system.faulty.sum() - hits + false_alarms


def speed() -> None:
    """Four users: all 128 links with known channels, and 32 without. Each run is a new process."""
    rows = []
    for known, coherent in product((False, True), (True, False)):
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
            small, large = (pool.submit(cost, side, known, coherent).result() for side in (10, 32))
        rows.append(
            {
                "Channels": "known" if known else "unknown",
                "Readings": "complex" if coherent else "powers",
                "CPU s, 32 × 32": large[0],
                "Over 10 × 10": large[0] / small[0],
                "Peak MB": large[1],
                "Mistakes": large[2],
            }
        )
    print_table(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", nargs="?", type=Path, help="a file of arrays")
    parser.add_argument("--truth", default="exists", help="its array that is 0 for dead elements")
    parser.add_argument("--runs", type=int, default=50, help="trials, or subsets of the links")
    parser.add_argument("--speed", action="store_true", help="time and memory")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    if options.speed:
        speed()
    elif options.log:
        measured(options.log, options.truth, options.runs)
    else:
        simulated(options.runs)
