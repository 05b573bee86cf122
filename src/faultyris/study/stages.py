"""The stages of a sweep, and what each records of one trial."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from faultyris.bounds.evaluation import Evaluation
from faultyris.model.beampattern import beampattern
from faultyris.model.channels import user_positions
from faultyris.model.system import System
from faultyris.results.assumptions import ignored_settings
from faultyris.results.checks import warnings_by_kind
from faultyris.scenario.schema import Scenario
from faultyris.store.records import Record, to_record
from faultyris.study.metrics import BUILT_IN_METRICS, measured
from faultyris.study.trial import Trial
from faultyris.study.warnings import as_text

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
_MEASURED = (*(metric.name for metric in BUILT_IN_METRICS), "seconds")
#: Every number of an evaluation.
EVALUATED = (*(field.name for field in fields(Evaluation)), *_MEASURED)
#: Those that are single numbers, any of which a sweep can draw.
QUANTITIES = (*(field.name for field in fields(Evaluation) if field.type is float), *_MEASURED)


def _brief() -> float:
    return 0.05


@dataclass(frozen=True)
class Stage:
    """One kind of record. A figure that needs a new kind declares it in a module of `study`."""

    name: str  #: of its folder within a sweep's
    #: From a `Trial` and the request's options, to values named as in `store/variables.py`.
    #: A job finds it by its dotted name, so it must be a plain function of its module.
    record: Callable[..., Record]
    #: For one trial at the paper's size, from the same options. A design's time is its scheme's.
    seconds: Callable[..., float] = _brief


def system_record(scenario: Scenario, system: System) -> Record:
    positions = user_positions(scenario, system.trial)
    if len(positions) != system.users:  # a user's function of the system has changed who is served
        positions = np.full((system.users, 3), np.nan)
    return to_record(system) | {"user_position": positions}


def evaluation_record(trial: Trial) -> Record:
    """The bounds and SINRs, each metric, and the warnings that `faultyris.design` would give."""
    metrics, complaints = measured(trial.result, (*BUILT_IN_METRICS, *trial.metrics))
    # A run tells of ignored settings before it starts.
    found = [
        each for each in warnings_by_kind(trial.result) if each[0] != ignored_settings.__name__
    ]
    return {
        **to_record(trial.evaluation),
        **metrics,
        "sinr_met": trial.evaluation.sinr_met.astype(float),  # so that it can be NaN
        "warnings": as_text([*found, *complaints]),
    }


def beampattern_record(trial: Trial) -> Record:
    ris, system = trial.scenario.ris, trial.system
    record = to_record(beampattern(system, trial.scored_design))
    return record | {
        "beam_gain": record["beam_gain"].astype(np.float32),
        "target_angles": np.degrees(system.target_angles),
        "fault_mask": system.faulty.reshape(ris.rows, ris.columns),
    }


#: Every sweep begins with these two, whose records are of a system and of a design.
CHANNELS = Stage("systems", system_record)
DESIGN = Stage("designs", to_record)
EVALUATION = Stage("evaluations", evaluation_record)
BEAMPATTERN = Stage("beampatterns", beampattern_record)
