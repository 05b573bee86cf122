"""From a scenario and a trial number to a system."""

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model import channels
from faultyris.model.faults import fault_coefficients, fault_mask
from faultyris.model.geometry import angles_towards, element_positions
from faultyris.model.streams import in_element_order, stream, unit_phasors
from faultyris.model.system import System
from faultyris.scenario.schema import MAX_TRIALS, Scenario
from faultyris.units import from_db, watts_from_dbm


def draw_system(scenario: Scenario, trial: int = 0) -> System:
    """Trial number `trial` of the scenario. The same arguments always give the same system."""
    if not (isinstance(trial, int | np.integer) and 0 <= trial < MAX_TRIALS):
        raise InputError(f"trial: must be a whole number from 0 to {MAX_TRIALS - 1}, not {trial!r}")
    ris = scenario.ris
    positions = element_positions(ris.rows, ris.columns, ris.spacing_wavelengths)
    bs_ris, ris_user = _channels(scenario, positions, trial)
    faulty, fault_values = _faults(scenario, trial)
    amplitude = channels.target_amplitude(scenario)
    scatterer_amplitude = amplitude * from_db(scenario.scatterer.relative_gain_db) ** 0.5
    scatterer = stream(scenario.seed, trial, "scatterer")
    scatterer_angles = random_directions(scatterer)
    if scenario.scatterer.angles_deg is not None:
        scatterer_angles = np.radians(scenario.scatterer.angles_deg)
    return System(
        bs_ris_channel=bs_ris,
        ris_user_channel=ris_user,
        element_position=positions,
        faulty=faulty,
        fault_values=fault_values,
        target_angles=angles_towards(np.subtract(scenario.target.position_m, ris.position_m)),
        scatterer_angles=scatterer_angles,
        target_gain=complex(amplitude * unit_phasors(stream(scenario.seed, trial, "target"))),
        scatterer_gain=complex(scatterer_amplitude * unit_phasors(scatterer)),
        sensing_noise=watts_from_dbm(scenario.sensing.noise_dbm),
        user_noise=watts_from_dbm(scenario.users.noise_dbm),
        power_budget=watts_from_dbm(scenario.bs.power_dbm),
        sinr_threshold=from_db(scenario.users.sinr_threshold_db),
        snapshots=scenario.sensing.snapshots,
        angle_uncertainty=float(np.radians(scenario.sensing.angle_uncertainty_deg)),
        seed=scenario.seed,
        trial=trial,
    )


def random_directions(random: np.random.Generator, *shape: int) -> Array:
    """Elevation and azimuth, each uniform on ±90°."""
    return random.uniform(-np.pi / 2, np.pi / 2, (*shape, 2))


def _channels(scenario: Scenario, positions: Array, trial: int) -> tuple[Array, Array]:
    if scenario.channel.file is not None:
        from faultyris.scenario.channel_file import read_channels

        return read_channels(scenario)
    return (
        channels.bs_ris_channel(scenario, positions, trial),
        channels.ris_user_channel(scenario, positions, trial),
    )


def _faults(scenario: Scenario, trial: int) -> tuple[Array, Array]:
    ris, faults = scenario.ris, scenario.faults
    random = stream(scenario.seed, trial, "fault values")
    values = in_element_order(fault_coefficients(random, ris.columns, ris.rows))
    if faults.file is None:
        random = stream(scenario.seed, trial, "fault positions")
        mask = fault_mask(faults.pattern, faults.count, ris.rows, ris.columns, random)
    else:
        from faultyris.scenario.fault_map import read_fault_map

        fault_map = read_fault_map(scenario)
        mask = fault_map.mask.ravel()
        if fault_map.values is not None:
            values = fault_map.values.ravel()
    return mask, np.where(mask, values, 0)
