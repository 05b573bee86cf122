"""The records of one trial that only some figures need."""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.crb import angle_crb
from faultyris.bounds.estimator import estimate_angles
from faultyris.bounds.evaluation import Receiver
from faultyris.errors import InfeasibleError
from faultyris.model.beampattern import RASTER
from faultyris.model.communication import check_feasibility
from faultyris.model.draw import random_directions
from faultyris.model.faults import draw_fault_values
from faultyris.model.streams import unit_phasors
from faultyris.model.system import System
from faultyris.schemes.adapt import knowing_faults, with_pilots
from faultyris.store.records import Record
from faultyris.study.stages import BEAMPATTERN, EVALUATION, Stage
from faultyris.study.trial import Trial

TRACKING_OFFSETS = np.linspace(-1.5, 1.5, 13)  # in units of the target's uncertainty
LEAST_TRACKING_SPAN = np.radians(1.0)
NEAR_TARGET_DEG = 30


def tracking(trial: Trial) -> Record:
    """Where the estimate settles as the target moves along each axis."""
    receiver = trial.receiver
    target = receiver.system.target_angles
    offsets = TRACKING_OFFSETS * max(receiver.system.angle_uncertainty, LEAST_TRACKING_SPAN)
    settled, _ = receiver.pseudo_true(target + np.eye(2)[:, None] * offsets[:, None])
    along = np.diagonal(settled - target, axis1=0, axis2=2).T
    return {"true_offset": np.degrees(offsets), "estimated_offset": np.degrees(along)}


def estimator(trial: Trial, runs: int, snapshots: list[int]) -> Record:
    """Both estimators' errors against T, on targets across the region, beside the bounds."""
    receiver = trial.receiver
    system, design = receiver.system, receiver.design
    spread = system.random("estimator targets").uniform(-1, 1, (runs, 2))
    targets = system.target_angles + system.angle_uncertainty * spread
    lengths = np.array(snapshots, dtype=float)
    informed = replace(receiver, design=knowing_faults(system, design, receiver.exact_echo))
    errors = _squared_errors(receiver, targets, lengths)
    aware_errors = errors if design.fault_aware else _squared_errors(informed, targets, lengths)

    variance, squared_bias = receiver.errors(targets)
    working, scale = informed.design.assumed_surface, system.snapshots / lengths
    crb = [angle_crb(replace(system, target_angles=t), working, design.signal) for t in targets]
    return {
        "estimator_snapshots": lengths,
        "estimator_mse": errors.mean(axis=1),
        "estimator_mse_error": errors.std(axis=1, ddof=1) / np.sqrt(len(targets)),
        "estimator_aware_mse": aware_errors.mean(axis=1),
        "estimator_lb": variance.mean() * scale + squared_bias.mean(),
        "estimator_mcrb": variance.mean() * scale,
        "estimator_crb": np.mean(crb) * scale,
        "threshold_snapshots": receiver.threshold(system.target_angles),
    }


def _squared_errors(receiver: Receiver, targets: Array, lengths: Array) -> Array:
    random = receiver.system.random
    estimates = [estimate_angles(receiver, targets, t, random(f"noise {t}")) for t in lengths]
    return ((np.array(estimates) - targets) ** 2).sum(axis=-1)


def fresh_faults(trial: Trial, draws: int) -> Record:
    """The design on fault values and scatterers that it never saw, without and with pilots."""
    receiver = trial.receiver
    bound, outage = np.full((2, 2, draws), np.nan)
    for draw in range(draws):
        system = _redrawn(receiver.system, draw)
        design = replace(receiver.design, surface=system.realise(receiver.design.surface))
        for pilots in (0, 1):
            try:
                design = with_pilots(system, design) if pilots else design
            except InfeasibleError:
                outage[pilots, draw] = 1.0
                continue
            errors = replace(receiver, system=system, design=design).regional_errors()
            missed = ~check_feasibility(system, design).sinr_met
            bound[pilots, draw], outage[pilots, draw] = (
                sum(errors),
                missed.sum() / max(len(missed), 1),
            )
    return {"fresh_regional_lb": bound, "fresh_outage": outage}


def _redrawn(system: System, draw: int) -> System:
    random = system.random(f"fresh faults {draw}")
    return replace(
        system,
        fault_values=draw_fault_values(system, random, system.elements) * system.faulty,
        scatterer_angles=random_directions(random),
        scatterer_gain=complex(abs(system.scatterer_gain) * unit_phasors(random)),
    )


def peaks_and_first_beam(trial: Trial) -> Record:
    """The beampattern's record. Only the first trial keeps its raster, which is large."""
    record = BEAMPATTERN.record(trial)
    if trial.number:
        record["beam_gain"] = np.full_like(record["beam_gain"], np.nan)
    return record


def scores_and_near_beam(trial: Trial) -> Record:
    """The evaluation, and the beampattern's record with its raster only near the target."""
    record = BEAMPATTERN.record(trial)
    offsets = np.abs(np.degrees(RASTER) - record["target_angles"][:, None])
    is_near = np.outer(*(offsets <= NEAR_TARGET_DEG + 2))  # a margin to interpolate with
    record["beam_gain"] = np.where(is_near, record["beam_gain"], np.nan)
    return record | EVALUATION.record(trial)


def _beam_seconds() -> float:
    return 0.1


def _tracking_seconds() -> float:
    return 0.05


def _estimator_seconds(runs: int, snapshots: list[int]) -> float:
    return 0.004 * runs * len(snapshots)


def _fresh_faults_seconds(draws: int) -> float:
    return 0.3 * draws


FIRST_BEAM = Stage("first_beam", peaks_and_first_beam, _beam_seconds)
NEAR_BEAM = Stage("near_beam", scores_and_near_beam, _beam_seconds)
TRACKING = Stage("tracking", tracking, _tracking_seconds)
ESTIMATOR = Stage("estimator", estimator, _estimator_seconds)
FRESH_FAULTS = Stage("fresh_faults", fresh_faults, _fresh_faults_seconds)
