"""The file that `channel.calibration` names, checked against the scenario."""

from pathlib import Path

import numpy as np

from faultyris.bench.calibration.measurement import matching_states
from faultyris.bench.calibration.surface import CalibratedSurface, system_on
from faultyris.errors import InputError, StorageError
from faultyris.model.system import System
from faultyris.readers.states_file import states_of
from faultyris.scenario.schema import Scenario
from faultyris.store.calibration import load_calibration

_FAR_FROM_THE_HORN = np.radians(30)  # an element's own pattern changes over such an angle


def read_calibration(scenario: Scenario) -> CalibratedSurface:
    """Raises InputError if the file cannot be read, or is of another surface than the scenario."""
    path = Path(str(scenario.channel.calibration))
    try:
        surface = load_calibration(path)
    except StorageError as error:
        raise InputError(f"channel.calibration: {error}") from None
    ris, users = scenario.ris, scenario.users.count
    settings = {
        "ris.rows": (ris.rows, surface.rows),
        "ris.columns": (ris.columns, surface.columns),
        "ris.spacing_wavelengths": (ris.spacing_wavelengths, surface.spacing_wavelengths),
        "ris.position_m": (list(ris.position_m), surface.ris_position_m.tolist()),
        "bs.antennas": (scenario.bs.antennas, len(surface.bs_ris_channel)),
        "channel.carrier_ghz": (scenario.channel.carrier_ghz, surface.carrier_ghz),
    }
    if users:  # any calibration serves for sensing alone
        settings["users.count"] = (users, len(surface.ris_user_channel))
    differences = [
        f"{key} is {measured} there, and {given} in the scenario"
        for key, (given, measured) in settings.items()
        if given != measured
    ]
    if ris.has_states and not _has_its_states(scenario, surface):
        differences.append("its states are not those of ris.bits or ris.states_file")
    if differences:
        raise InputError(
            f"channel.calibration: {path} does not fit the scenario: {'; '.join(differences)}"
        )
    return surface


def calibrated_system(scenario: Scenario, trial: int) -> System:
    """The trial's system, for a scenario with `channel.calibration`."""
    return system_on(read_calibration(scenario), scenario, trial)


def calibration_warnings(scenario: Scenario) -> list[str]:
    """The calibration's own warnings and any about its use, each beginning with the file."""
    surface = read_calibration(scenario)
    warnings = list(surface.warnings)
    places = np.vstack([scenario.target.position_m, surface.horn_position_m])
    offsets = places - surface.ris_position_m
    target, *horns = offsets / np.linalg.norm(offsets, axis=1, keepdims=True)
    if (nearest := np.arccos(min(np.max(horns @ target), 1))) > _FAR_FROM_THE_HORN:
        warnings.append(
            f"the target is {np.degrees(nearest):.0f}° from the nearest position of the horn, so "
            "the stated error may not hold for it. Check target.position_m, or calibrate with "
            "the horn round the target's direction."
        )
    return [f"{scenario.channel.calibration}: {text}" for text in warnings]


def _has_its_states(scenario: Scenario, surface: CalibratedSurface) -> bool:
    states = states_of(scenario)
    matched = matching_states(surface.states, states)
    return matched is not None and np.array_equal(states.labels[matched], surface.state_labels)
