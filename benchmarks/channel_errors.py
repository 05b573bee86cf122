"""What it costs to design for an error in the RIS-user channels, at the paper's point."""

import argparse

import numpy as np

import faultyris
from benchmarks.common import print_table, timed
from faultyris.bounds.evaluation import evaluate
from faultyris.errors import InfeasibleError, SolverError
from faultyris.model.channel_errors import perturbed_rows
from faultyris.model.communication import sinr_through
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import one_blas_thread, run_scheme

ERRORS_DB = (-40, -30, -20)
BOUNDS = {"fault-aware": "mcrb", "regional": "regional_lb"}
ROUNDS, DRAWS_AT_A_TIME = 10, 1000


def least_served(system, design):
    """The share of fresh draws of the errors in which the worst-served user meets its SINR."""
    random = system.random("benchmark outage")
    rows = (perturbed_rows(system, design.surface, random, DRAWS_AT_A_TIME) for _ in range(ROUNDS))
    sinr = np.concatenate([sinr_through(system, design, each) for each in rows])
    return (sinr >= system.sinr_threshold).mean(axis=0).min()


def measured(name, error_db, trial, bits):
    """The root bound, the snapshots needed, the least share served, and the design's seconds.

    The seconds include those of the `perfect` design, where the scheme needs it. A trial that
    fails has an infinite bound, and serves nobody.
    """
    changes = {"sensing.snapshots": 10**6, "errors.ris_user_db": error_db, "ris.bits": bits}
    scenario = faultyris.load_scenario(overrides=changes)
    system = faultyris.draw_system(scenario, trial)
    try:
        design, seconds = timed(run_scheme, system, scenario.solver, built_in_schemes()[name])
    except (InfeasibleError, SolverError):
        return np.inf, np.inf, 0.0, 0.0
    scores = evaluate(system, design)
    served = least_served(system, design) if system.has_errors else 1.0
    return getattr(scores, BOUNDS[name]) ** 0.5, scores.threshold_snapshots, served, seconds


def rows(name, trials, bits):
    def over_trials(error_db):
        return np.transpose([measured(name, error_db, trial, bits) for trial in range(trials)])

    exact_bounds, exact_snapshots, _, _ = over_trials(None)
    for error_db in ERRORS_DB:
        bounds, snapshots, served, seconds = over_trials(error_db)
        yield {
            "Scheme": name,
            "Error (dB)": error_db,
            "Root bound over exact, median": np.median(bounds / exact_bounds),
            "Worst": max(bounds / exact_bounds),
            "Least served (%)": 100 * min(served),
            "Snapshots needed, median": np.median(snapshots),
            "Most": max(snapshots),
            "Of the exact design, median": np.median(exact_snapshots),
            "Seconds, median": np.median(seconds),
            "Longest": max(seconds),
        }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=8)
    parser.add_argument("--bits", type=int, help="of the surface; continuous phases by default")
    arguments = parser.parse_args()
    with one_blas_thread():
        print_table(
            [row for name in BOUNDS for row in rows(name, arguments.trials, arguments.bits)]
        )
