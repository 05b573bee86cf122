"""Designs on states, their outside checks, and large surfaces."""

import argparse
from unittest.mock import patch

import numpy as np

import faultyris
from benchmarks.common import print_table, timed
from benchmarks.references import KNOWN_LOSS_DB, TINY, every_crb, power_loss_db
from faultyris.bounds.evaluation import Receiver, evaluate
from faultyris.errors import InfeasibleError, SolverError
from faultyris.model.region import design_nodes, scoring_nodes
from faultyris.scenario.schema import EvaluationOptions
from faultyris.schemes import perfect, regional
from faultyris.schemes.adapt import under_options
from faultyris.schemes.running import one_blas_thread, run_scheme

BITS = (3, 2, 1)
FINEST_NODES = 20  # finer than any rule that a design or an evaluation uses


def degrees(squared_error):
    return np.degrees(np.sqrt(squared_error))


def regional_design(changes, trial):
    """The system, its design, and the seconds for that and the `perfect` design that it needs."""
    scenario = faultyris.load_scenario(overrides={"sensing.snapshots": 10**6} | changes)
    system = faultyris.draw_system(scenario, trial)
    return system, *timed(run_scheme, system, scenario.solver, regional.SCHEME)


def summary(make, trials):
    """Of `make(trial)`, which gives a system, a design and seconds. Failures count as infinite."""
    errors, served, seconds = [], 0, 0.0
    for trial in range(trials):
        try:
            system, design, took = make(trial)
            scores = evaluate(system, design)
        except (InfeasibleError, SolverError):
            errors.append(np.inf)
            continue
        errors.append(degrees(scores.regional_lb))
        served, seconds = served + (not scores.violations), seconds + took
    return {
        "Median (°)": np.median(errors),
        "Best (°)": min(errors),
        "Worst (°)": max(errors),
        "Above 1°": sum(error > 1 for error in errors),
        "Feasible": f"{served} of {trials}",
        "Seconds": seconds / trials,
    }


def states(trials):
    continuous = [regional_design({}, trial) for trial in range(trials)]

    def rounded(trial, bits):
        system, design, seconds = continuous[trial]
        design, more = timed(under_options, system, design, EvaluationOptions(phase_bits=bits))
        return system, design, seconds + more

    makers = {"continuous": continuous.__getitem__}
    for bits in BITS:
        makers[f"{bits}-bit, designed"] = lambda t, b=bits: regional_design({"ris.bits": b}, t)
        makers[f"{bits}-bit, rounded"] = lambda t, b=bits: rounded(t, b)
    lossy = {"ris.bits": 2, "ris.min_amplitude": 0.2}
    makers["2-bit, lossy, designed"] = lambda trial: regional_design(lossy, trial)
    rows = [{"Surface": name} | summary(make, trials) for name, make in makers.items()]
    print_table([row | {"Times continuous": row["Seconds"] / rows[0]["Seconds"]} for row in rows])


def exhaustive(trials):
    rows = []
    for rows_of_surface, bits in ((3, 1), (2, 2)):
        scenario = faultyris.load_scenario(
            overrides=TINY | {"ris.rows": rows_of_surface, "ris.bits": bits}
        )
        ratios, typical = [], []
        for trial in range(trials):
            system = faultyris.draw_system(scenario, trial)
            every = every_crb(system)
            ours = evaluate(system, run_scheme(system, scenario.solver, perfect.SCHEME)).mcrb
            ratios.append(ours / every.min())
            typical.append(np.median(every) / every.min())
        rows.append(
            {
                "Surface": f"{rows_of_surface} × 3, {bits}-bit",
                "Settings": len(every),
                "Within 1% of the best": f"{sum(ratio < 1.01 for ratio in ratios)} of {trials}",
                "Worst ratio": max(ratios),
                "The median setting's ratio": np.median(typical),
            }
        )
    print_table(rows)


def loss(trials):
    def mean_loss(bits):
        return np.mean([power_loss_db(bits, 64, trial) for trial in range(trials)])

    known = KNOWN_LOSS_DB.items()
    print_table([{"Bits": b, "Known (dB)": db, "Ours (dB)": mean_loss(b)} for b, db in known])


def large(trials):
    """The first trial of each size, with the chosen nodes and with three."""
    rows = []
    for side in (20, 32, 64):
        size = {"ris.rows": side, "ris.columns": side}
        runs = [regional_design(size, 0)]
        counts = [design_nodes(runs[0][0])]
        if counts != [3]:
            with patch.object(regional, "design_nodes", lambda system: 3):
                runs, counts = [regional_design(size, 0), *runs], [3, *counts]
        for nodes, (system, design, _) in zip(counts, runs, strict=True):
            receiver = Receiver(system, design)
            rows.append(
                {
                    "Surface": f"{side} × {side}",
                    "Nodes": nodes,
                    "On its nodes (°)": degrees(design.objective_history[-1]),
                    "Scoring nodes": scoring_nodes(system),
                    "Reported (°)": degrees(sum(receiver.regional_errors())),
                    f"On {FINEST_NODES} (°)": degrees(sum(receiver.regional_errors(FINEST_NODES))),
                    "Iterations": len(design.objective_history) - 1,
                    "Stop": design.stop_reason,
                }
            )
    print_table(rows)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (states, exhaustive, loss, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--trials", type=int, default=20, help="not for `large`, which has one")
    arguments = parser.parse_args()
    with one_blas_thread():
        tables[arguments.table](arguments.trials)
