"""`locate` at the paper's point: its error over the bound, its false alarms, and its time.

Run it as `python -m benchmarks.locate`. It takes about two minutes.
"""

import time
from argparse import ArgumentParser
from dataclasses import replace

import numpy as np

import faultyris

SEQUENCE = {"sensing.patterns": 4, "sensing.snapshots": 10**6, "evaluation.echo": "exact"}
CASES = {
    "4 patterns": ("fault-aware", SEQUENCE),
    "4 patterns, regional": ("regional", SEQUENCE | {"solver.echo": "exact"}),
    "1 pattern": ("fault-aware", SEQUENCE | {"sensing.patterns": 1}),
    "line of sight, one user": (
        "fault-aware",
        SEQUENCE | {"users.count": 1, "channel.bs_ris_k_factor": np.inf},
    ),
    "±15°, 16 patterns": (
        "fault-aware",
        SEQUENCE | {"sensing.patterns": 16, "sensing.angle_uncertainty_deg": 15},
    ),
}
RUNS = 200
FALSE_ALARM, EMPTY_SCENES = 0.05, 400


def accuracy(result: faultyris.Result, snapshots: int) -> str:
    """On targets drawn evenly over the region."""
    system = replace(result.system, snapshots=snapshots)
    result, scores = replace(result, system=system), result.evaluation
    noise_part = scores.regional_mcrb * (10**6 / snapshots - 1)
    bound = np.degrees(np.sqrt(scores.regional_lb + noise_part))
    offsets = system.angle_uncertainty * np.random.default_rng(0).uniform(-1, 1, (RUNS, 2))
    targets = np.degrees(system.target_angles + offsets)
    echoes = [faultyris.simulate_echo(result, at, seed=seed) for seed, at in enumerate(targets)]
    found, seconds = [], []
    for echo in echoes:
        start = time.process_time()
        found.append(faultyris.locate(result, echo))
        seconds.append(time.process_time() - start)
    errors = [(each.elevation_deg, each.azimuth_deg) for each in found] - targets
    error = np.sqrt((errors**2).sum(axis=1).mean())
    predicted = np.sqrt(np.mean([each.error_deg**2 for each in found]))
    return (
        f"T = {snapshots:.0e}: {error:.2g}°, {error / bound:.2f} of the bound and "
        f"{error / predicted:.2f} of error_deg; {sum(bool(each.warnings) for each in found)} of "
        f"{RUNS} warned; first call {seconds[0]:.2f} s, then {1e3 * np.median(seconds):.0f} ms"
    )


def false_alarms(result: faultyris.Result) -> str:
    """A second empty scene is the background, since the scatterer's echo is no noise."""
    count = 0
    for run in range(EMPTY_SCENES):
        scenes = (faultyris.simulate_echo(result, None, seed=2 * run + n) for n in (0, 1))
        count += faultyris.locate(result, *scenes, false_alarm=FALSE_ALARM).detected
    return f"{count} false alarms, where {FALSE_ALARM * EMPTY_SCENES:.0f} are expected"


def main() -> None:
    ArgumentParser(description=__doc__).parse_args()
    for name, (scheme, settings) in CASES.items():
        result = faultyris.design(settings, scheme)
        print(f"{name} (the bounds hold from T = {result.evaluation.threshold_snapshots:.1e})")
        for snapshots in 10**4, 10**6:
            print(" ", accuracy(result, snapshots), flush=True)
        print(" ", false_alarms(result), flush=True)


if __name__ == "__main__":
    main()
