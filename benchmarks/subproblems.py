"""Our solver beside general ones, on subproblems from real runs at the paper's default point.

Those solvers come with `uv run --group benchmarks`.
"""

import argparse
import warnings
from collections import Counter, defaultdict
from copy import copy

import cvxpy as cp
import numpy as np

import faultyris
from benchmarks import plain
from benchmarks.common import print_table, recorded_programs, timed
from faultyris.schemes import perfect
from faultyris.schemes.bcd.beamforming import BeamformingStep
from faultyris.schemes.bcd.start import naive_iterate, served_starts
from faultyris.schemes.running import one_blas_thread
from faultyris.solvers import interior_point

SAME_OPTIMUM = 1e-5
TIME_LIMIT = 30  # seconds; a solver that has not finished by then is that much slower at least
PLAIN_SOLVERS = {
    "SCS": {"eps": 1e-7, "time_limit_secs": TIME_LIMIT},
    "CLARABEL": {"time_limit": TIME_LIMIT},
}


def row(name, runs, ours):
    """`runs` and `ours` hold (objective, seconds) for the same instances."""
    (values, seconds), (optima, our_seconds) = np.transpose(runs), np.transpose(ours)
    errors = np.nan_to_num(np.abs(values / optima - 1), nan=np.inf)
    return {
        "Solver": name,
        "Seconds, mean": seconds.mean(),
        "Times ours": seconds.sum() / our_seconds.sum(),
        "Same optimum": f"{(errors <= SAME_OPTIMUM).sum()} of {len(errors)}",
        "Worst difference": errors.max(),
    }


def ours(program, **hints):
    """The relaxation, at the general solvers' tolerance, unless `hints` say otherwise."""
    program = copy(program)
    vars(program).update({"gap_tolerance": 0.0, "accept_local": False} | hints)
    solution, seconds = timed(interior_point.solve, program)
    return solution.objective, seconds


def general(solve, form):
    try:
        return solve(form)
    except (ArithmeticError, ValueError, TypeError):  # it broke down, or found no point
        return np.nan, np.nan


def against_general(title, programs, instances):
    """The solvers take turns on each instance, so that a busy spell slows them all alike."""
    from benchmarks import general_solvers

    sample = programs[:: max(len(programs) // instances, 1)][:instances]
    general_solvers.solve_qics(general_solvers.standard_form(sample[0]))  # compiles on first use
    runs = defaultdict(list)
    for program in sample:
        form = general_solvers.standard_form(program)
        runs["Ours, from a cold start"].append(ours(program, warm_start=None))
        runs["Ours"].append(ours(program))
        runs["Ours, at the gap that its round asks"].append(
            ours(program, gap_tolerance=program.gap_tolerance)
        )
        for name, solve in general_solvers.SOLVERS.items():
            runs[name].append(general(solve, form))
    solutions = [interior_point.solve(program) for program in programs]
    iterations = np.mean([solution.iterations for solution in solutions])
    statuses = Counter(solution.status for solution in solutions)
    print(f"{title}: {len(sample)} of {len(programs)} instances. As they are run, all of them")
    print(f"take {iterations:.1f} iterations on average, and end as {dict(statuses)}.\n")
    print_table([row(name, each, runs["Ours"]) for name, each in runs.items()])


def plain_optimum(problem, solver, options):
    try:
        with warnings.catch_warnings(action="ignore"):
            return problem.solve(solver=solver, **options)
    except cp.SolverError:
        return np.nan


def against_plain(trials):
    scenario, reference, runs = faultyris.load_scenario(), [], {name: [] for name in PLAIN_SOLVERS}
    for trial in range(trials):
        system = faultyris.draw_system(scenario, trial)
        nominal = perfect.design(faultyris.Task(system, scenario.solver, None))
        task = faultyris.Task(system, scenario.solver, lambda name, found=nominal: found)
        iterate = next(served_starts(task, naive_iterate(task).search))

        def first_iteration(iterate=iterate):
            step = BeamformingStep(iterate, scenario.solver, repaired=True)
            programs = []
            next(step.majorise_minimise(lambda p: programs.append(p) or interior_point.solve(p)))
            return programs[0]

        program, seconds = timed(first_iteration)
        reference.append((ours(program)[0], seconds))
        for name, options in PLAIN_SOLVERS.items():
            problem = plain.beamforming_problem(iterate, scenario.solver.slack)
            runs[name].append(timed(plain_optimum, problem, name, options))
    print("Beamforming step, built and solved, against the plain model at full dimension.\n")
    rows = [row(f"CVXPY with {name}", each, reference) for name, each in runs.items()]
    print_table([row("Ours", reference, reference), *rows])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=5)
    parser.add_argument("--instances", type=int, default=3, help="of the phase step")
    parser.add_argument("--plain-trials", type=int, default=1)
    options = parser.parse_args()
    with one_blas_thread():
        phase, beamforming = recorded_programs(options.trials)
        if options.instances:
            against_general("Phase step", phase, options.instances)
        against_general("Beamforming step in its subspace", beamforming, len(beamforming))
        if options.plain_trials:
            against_plain(options.plain_trials)
