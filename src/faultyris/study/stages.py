"""What is recorded of a trial: its channels, its design, its evaluation or its beampattern."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from faultyris.bounds.evaluation import Evaluation
from faultyris.errors import InfeasibleError, SolverError
from faultyris.model.beampattern import beampattern
from faultyris.model.channels import user_positions
from faultyris.model.system import Design
from faultyris.schemes.own import failure_text
from faultyris.schemes.registry import is_built_in
from faultyris.store.records import Record, from_record, to_record
from faultyris.study.trial import Trial

logger = logging.getLogger(__name__)

#: Sets of variables that several requests ask for.
BOUNDS = (
    "mcrb",
    "lb",
    "bias",
    "calibrated_mcrb",
    "regional_lb",
    "threshold_snapshots",
    "served_share",
    "violations",
)
REGIONAL = (*BOUNDS, "prior_error", "slope", "fault_aware_crb", "fault_aware_crb_unknown_scatterer")
HISTORIES = ("objective_history", "mcrb_history")
PEAKS = (
    "peak_angles",
    "peak_gain",
    "gain_at_target",
    "sidelobe_level",
    "beam_area",
    "target_angles",
)
#: The evaluation's single numbers, any of which a sweep can draw.
QUANTITIES = (*(field.name for field in fields(Evaluation) if field.type is float), "served_share")


@dataclass(frozen=True)
class Stage:
    """One kind of record. A figure that needs a new kind declares it in its own module."""

    name: str  #: of its folder in `results/`
    #: From a trial and the request's options, to values named as in `store/variables.py`.
    record: Callable[..., Record]
    #: For one trial at the paper's size, from the same options. A design's time is its scheme's.
    seconds: Callable[..., float]


def attempt(stage: Stage, trial: Trial, options: Mapping[str, Any]) -> Record:
    """The trial's record, with its `status` and, if it has no result, the `cause`.

    A fault in a user's scheme costs only its own trial. One in our code is raised, and so is a
    lack of memory.
    """
    try:
        return {"status": "ok", "cause": ""} | stage.record(trial, **options)
    except InfeasibleError as error:
        return {"status": "infeasible", "cause": str(error)}
    except Exception as error:
        theirs = stage == DESIGN and not is_built_in(trial.scheme)
        if theirs and not isinstance(error, MemoryError):
            logger.info("trial %d failed", trial.number, exc_info=True)
            return {"status": "failed", "cause": failure_text(error, trial.scheme.design)}
        if isinstance(error, SolverError | np.linalg.LinAlgError):
            return {"status": "failed", "cause": str(error)}
        raise


def design_in(record: Record, name: str | None = None) -> Design:
    """The design in a record of `DESIGN`. Raises the error that left the record without one.

    Args:
        record: one trial's.
        name: of the record's scheme, if another scheme is to build on it.
    """
    if record["status"] == "ok":
        return from_record(Design, record)
    failure = InfeasibleError if record["status"] == "infeasible" else SolverError
    raise failure((f"no `{name}` design to build on: " if name else "") + str(record["cause"]))


def _channels(trial: Trial) -> Record:
    return to_record(trial.drawn) | {"user_position": user_positions(trial.scenario, trial.number)}


def _design(trial: Trial) -> Record:
    return to_record(trial.design)


def _evaluation(trial: Trial) -> Record:
    served = trial.evaluation.served_probability.mean() if trial.system.users else 1.0
    extra = {"served_share": served, "stop_reason": trial.design.stop_reason}
    return to_record(trial.evaluation) | extra


def _beampattern(trial: Trial) -> Record:
    ris, system = trial.scenario.ris, trial.system
    record = to_record(beampattern(system, trial.scored_design))
    return record | {
        "beam_gain": record["beam_gain"].astype(np.float32),
        "target_angles": np.degrees(system.target_angles),
        "fault_mask": system.faulty.reshape(ris.rows, ris.columns),
        "stop_reason": trial.design.stop_reason,
    }


def _instant() -> float:
    return 0.002


def _brief() -> float:
    return 0.05


CHANNELS = Stage("channels", _channels, _instant)
DESIGN = Stage("design", _design, _instant)
EVALUATION = Stage("evaluation", _evaluation, _brief)
BEAMPATTERN = Stage("beampattern", _beampattern, _brief)
