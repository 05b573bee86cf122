"""How well `retune` closes the loop on a simulated bench, at the paper's point with T = 10⁶.

The true channels are off by −20 dB (RIS-user), −30 dB (BS-RIS) and 5° (phases), the faults have
other values than the design was told, and the pilots' noise is at −35 dB. The design knows of none
of this but the pilots' noise.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

import faultyris
from faultyris.bounds.crb import angle_crb
from faultyris.model.channel_errors import perturbed
from faultyris.model.communication import sinr
from faultyris.model.faults import fault_coefficients
from faultyris.model.streams import complex_normal
from faultyris.schemes.adapt import solve_beamformers_again
from faultyris.schemes.running import one_blas_thread
from faultyris.units import from_db

ROUNDS = 3
WITHIN_DB = 0.5


def true_system(system, random):
    errors = {"ris_user_error": from_db(-20), "bs_ris_error": from_db(-30)}
    truth = perturbed(replace(system, **errors, phase_error=np.radians(5)), random)
    return replace(truth, fault_values=fault_coefficients(random, system.elements) * system.faulty)


def scores(truth, design, exact):
    """The share of users served, and the root CRB over the exact design's, in the true channel."""
    loaded = replace(design, surface=truth.realise(design.surface))
    served = sinr(truth, loaded) >= truth.sinr_threshold * from_db(-WITHIN_DB)
    crb = angle_crb(truth, loaded.surface * truth.working, loaded.signal)
    return served.mean(), np.sqrt(crb / exact.evaluation.fault_aware_crb)


def one_trial(scenario, trial, pilot_error_db):
    result = exact = faultyris.design(scenario, "fault-aware", trial)
    random = exact.system.random("bench")
    truth = true_system(exact.system, random)
    loaded = replace(exact.design, surface=truth.realise(exact.design.surface))
    found = [scores(truth, loaded, exact)]
    found.append(scores(truth, solve_beamformers_again(truth, loaded), exact))
    started = time.process_time()
    for _ in range(ROUNDS):
        rows = faultyris.effective_channels(truth, truth.realise(result.design.surface))
        power = from_db(pilot_error_db) * np.mean(np.abs(rows) ** 2, axis=1, keepdims=True)
        measured = rows + np.sqrt(power) * complex_normal(random, *rows.shape)
        result = faultyris.retune(result, measured, pilot_error_db)
        found.append(scores(truth, result.design, exact))
    return found, (time.process_time() - started) / ROUNDS


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--bits", type=int, help="of the states; continuous phases by default")
    parser.add_argument("--pilot-error-db", type=float, default=-35)
    options = parser.parse_args()
    changes = {"sensing.snapshots": 10**6, "ris.bits": options.bits}
    scenario = faultyris.load_scenario(overrides=changes)
    with one_blas_thread():
        trials = [one_trial(scenario, n, options.pilot_error_db) for n in range(options.trials)]
    served, ratios = np.transpose([found for found, _ in trials])
    steps = ["as designed", "beamformers alone, no noise"]
    steps += [f"retune, round {n + 1}" for n in range(ROUNDS)]
    print(f"{'':28}  users within {WITHIN_DB} dB  root CRB over the exact design's: median (range)")
    for step, share, ratio in zip(steps, served, ratios, strict=True):
        spread = f"({ratio.min():.2f} to {ratio.max():.2f})"
        print(f"{step:28}  {share.mean():19.1%}  {np.median(ratio):.3f} {spread}")
    print(f"{np.median([seconds for _, seconds in trials]):.2f} s of one core for a round")


if __name__ == "__main__":
    main()
