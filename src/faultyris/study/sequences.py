"""One trial's bounds, and beside them what the estimator really achieves."""

from faultyris.bounds.estimator import simulated_errors
from faultyris.store.records import Record
from faultyris.study.stages import EVALUATION, Stage
from faultyris.study.trial import Trial


def bounds_and_errors(trial: Trial, runs: int) -> Record:
    """With the mean squared error on `runs` noisy echoes, from targets all over the region."""
    errors = simulated_errors(trial.receiver, runs)
    return EVALUATION.record(trial) | {"simulated_mse": errors.mean()}


def _seconds(runs: int) -> float:
    return 0.05 + 0.004 * runs


LOCATED = Stage("located", bounds_and_errors, _seconds)
