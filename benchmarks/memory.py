"""The real peak memory of Algorithm 3, beside the estimate by which a design is refused.

It needs Linux, and `uv run --group test` for the back ends that go through CVXPY.
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor

import psutil

import faultyris
from benchmarks.common import print_table, timed
from faultyris.schemes import perfect, proposed
from faultyris.schemes.running import one_blas_thread
from faultyris.solvers import memory

CASES = {
    "32 users": {"users.count": 32},
    "256 antennas": {"bs.antennas": 256},
    "16 users, 20 × 20": {"users.count": 16, "ris.rows": 20, "ris.columns": 20},
    "32 × 32": {"ris.rows": 32, "ris.columns": 32},
    "64 × 64": {"ris.rows": 64, "ris.columns": 64},
    "Clarabel, 30 working": {"faults.count": 120, "solver.backend": "clarabel"},
}


def measure(name):
    """One round, since later ones need no more."""
    changes = CASES[name]
    scenario = faultyris.load_scenario(overrides=changes | {"solver.max_rounds": 1})
    system, estimates = faultyris.draw_system(scenario), []
    shortage = memory.memory_shortage
    memory.memory_shortage = lambda needed: estimates.append(needed) or shortage(needed)
    with one_blas_thread():
        nominal = perfect.design(faultyris.Task(system.without_faults(), scenario.solver, None))
        before = psutil.Process().memory_info().rss
        _, seconds = timed(
            proposed.design, faultyris.Task(system, scenario.solver, lambda _: nominal)
        )
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return {
        "": name,
        "Peak (MB)": round(peak / 1e6),
        "Estimate (MB)": round(estimates[0] / 1e6),
        "Seconds": seconds,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:  # each has a peak of its own
        print_table(list(pool.map(measure, parser.parse_args().cases)))
