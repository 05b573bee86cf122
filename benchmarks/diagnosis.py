"""How many faults the diagnosis finds, how many false alarms it raises, and what it costs.

python -m benchmarks.diagnosis              with known channels, at the paper's point
python -m benchmarks.diagnosis --unknown    in simulation without channels, under several fadings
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
from faultyris.model.streams import complex_normal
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


def fading_bench(room, random):
    """Patterns, readings and the dead elements of a 10 × 10 surface with four states."""
    links, snr_db = random.choice([2, 5, 12, 32]), random.choice([8, 15, 30])
    dead = random.random(100) < random.choice([0, 0, 0.03, 0.1, 0.2, 0.4])
    factor, patterns = random.choice([0, 1, 10]), 1j ** random.integers(4, size=(800, 100))

    def rician(count):
        sight = np.exp(2j * np.pi * random.random((100, count)))
        return (factor**0.5 * sight + complex_normal(random, 100, count)) / (factor + 1) ** 0.5

    channels, actual = rician(links), np.where(dead, 0.8, patterns)
    if room == "a fade that all links share":
        channels *= rician(1)
    elif room == "corners 3 to 12 dB weaker":
        squares = np.linspace(-1, 1, 10) ** 2
        loss_db = random.uniform(3, 12) * np.add.outer(squares, squares).reshape(-1, 1) / 2
        channels *= 10 ** (-loss_db / 20)
    elif room == "coupling of −20 dB":
        grid = actual.reshape(-1, 10, 10)
        near = sum(np.roll(grid, step, axis) for step in (1, -1) for axis in (1, 2))
        actual = actual * (1 + 0.1 * np.exp(2j * np.pi * random.random()) * near.reshape(-1, 100))
    noise = from_db(-snr_db) ** 0.5 * complex_normal(random, 800, links)
    return patterns, actual @ channels + np.linalg.norm(channels, axis=0) * (1 + noise), dead


def unknown(trials: int) -> None:
    """Half of the logs are of powers. Links, SNR, faults and Rice factor vary from log to log."""
    rooms = ("independent fades", "a fade that all links share", "corners 3 to 12 dB weaker")
    rows, random = [], np.random.default_rng(1)
    for room in (*rooms, "coupling of −20 dB"):
        counts = np.zeros(4, dtype=int)
        for trial in range(trials):
            patterns, readings, dead = fading_bench(room, random)
            powers = {"power_dbm": 20 * np.log10(np.abs(readings))}
            found = faultyris.diagnose(patterns, **powers if trial % 2 else {"response": readings})
            counts += (dead.sum(), *mistakes(found, dead))
        names = ("Dead", "Found", "False alarms", "Called working")
        rows.append({"Room": room, **dict(zip(names, counts, strict=True))})
    print_table(rows)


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
    parser.add_argument("--unknown", action="store_true", help="without channels")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    if options.speed:
        speed()
    elif options.unknown:
        unknown(options.runs)
    elif options.log:
        measured(options.log, options.truth, options.runs)
    else:
        simulated(options.runs)
