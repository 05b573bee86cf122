"""The road of docs/bench.md in many simulated rooms: the real error of the angles, and the stated.

In each room a fifth of the elements are faulty, the horn stands at three positions that are taped
to 3 mm, and `fault-aware` designs 8 patterns for 10⁶ snapshots in all. The targets are uniform
within ±2°. The bench is examples/simulated_bench.py.
"""

import argparse
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

import faultyris
from benchmarks.common import print_table, timed
from examples.simulated_bench import SimulatedBench
from faultyris.schemes.running import one_blas_thread
from faultyris.store.export import state_indices

COMMON = {
    "ris.position_m": [0, 0, 0],
    "bs.antennas": 8,
    "bs.power_dbm": 20,
    "users.count": 0,
    "users.noise_dbm": -90,
    "target.position_m": [9, 3, 0],
    "target.rcs_dbsm": 0,
    "faults.count": 0,
    "sensing.patterns": 8,
    "sensing.snapshots": 10**6,
    "sensing.noise_dbm": -90,
    "channel.carrier_ghz": 5.8,
}
SURFACES = {
    "16 × 16, 1 bit": {"ris.rows": 16, "ris.columns": 16, "ris.bits": 1},
    "12 × 12, 2 bits": {"ris.rows": 12, "ris.columns": 12, "ris.bits": 2},
}
#: Changes to the scenario, and to the bench.
CONDITIONS = {
    "no users": ({}, {}),
    "two users": ({"users.count": 2}, {}),
    "half of the elements faulty": ({}, {"faulty_share": 0.5}),
    "coupling of −20 dB": ({}, {"coupling_db": -20}),
    "drift of 0.5° a reading": ({}, {"drift_deg": 0.5}),
}
HORNS_DEG = [(10, 18), (-5, 9), (-5, 27)]
HORN_DISTANCE_M = 3
TARGETS, RETUNES = 8, 2


def measurements(bench):
    """The arguments of `calibrate`, after the scenario."""
    patterns = faultyris.probe_patterns(bench.scenario)
    count = 2**bench.scenario.ris.bits
    states = np.round(np.angle(patterns) / (2 * np.pi) * count).astype(int) % count
    horns = [bench.position(*angles, HORN_DISTANCE_M) for angles in HORNS_DEG]
    reference = np.stack([bench.read_horn(states, horn) for horn in horns], axis=1)
    users = bench.read_users(states) if bench.scenario.users.count else None
    return patterns, reference, bench.tape(horns), users


def one_room(settings, conditions, seed):
    """The real and the stated RMS error in degrees, and the lowest true SINR in dB."""
    bench = SimulatedBench(faultyris.load_scenario(settings), seed=seed, **conditions)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "calibration.nc"))
        faultyris.calibrate(settings, *measurements(bench)).save(path)
        result = faultyris.design(settings | {"channel.calibration": path}, "fault-aware")
    table = state_indices(result.system, result.design).clip(0)
    for _ in range(RETUNES if result.system.users else 0):
        result = faultyris.retune(result, bench.read_users(table))

    covariances, errors, stated = result.design.covariance, [], []
    distance = np.linalg.norm(settings["target.position_m"])
    for offset in bench.random.uniform(-2, 2, (TARGETS, 2)):
        angles = np.degrees(result.system.target_angles) + offset
        echo = bench.echo(table, covariances, bench.position(*angles, distance))
        found = faultyris.locate(result, echo, bench.echo(table, covariances, None))
        errors.append(np.linalg.norm([found.elevation_deg, found.azimuth_deg] - angles))
        stated.append(found.error_deg)
    real, stated = np.sqrt(np.mean(np.square([errors, stated]), axis=1))
    return real, stated, bench.true_sinr_db(table, result.design).min(initial=np.inf)


def accuracy(rooms):
    for surface, size in SURFACES.items():
        for condition, (changes, conditions) in CONDITIONS.items():
            found = [one_room(COMMON | size | changes, conditions, seed) for seed in range(rooms)]
            real, stated, sinr_db = np.transpose(found)
            yield {
                "Surface": surface,
                "Condition": condition,
                "Median error": f"{np.median(real):.3f}°",
                "Largest": f"{real.max():.3f}°",
                "Under 3 times the stated": f"{(real < 3 * stated).sum()} of {rooms}",
                "Lowest SINR": f"{sinr_db.min():.1f} dB" if changes else "",
            }


def cost():
    for side, bits in ((16, 1), (16, 2), (32, 2)):
        settings = COMMON | {"ris.rows": side, "ris.columns": side, "ris.bits": bits}
        bench = SimulatedBench(faultyris.load_scenario(settings), drift_deg=0.5)
        arguments = measurements(bench)
        tracemalloc.start()
        _, seconds = timed(faultyris.calibrate, settings, *arguments)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        yield {"Surface": f"{side} × {side}", "Bits": bits, "Seconds": seconds, "MB": megabytes}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rooms", type=int, default=10)
    options = parser.parse_args()
    with one_blas_thread():
        print_table(list(accuracy(options.rooms)))
        print_table(list(cost()))


if __name__ == "__main__":
    main()
