"""A located target in words: its summary, and the reasons to doubt it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammainccinv

from faultyris.arrays import Array
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.location import Estimate
from faultyris.bounds.stuck_echo import inverse_pairs
from faultyris.units import to_db

NOISE_MARGIN = 2.0  # few receivers know their noise to better than 3 dB
FALSE_WARNING_RATE = 1e-4  # the chance that noise alone causes a warning of a poor fit
CLEAR_ODDS = 100  # a second peak is nearly as good unless the first is this many times as likely
# It is also nearly as good if it adds less than this share to a misfit that is not noise, since a
# model that is so inexact cannot be trusted to rank the two.
CLOSE_MISFIT = 0.25
# The other form of the echo fits much better if it leaves less than this share of that misfit.
MUCH_BETTER = 0.5
LEAST_LOG_LIKELIHOOD_GAIN = 20.0  # a search of pure noise gains about 10

_FORMS = {
    True: "the reciprocal echo, conj(b) b^H, which real hardware gives",
    False: "the paper's echo, b b^H",
}


def warnings_about_location(
    estimate: Estimate, receiver: Receiver, other_form_misfit: float
) -> list[str]:
    """What to know before trusting an estimate.

    Args:
        estimate: of one echo.
        receiver: the one that made it.
        other_form_misfit: the least misfit, in W, if the echo is reciprocal where `receiver` takes
            it not to be, or the reverse.
    """
    found = []
    if _other_form_fits_better(estimate, other_form_misfit):
        found.append(_wrong_form(estimate, receiver.reciprocal, other_form_misfit))
        if other_form_misfit <= _tolerable_misfit(estimate):  # that explains every other symptom
            return found
    found += _poor_fit(estimate)
    if estimate.detected:
        found += [*_second_peak(estimate), *_outside_region(estimate, receiver)]
        found += _unknown_errors(receiver)
    return found


def summary_of_location(estimate: Estimate, false_alarm: float, warnings: list[str]) -> str:
    """What the command prints."""
    rate = f"at a false-alarm rate of {false_alarm:g}"
    elevation, azimuth = np.degrees(estimate.peaks[0])
    rows = {"elevation": f"{elevation:.3f} deg", "azimuth": f"{azimuth:.3f} deg"}
    rows["RMS error"] = _error(estimate)
    if not estimate.detected:
        rows = {"best direction": f"{_direction(estimate.peaks[0])}, which noise could have given"}
    rows["echo explained"] = f"{1 - _share(estimate, estimate.misfits[0]):.1%} of its energy"
    lines = [f"{'Target' if estimate.detected else 'No target'} detected, {rate}"]
    lines += [f"  {name:16}{text}" for name, text in rows.items()]
    return "\n".join(lines + [f"Warning: {text}" for text in warnings])


def _error(estimate: Estimate) -> str:
    if math.isnan(estimate.error):
        return "unknown"
    noise, model = np.degrees(np.sqrt([estimate.variance, estimate.squared_bias]))
    text = f"{math.degrees(estimate.error):.2g} deg"
    if model > noise / 100:
        text += f" ({noise:.2g} from noise, {model:.2g} from the model's errors)"
    return text


def _other_form_fits_better(estimate: Estimate, other_misfit: float) -> bool:
    entries = estimate.measurement.entries
    gain = estimate.misfits[0] - other_misfit
    is_significant = other_misfit < estimate.misfits[0] * math.exp(
        -LEAST_LOG_LIKELIHOOD_GAIN / entries
    )
    return bool(is_significant and gain > (1 - MUCH_BETTER) * _beyond_noise(estimate))


def _wrong_form(estimate: Estimate, reciprocal: bool, other_misfit: float) -> str:
    other, own = (1 - _share(estimate, misfit) for misfit in (other_misfit, estimate.misfits[0]))
    flag = "add --paper-echo" if reciprocal else "leave out --paper-echo"
    return (
        f"These angles are probably wrong. This echo looks like {_FORMS[not reciprocal]}: that "
        f"form explains {other:.1%} of it, and the one that was fitted {own:.1%}. "
        f"Use reciprocal={not reciprocal} (in the command, {flag})."
    )


def _tolerable_misfit(estimate: Estimate) -> float:
    measurement = estimate.measurement
    most_noise = (
        NOISE_MARGIN * measurement.noise * gammainccinv(measurement.entries, FALSE_WARNING_RATE)
    )
    return float(estimate.expected_misfit + most_noise)


def _poor_fit(estimate: Estimate) -> Iterator[str]:
    measurement = estimate.measurement
    if estimate.misfits[0] <= _tolerable_misfit(estimate):
        return
    excess_db = to_db(estimate.misfits[0] / (measurement.entries * measurement.noise))
    percent = 100 * _share(estimate, estimate.misfits[0])
    yield (
        f"The model explains this echo poorly. It leaves {percent:.3g}% of the energy, "
        f"{excess_db:.0f} dB more than the noise should. The cause may be clutter "
        "(give a background), a second target, patterns in another order, a conjugated or "
        "transposed echo, channels or faults that are not the design's, or more noise than "
        "sensing.noise_dbm and sensing.snapshots say. "
        "Unless it is the noise, the error can be far larger than predicted."
    )


def _second_peak(estimate: Estimate) -> Iterator[str]:
    distances = np.linalg.norm(estimate.peaks - estimate.peaks[0], axis=1)
    gaps = estimate.misfits - estimate.misfits[0]
    close = max(math.log(CLEAR_ODDS) * estimate.noise, CLOSE_MISFIT * _beyond_noise(estimate))
    if len(gaps) > 1 and gaps[1] <= close:
        yield (
            f"A second direction, {_direction(estimate.peaks[1])}, fits the echo nearly as well. "
            f"It is {math.degrees(distances[1]):.3g} deg away, and the predicted error leaves it "
            "out. More patterns (sensing.patterns) tell directions apart; more snapshots may."
        )


def _outside_region(estimate: Estimate, receiver: Receiver) -> Iterator[str]:
    system = receiver.system
    beyond = np.abs(estimate.peaks[0] - system.target_angles).max() - system.angle_uncertainty
    if beyond > receiver.search.aperture.beamwidth / 2:
        yield (
            f"This direction is {math.degrees(beyond):.3g} deg outside the region that the design "
            f"was made for, about {_direction(system.target_angles)}. It may be a sidelobe or "
            "another object, and the model's errors are known only inside the region."
        )


def _unknown_errors(receiver: Receiver) -> Iterator[str]:
    if math.isnan(receiver.system.calibration_error):
        yield (
            "The calibration cannot tell its own error, which is usually far larger than that "
            "of the noise. Calibrate with the horn at three places to learn it."
        )
    if receiver.system.calibration_error != 0 and not inverse_pairs(
        receiver.design.assumed_surface
    ):
        yield (
            "The calibration's error holds only if each pattern comes with its inverse, so that "
            "the echo through stuck elements cancels. These do not, so the error can be ten "
            "times the predicted one. Use fault-aware with an even sensing.patterns."
        )
    if receiver.system.fault_values_drawn and receiver.system.faulty.any():
        yield (
            "Nobody measured what the faulty elements reflect, so the predicted error is a mean "
            "over what they might. A calibration measures the surface as it is."
        )


def _beyond_noise(estimate: Estimate) -> float:
    """The energy that the best peak leaves unexplained, less what the stated noise accounts for."""
    measurement = estimate.measurement
    return float(estimate.misfits[0] - measurement.entries * measurement.noise)


def _share(estimate: Estimate, energy: float) -> float:
    return energy / estimate.measurement.energy


def _direction(angles: Array) -> str:
    return "elevation {:.2f} deg and azimuth {:.2f} deg".format(*np.degrees(angles))
