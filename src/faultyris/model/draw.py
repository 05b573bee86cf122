"""From a scenario and a trial number to a system."""

import math
from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array
from faultyris.model import channels
from faultyris.model.faults import draw_fault_values, fault_mask, fault_moments
from faultyris.model.geometry import angles_towards, element_positions
from faultyris.model.states import States, even_states
from faultyris.model.streams import in_element_order, stream, unit_phasors
from faultyris.model.system import System
from faultyris.scenario.schema import Scenario
from faultyris.units import from_db, watts_from_dbm


@dataclass(frozen=True, eq=False)
class Measured:
    """What the user's files settle. Whatever is None is drawn, or follows from the scenario."""

    channels: tuple[Array, Array] | None = None  #: H (antenna, element) and h_k (user, element)
    faulty: Array | None = None  #: bool, (element,)
    fault_values: Array | None = None  #: entries of v, (element,)
    states: States | None = None  #: of `ris.states_file`
    direct_channel: Array | None = None  #: Hd, (user, antenna); None is no direct link


def draw(scenario: Scenario, trial: int, measured: Measured) -> System:
    """Trial number `trial` of the scenario. The same arguments always give the same system.

    Each quantity has a random stream of its own, so changing one setting leaves the other draws.

    Args:
        scenario: checked. No file that it names is opened here.
        trial: from 0.
        measured: what those files hold.
    """
    ris = scenario.ris
    positions = element_positions(ris.rows, ris.columns, ris.spacing_wavelengths)
    bs_ris, ris_user = measured.channels or _channels(scenario, positions, trial)
    states = measured.states or even_states(ris)
    amplitude = channels.target_amplitude(scenario)
    scatterer_amplitude = amplitude * from_db(scenario.scatterer.relative_gain_db) ** 0.5
    scatterer = stream(scenario.seed, trial, "scatterer")
    scatterer_angles = random_directions(scatterer)
    if scenario.scatterer.angles_deg is not None:
        scatterer_angles = np.radians(scenario.scatterer.angles_deg)
    errors = scenario.errors
    system = System(
        bs_ris_channel=bs_ris,
        ris_user_channel=ris_user,
        element_position=positions,
        faulty=np.zeros(ris.elements, dtype=bool),
        fault_values=np.zeros(ris.elements, dtype=complex),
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
        scenario=scenario,
        seed=scenario.seed,
        trial=trial,
        states=states.values,
        state_labels=states.labels,
        ris_user_error=0.0 if errors.ris_user_db is None else from_db(errors.ris_user_db),
        bs_ris_error=0.0 if errors.bs_ris_db is None else from_db(errors.bs_ris_db),
        phase_error=float(np.radians(errors.phase_deg or 0.0)),
        outage=errors.outage,
        patterns=scenario.sensing.patterns,
        direct_error=0.0 if errors.direct_db is None else from_db(errors.direct_db),
    )
    if measured.direct_channel is not None:
        system = replace(system, direct_channel=measured.direct_channel)
    return _with_faults(system, scenario, measured)


def random_directions(random: np.random.Generator, *shape: int) -> Array:
    """Elevation and azimuth, each uniform on ±90°. In radians, (*shape, 2)."""
    return random.uniform(-np.pi / 2, np.pi / 2, (*shape, 2))


def _channels(scenario: Scenario, positions: Array, trial: int) -> tuple[Array, Array]:
    return (
        channels.bs_ris_channel(scenario, positions, trial),
        channels.ris_user_channel(scenario, positions, trial),
    )


def _with_faults(system: System, scenario: Scenario, measured: Measured) -> System:
    """A fault model, as a user would write one: from a system to a system."""
    ris, faults = scenario.ris, scenario.faults
    amplitude = math.nan if faults.amplitude is None else faults.amplitude
    system = replace(system, fault_kind=faults.kind, fault_amplitude=amplitude)
    mask, values = measured.faulty, measured.fault_values
    if mask is None:
        mask = fault_mask(faults, ris.rows, ris.columns, system.random("fault positions"))
    if values is None:
        random = system.random("fault values")
        values = in_element_order(draw_fault_values(system, random, ris.columns, ris.rows))
    unmeasured = measured.faulty is not None and measured.fault_values is None
    return replace(
        system,
        faulty=mask,
        fault_values=np.where(mask, values, 0),
        fault_values_drawn=unmeasured and fault_moments(system)[1] > 0,
    )
