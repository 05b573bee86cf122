"""What sequences of patterns gain at the paper's point, and how long they take to design."""

import argparse

import numpy as np

import faultyris
from benchmarks.common import print_table, timed
from faultyris.bounds.evaluation import evaluate
from faultyris.errors import InfeasibleError
from faultyris.schemes.adapt import under_options
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import one_blas_thread, run_scheme

COMMON = {"sensing.snapshots": 10**6, "evaluation.echo": "exact", "solver.echo": "exact"}
#: Each row's scheme, its number of patterns, and what else it changes.
ROWS = {
    "fault-aware": ("fault-aware", 4, {}),
    "fault-aware on 2 bits": ("fault-aware", 4, {"ris.bits": 2}),
    "fault-aware, errors of −30 dB": ("fault-aware", 4, {"errors.ris_user_db": -30}),
    "regional": ("regional", 4, {}),
    "naive": ("naive", 4, {}),
    "line of sight, one user": (
        "fault-aware",
        4,
        {"channel.bs_ris_k_factor": float("inf"), "users.count": 1},
    ),
    "±15°": ("fault-aware", 16, {"sensing.angle_uncertainty_deg": 15}),
}


def measured(scheme, changes, trial):
    """The root of the regional LB in degrees, the seconds of the design, and whether it is valid.

    The seconds include those of `perfect`, where the scheme needs it. A refusal is infinite.
    """
    scenario = faultyris.load_scenario(overrides=COMMON | changes)
    system = faultyris.draw_system(scenario, trial)
    try:
        design, seconds = timed(run_scheme, system, scenario.solver, built_in_schemes()[scheme])
    except InfeasibleError:
        return np.inf, np.nan, False
    scores = evaluate(system, under_options(system, design, scenario.evaluation), exact_echo=True)
    return np.degrees(scores.regional_lb**0.5), seconds, not scores.violations


def compared(name, trials):
    """One pattern and the sequence take turns, so a busy spell of the machine slows both."""
    scheme, patterns, changes = ROWS[name]
    one, sequence = np.array(
        [
            [
                measured(scheme, changes | {"sensing.patterns": count}, trial)
                for count in (1, patterns)
            ]
            for trial in range(trials)
        ]
    ).transpose(1, 2, 0)
    return {
        "Case": name,
        "Patterns": patterns,
        "One pattern (°)": np.median(one[0]),
        "Sequence (°)": np.median(sequence[0]),
        "Worst trial (°)": sequence[0].max(),
        "Constraints met": f"{sequence[2].sum():.0f} of {trials}",
        "Seconds": sequence[1].mean(),
        "Ratio of times": sequence[1].sum() / one[1].sum(),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10)
    arguments = parser.parse_args()
    with one_blas_thread():
        print_table([compared(name, arguments.trials) for name in ROWS])
