"""One trial's design under errors in the users' channels."""

from dataclasses import replace

import numpy as np

from faultyris.model.outage import served_probability
from faultyris.store.records import Record
from faultyris.study.stages import EVALUATION, Stage
from faultyris.study.trial import Trial
from faultyris.units import from_db


def under_errors(trial: Trial, levels_db: list[float]) -> Record:
    """The share of users served at each RIS-user error; for a tolerant design, only at its own."""
    own, served = trial.scenario.errors.ris_user_db, np.full(len(levels_db), np.nan)
    record = EVALUATION.record(trial)
    for index, level in enumerate(levels_db):
        if level == own or not trial.system.users:
            served[index] = record["served_share"]
        elif own is None:
            system = replace(trial.system, ris_user_error=from_db(level))
            served[index] = served_probability(system, trial.scored_design).mean()
    return record | {"served_by_error": served}


def _seconds(levels_db: list[float]) -> float:
    return 0.05 * len(levels_db)


UNDER_ERRORS = Stage("under_errors", under_errors, _seconds)
