"""The model of a real surface that a calibration gives, and the system to design on."""

from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array
from faultyris.bench.calibration.horns import angle_errors, stated_angle_error
from faultyris.model.channels import SPEED_OF_LIGHT
from faultyris.model.draw import Measured, draw
from faultyris.model.states import States
from faultyris.model.system import System
from faultyris.scenario.schema import Scenario

SOUND = "sound"
DEAD_OR_STUCK = "dead or stuck"
SHORT_OF_STATES = "short of states"
MISPLACED = "not at its place"
VERDICTS = (SOUND, DEAD_OR_STUCK, SHORT_OF_STATES, MISPLACED)


@dataclass(frozen=True, eq=False)
class CalibratedSurface:
    """What was measured. An element is numbered by its control line, row by row.

    The channels and the states are in the conventions of `System`. Nothing can be measured of an
    element that does not switch, so its entries in them are zero.

    Attributes:
        bs_ris_channel: H, (antenna, element).
        ris_user_channel: h_k, (user, element).
        direct_channel: Hd with all else that does not switch, (user, antenna).
        element_states: each element's entry of v in each state, (element, state).
        element_position: where it really is: y and z in wavelengths, (element, 2).
        verdict: "sound", "dead or stuck", "short of states" or "not at its place", (element,).
        states: the nominal entries of v, (state,).
        state_labels: what the hardware calls each state, (state,).
        horn_position_m: as taped, (position, 3).
        horn_slope: how far the other positions put each one from there, in direction cosines
            along y and z; (position, 2).
        fit_error_db: the error on readings that the fit did not see, over the variance of the
            readings, for the worst of the positions and the users.
        drift_deg: the widest range of the phase reference that was followed.
        readings_used: how many readings the fit rests on.
        bs_ris_error: the power of the error in H, over that of H; linear.
        ris_user_error: the same for h_k, for the worst user.
        direct_error: the same for Hd.
        rows: of the surface.
        spacing_wavelengths: between its elements.
        carrier_ghz: at which it was measured.
        ris_position_m: its centre, (3,).
        warnings: what the user should know before relying on it.
    """

    bs_ris_channel: Array
    ris_user_channel: Array
    direct_channel: Array
    element_states: Array
    element_position: Array
    verdict: Array
    states: Array
    state_labels: Array
    horn_position_m: Array
    horn_slope: Array
    fit_error_db: float
    drift_deg: float
    readings_used: int
    bs_ris_error: float
    ris_user_error: float
    direct_error: float
    rows: int
    spacing_wavelengths: float
    carrier_ghz: float
    ris_position_m: Array
    warnings: tuple[str, ...] = ()

    @property
    def columns(self) -> int:
        return len(self.verdict) // self.rows

    @property
    def faulty(self) -> Array:
        """The elements that a design cannot use, since they do not switch. Bool, (element,)."""
        return self.verdict == DEAD_OR_STUCK

    @property
    def horn_error_deg(self) -> Array:
        """How far the other positions put each one from where it was taped, (position,)."""
        return np.degrees(angle_errors(self.horn_slope, self.horn_position_m - self.ris_position_m))

    @property
    def angle_error_deg(self) -> float:
        """The RMS error of both angles together, for a target amid the horn's positions.

        It is NaN for a single position, which cannot be compared with any other.
        """
        middle = self.horn_position_m.mean(axis=0) - self.ris_position_m
        return float(np.degrees(stated_angle_error(self.horn_slope, middle)))


def wavelength_m(scenario: Scenario) -> float:
    return SPEED_OF_LIGHT / (scenario.channel.carrier_ghz * 1e9)


def system_on(surface: CalibratedSurface, scenario: Scenario, trial: int) -> System:
    """The trial's system: the calibrated surface, with the scenario's target and budgets.

    Args:
        surface: fits the scenario.
        scenario: has either no users or those of the calibration. Its `errors`, where it sets them,
            replace those that the calibration states.
        trial: draws only the phase of the target's gain.
    """
    users, errors = scenario.users.count, scenario.errors
    measured = Measured(
        channels=(surface.bs_ris_channel, surface.ris_user_channel[:users]),
        faulty=surface.faulty,
        fault_values=np.zeros(len(surface.faulty), dtype=complex),
        states=States(surface.states, surface.state_labels),
        direct_channel=surface.direct_channel if users else None,
    )
    system = draw(scenario, trial, measured)
    target = np.subtract(scenario.target.position_m, scenario.ris.position_m)

    def stated(name: str, setting: float | None) -> float:
        return getattr(surface if setting is None and users else system, name)

    return replace(
        system,
        element_position=surface.element_position,
        element_states=surface.element_states,
        scatterer_gain=0j,  # whatever else reflects is in the echo of the empty room
        target_range=float(np.linalg.norm(target)) / wavelength_m(scenario),
        calibration_error=stated_angle_error(surface.horn_slope, target),
        bs_ris_error=stated("bs_ris_error", errors.bs_ris_db),
        ris_user_error=stated("ris_user_error", errors.ris_user_db),
        direct_error=stated("direct_error", errors.direct_db),
    )
