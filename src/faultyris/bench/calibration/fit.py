"""The steps of a calibration, from the readings to the channels and their errors.

Up to the last step all is as a laboratory measures it: the channels are S21, and the states are
reflection coefficients. The library's H, h, Hd and v are their conjugates.
"""

import numpy as np

from faultyris.arrays import Array, squared_modulus, trace
from faultyris.bench.calibration import checks
from faultyris.bench.calibration.elements import Elements, split_terms
from faultyris.bench.calibration.horns import align_horns
from faultyris.bench.calibration.measurement import Measurement
from faultyris.bench.calibration.regression import Responses, fit_responses
from faultyris.bench.calibration.surface import (
    DEAD_OR_STUCK,
    MISPLACED,
    SHORT_OF_STATES,
    SOUND,
    CalibratedSurface,
    wavelength_m,
)
from faultyris.model.geometry import element_positions
from faultyris.scenario.schema import Scenario
from faultyris.units import to_db


def calibrated_surface(
    scenario: Scenario, measured: Measurement, reading_names: list[str]
) -> CalibratedSurface:
    """Fit the surface and its channels. A warning calls each reading by its `reading_names`.

    Raises:
        InputError: if the readings do not fit the patterns or the positions.
    """
    ris, nominal = scenario.ris, measured.states.values.conj()
    count = len(measured.positions_m)
    grid = element_positions(ris.rows, ris.columns, ris.spacing_wavelengths)
    offsets = (measured.positions_m - ris.position_m) / wavelength_m(scenario)

    readings = np.concatenate([measured.reference, measured.users], axis=1)
    fit = fit_responses(measured.commanded, len(nominal), readings)
    checks.require_explained(fit, readings, count)
    elements = split_terms(fit.terms[:count], fit.noise[:count], fit.term_variance, nominal)
    horns = align_horns(elements.response, grid, offsets)
    checks.require_agreement(horns, offsets)

    wave_power = squared_modulus(horns.waves).sum(axis=1)
    channel = np.einsum("rp,rpa->ar", horns.waves.conj(), elements.response) / wave_power
    # The mean over the states cannot be measured, so it is taken to be the nominal one.
    reflections = elements.swing + nominal.mean() * elements.switches[:, None]
    to_users = _to_users(fit.terms[count:], channel, elements)
    direct = fit.constant[count:] - nominal.mean() * to_users @ channel.T

    swing_power = squared_modulus(nominal - nominal.mean()).sum()
    at_horns = squared_modulus(horns.waves) @ fit.white_noise[:count]
    variance = fit.term_variance * at_horns / wave_power**2
    channel_error = (variance * elements.switches).mean() / swing_power
    return CalibratedSurface(
        bs_ris_channel=channel.conj(),
        ris_user_channel=to_users.conj(),
        direct_channel=direct.conj(),
        element_states=reflections.conj(),
        element_position=horns.places,
        verdict=np.select(
            [~elements.switches, (horns.places != grid).any(axis=1), elements.short_of_states],
            [DEAD_OR_STUCK, MISPLACED, SHORT_OF_STATES],
            SOUND,
        ),
        states=measured.states.values,
        state_labels=measured.states.labels,
        horn_position_m=measured.positions_m,
        horn_slope=horns.slopes,
        fit_error_db=float(to_db(fit.held_out_error.max())),
        drift_deg=float(np.degrees(np.ptp(fit.drift, axis=0).max())),
        readings_used=len(fit.drift),
        bs_ris_error=float(channel_error / squared_modulus(channel).mean()),
        ris_user_error=_user_error(fit, channel, to_users, elements),
        direct_error=_direct_error(fit, direct),
        rows=ris.rows,
        spacing_wavelengths=ris.spacing_wavelengths,
        carrier_ghz=scenario.channel.carrier_ghz,
        ris_position_m=np.array(ris.position_m),
        warnings=(
            *checks.warnings(fit, elements, horns, offsets, nominal),
            *checks.distance_warning(measured.positions_m - ris.position_m),
            *checks.left_out_warning(fit.left_out, reading_names),
        ),
    )


def _to_users(terms: Array, channel: Array, elements: Elements) -> Array:
    """The channel from each element to each user that best explains `terms`, (user, element)."""
    model = channel[:, :, None] * elements.swing
    power = np.where(elements.switches, squared_modulus(model).sum(axis=(0, 2)), 1)
    return np.einsum("ars,kars->kr", model.conj(), terms) / power


def _user_error(fit: Responses, channel: Array, to_users: Array, elements: Elements) -> float:
    """The relative error in h_k that accounts for the fit's noise and for what the model lacks."""
    if not len(to_users):
        return 0.0
    noise = fit.noise[-len(to_users) :]
    columns, swing = channel[:, elements.switches], elements.swing[elements.switches]
    gain, swing_power = squared_modulus(columns).sum(axis=0), squared_modulus(swing).sum(axis=1)
    along_columns = np.einsum("ar,kab,br->kr", columns.conj(), noise, columns).real / gain
    of_fit = (fit.term_variance[elements.switches] * along_columns / swing_power).sum(axis=1)
    of_model = fit.unmodelled[-len(to_users) :] / (swing_power.mean() / swing.shape[1])
    error = (of_fit + of_model) / gain.sum() / squared_modulus(to_users).mean(axis=1)
    return min(float(error.max()), 1.0)


def _direct_error(fit: Responses, direct: Array) -> float:
    if not len(direct):
        return 0.0
    variance = fit.constant_variance * trace(fit.noise[-len(direct) :]).real
    return min(float((variance / squared_modulus(direct).sum(axis=1)).max()), 1.0)
