"""The first trials of any scenario file, such as one with ray-traced channels: error and time."""

import argparse

import numpy as np

import faultyris
from benchmarks.common import print_table, timed


def measure(scenario, scheme, trial):
    """One row. The seconds are of the design, the `perfect` one that it needs, and its score."""
    row = {"Scheme": scheme, "Trial": trial}
    columns = ("Root regional LB (°)", "Users served", "Threshold T", "Seconds", "Stopped")
    try:
        result, seconds = timed(faultyris.design, scenario, scheme, trial)
    except (faultyris.InfeasibleError, faultyris.SolverError) as error:
        return row | dict.fromkeys(columns, "") | {"Stopped": str(error)}
    scores = result.evaluation
    error = float(np.degrees(np.sqrt(scores.regional_lb)))
    served = f"{scores.sinr_met.sum()} of {len(scores.sinr_met)}"
    cells = (error, served, scores.threshold_snapshots, seconds, result.design.stop_reason)
    return row | dict(zip(columns, cells, strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", help="a scenario file")
    parser.add_argument("--schemes", nargs="+", default=["regional"])
    parser.add_argument("--trials", type=int, default=10)
    arguments = parser.parse_args()
    scenario = faultyris.load_scenario(arguments.scenario)
    measure(scenario, "perfect", 0)  # so that no row's time includes the imports
    for scheme in arguments.schemes:
        print_table([measure(scenario, scheme, trial) for trial in range(arguments.trials)])


if __name__ == "__main__":
    main()
