"""What `proposed` reaches, which of its parts it needs, and how much it moves with rounding.

Every figure is recomputed from the returned design.
"""

import argparse
from collections import Counter
from contextlib import nullcontext
from functools import cache
from unittest.mock import patch

import numpy as np

import faultyris
from benchmarks.common import print_table, timed
from faultyris.bounds.evaluation import Receiver
from faultyris.errors import InfeasibleError, SolverError
from faultyris.model.beampattern import beampattern
from faultyris.model.communication import check_feasibility
from faultyris.schemes import direct, naive, perfect, proposed
from faultyris.schemes.bcd import beamforming, iterate, phases, rounds, start
from faultyris.schemes.running import one_blas_thread
from faultyris.solvers import interior_point

POINTS = {f"F = {count}": {"faults.count": count} for count in range(20, 141, 20)}
POINTS |= {f"R = {10 * columns}": {"ris.columns": columns} for columns in (5, 8, 10, 20)}
# With one user there is nobody to hide the beam from.
POINTS |= {f"{name}, K = 1": POINTS[name] | {"users.count": 1} for name in ("F = 140", "R = 50")}
SCENARIOS = {
    "Target at (8, 25, 9) m": {"target.position_m": (8, 25, 9)},
    "Array at (30, 60, 3) m": {"bs.position_m": (30, 60, 3)},
    "Users around the target": {"users.center_m": (20, 55, 1), "users.radius_m": 4},
    "Rician factor 1 to the surface": {"channel.bs_ris_k_factor": 1},
    "8 antennas": {"bs.antennas": 8},
    "64 antennas": {"bs.antennas": 64},
    "8 × 8, F = 16": {"ris.rows": 8, "ris.columns": 8, "faults.count": 16},
    "16 × 16, F = 100": {"ris.rows": 16, "ris.columns": 16, "faults.count": 100},
    "K = 0": {"users.count": 0},
    "K = 1": {"users.count": 1},
    "K = 8": {"users.count": 8},
    "γ = 25 dB": {"users.sinr_threshold_db": 25},
    "Users' noise 20 dB higher": {"users.noise_dbm": -90},
    "Scatterer 20 dB stronger": {"scatterer.relative_gain_db": 20},
    "Faults in a block": {"faults.pattern": "block"},
}


@cache
def nominal(geometry, trial):
    scenario = faultyris.load_scenario(overrides=dict(geometry) | {"faults.count": 0})
    return perfect.design(faultyris.Task(faultyris.draw_system(scenario, trial), None, None))


def task_for(changes, trial):
    geometry = tuple(
        item for item in changes.items() if not item[0].startswith(("faults", "solver"))
    )
    scenario, reference = faultyris.load_scenario(overrides=changes), nominal(geometry, trial)
    return faultyris.Task(
        faultyris.draw_system(scenario, trial), scenario.solver, lambda name: reference
    )


def score(scheme, task):
    """The figures of one design, or None if the scheme found none."""
    system, ideal = task.system, task.reference("perfect")
    try:
        design, seconds = timed(scheme.design, task)
    except (InfeasibleError, SolverError):
        return None
    mcrb, squared_bias = Receiver(system, design).errors(system.target_angles)
    beam = beampattern(system, design)
    return {
        "mcrb": mcrb / ideal.objective_history[-1],
        "bias": np.degrees(squared_bias**0.5),
        "error": np.degrees(np.linalg.norm(beam.peak_angles - system.target_angles)),
        "fall": beampattern(system.without_faults(), ideal).gain_at_target / beam.gain_at_target,
        "served": not check_feasibility(system, design).violations,
        "rounds": len(design.mcrb_history) - 1,
        "stop": design.stop_reason,
        "seconds": seconds,
    }


def scores(scheme, changes, trials):
    return [score(scheme, task_for(changes, trial)) for trial in range(trials)]


def column(runs, key):
    return np.array([run[key] if run else np.nan for run in runs], dtype=float)


def median(runs, key):
    return float(np.nanmedian(column(runs, key)))


def against_others(points, trials):
    rows = []
    for name, changes in points.items():
        ours, descent, left = (scores(s, changes, trials) for s in (proposed, direct, naive))
        over_direct = column(ours, "mcrb") / column(descent, "mcrb")
        stops = Counter(run["stop"] if run else "no design" for run in ours)
        rows.append(
            {
                "": name,
                "MCRB / UB": median(ours, "mcrb"),
                "/ naive": np.nanmedian(column(ours, "mcrb") / column(left, "mcrb")),
                "/ direct": np.nanmedian(over_direct),
                "/ direct, worst": np.nanmax(over_direct),
                "Beam error (°)": median(ours, "error"),
                "Fall of gain": median(ours, "fall"),
                "Bias (°)": median(ours, "bias"),
                "direct's bias (°)": median(descent, "bias"),
                "direct's beam error (°)": median(descent, "error"),
                "Feasible": int(np.nansum(column(ours, "served"))),
                "direct failed": descent.count(None),
                "Rounds": median(ours, "rounds"),
                "Seconds": np.nanmean(column(ours, "seconds")),
                "Stops": ", ".join(f"{count} {stop}" for stop, count in stops.most_common()),
            }
        )
    print_table(rows)


def with_start_up_step(first, settings, solve):
    try:
        step = beamforming.BeamformingStep(
            first, settings, repaired=True, reserve=rounds.MAX_RESERVE
        )
        moved = iterate.refitted(first, step.start_up(solve))
        first = min(first, moved, key=lambda each: each.mcrb)
    except SolverError:
        pass
    return rounds.alternate(first, settings, solve)


class RealGain(phases.PhaseStep):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self._constrained.require_zero(self._constrained.variables[:, 4])


def held_d(program, at, d_tilde, a):
    slack = faultyris.load_scenario().solver.slack
    iterate.require_d_tilde(program, at, program.constant(at.d_tilde * (1 + slack)), a)


def fault_free_phases_only(task, search):
    starts = start.ranked_starts(task.system, [task.reference("perfect").surface])
    return sorted((start._iterate_at(task, search, each) for each in starts), key=start.ranking_key)


#: Each is a change to the scenario, and one to the code.
VARIANTS = {
    "As it is": ({}, nullcontext()),
    "The paper's start": ({"solver.start": "paper"}, nullcontext()),
    "No reserve": ({}, patch.object(rounds, "MAX_RESERVE", 0.0)),
    "The gain's phase held": ({}, patch.object(phases, "PhaseStep", RealGain)),
    "D̃ held in Algorithm 1": ({}, patch.object(beamforming, "require_d_tilde", held_d)),
    "No floor on the echo": ({}, patch.object(rounds, "MIN_ECHO_SHARE", 0.0)),
    "No halving": ({}, patch.object(rounds, "MAX_HALVINGS", 0)),
    "No plain-beam starts": ({}, patch.object(proposed, "served_starts", fault_free_phases_only)),
    "One start": ({}, patch.object(proposed, "MAX_STARTS", 1)),
    "With the start-up step": ({}, patch.object(proposed, "alternate", with_start_up_step)),
    "At most 5 iterations of Algorithm 1": ({"solver.max_mm_iterations": 5}, nullcontext()),
    "Residuals of 10⁻⁴ accepted": ({}, patch.object(interior_point, "ACCEPTABLE", 1e-4)),
}


def ablation(trials, variants=VARIANTS, points=("F = 40", "F = 100", "F = 140", "R = 50")):
    """The geometric mean of the MCRB over the first variant's, and the median fall of the gain."""
    rows, reference = [], {}
    for name, (changes, patched) in variants.items():
        row, seconds = {"": name}, []
        for point in points:
            with patched:
                runs = scores(proposed, POINTS[point] | changes, trials)
            ratios = column(runs, "mcrb") / reference.setdefault(point, column(runs, "mcrb"))
            row[f"{point}: MCRB"] = np.exp(np.log(ratios).mean())
            row[f"{point}: fall"] = median(runs, "fall")
            seconds.append(column(runs, "seconds"))
        rows.append(row | {"Seconds": np.mean(seconds)})
    print_table(rows)


def spread(trials):
    """T cancels from MCRB / UB, so whatever it changes is rounding, in `perfect` or after it."""
    rows = []
    for point in ("F = 40", "F = 100", "F = 140"):
        few, many = (POINTS[point] | {"sensing.snapshots": count} for count in (100, 10**6))
        row = {"": point}
        for name, scheme in (("proposed", proposed), ("naive", naive)):
            first, second = (column(scores(scheme, each, trials), "mcrb") for each in (few, many))
            change = np.abs(second / first - 1)
            row |= {f"{name}: median": np.median(change), f"{name}: worst": change.max()}
            row[f"{name}: over 1%"] = int((change > 0.01).sum())
        rows.append(row)
    print_table(rows)


TABLES = {
    "faults": lambda trials: against_others(POINTS, trials or 20),
    "scenarios": lambda trials: against_others(SCENARIOS, trials or 8),
    "ablation": lambda trials: ablation(trials or 8),
    "spread": lambda trials: spread(trials or 20),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("--trials", type=int, help="at each point")
    options = parser.parse_args()
    with one_blas_thread():
        TABLES[options.table](options.trials)
