"""Whether a fit can be trusted: the errors that end a calibration, and its warnings."""

from collections.abc import Iterator

import numpy as np

from faultyris.arrays import Array, squared_modulus, trace
from faultyris.bench.calibration.elements import Elements
from faultyris.bench.calibration.horns import Horns, angle_errors
from faultyris.bench.calibration.regression import Responses
from faultyris.errors import InputError
from faultyris.units import to_db

# The share of noise in the fitted terms: too much to go on, and enough for a warning.
_USELESS, _NOISY = 1 / 3, 0.1
_LEAST_COHERENCE, _DOUBTFUL_COHERENCE = 0.5, 0.9  # the latter before what the noise takes off
# How far a position may be from where the others put it: at all, and without a warning.
_MOST_BEAMWIDTHS, _MOST_ANGLE, _DOUBTFUL_ANGLE = 0.25, np.radians(2), np.radians(0.5)
_FAST_DRIFT = np.radians(2)  # a reading; what is left of it is then 25 dB below the readings
_UNMODELLED = 0.01  # of the readings' variance; neighbours that couple by −23 dB give about this
_ALIKE = 0.7  # the share of the measured states that the nominal ones must explain
_STANDARD_DEVIATIONS = 4.0
_FAR_M = 30.0
_LISTED = 8

_LOCK = (
    "Lock the transmitter and the receiver to one reference, and let them warm up. From the "
    "powers alone, diagnose can still find the faulty elements"
)


def require_explained(fit: Responses, readings: Array, positions: int) -> None:
    """Raises InputError unless the patterns explain what the horn read at each position."""
    noisy = np.flatnonzero(_noise_share(fit)[:positions] > _USELESS)
    if not noisy.size:
        return
    if _drifts(readings):
        raise InputError(
            f"the phase reference drifts faster than a calibration can follow. {_LOCK}"
        )
    raise InputError(
        f"the patterns do not explain the readings at position {noisy[0] + 1}. Check that each "
        "reading stands beside its own pattern, that the surface switched, and that the horn "
        "hears it above the noise. A phase reference that drifts by tens of degrees from one "
        "reading to the next does this too"
    )


def require_agreement(horns: Horns, offsets: Array) -> None:
    """Raises InputError unless the positions, `offsets` from the surface, show one channel."""
    misses = angle_errors(horns.slopes, offsets)
    allowed = max(_MOST_ANGLE, _MOST_BEAMWIDTHS / np.ptp(horns.places, axis=0).max())
    if horns.coherence.min() < _LEAST_COHERENCE:
        found = _least_coherent(horns)
    elif misses.max() > allowed:
        found = _worst_position(misses)
    else:
        return
    raise InputError(
        f"the positions do not fit the readings: {found}. Check their order, that they are in "
        "metres and in the coordinates of ris.position_m, and ris.spacing_wavelengths. Check too "
        "that the elements go row by row as seen from the front, and that the readings are not "
        "conjugated: a longer path must lower the phase"
    )


def warnings(
    fit: Responses, elements: Elements, horns: Horns, offsets: Array, nominal: Array
) -> Iterator[str]:
    """What the user should know of a calibration that has passed the checks above."""
    positions, share = len(offsets), _noise_share(fit)
    if positions == 1:
        yield (
            "with one position, the calibration cannot tell the error of the angles, nor find "
            "crossed control lines. Measure at three."
        )
    if (misses := angle_errors(horns.slopes, offsets)).max() > _DOUBTFUL_ANGLE:
        yield f"the positions fit the readings poorly: {_worst_position(misses)}. Tape them again."
    if horns.coherence.min() < _DOUBTFUL_COHERENCE * (1 - share[:positions].max()):
        yield (
            f"{_least_coherent(horns)}. Check that the antennas are in the same order, that no "
            "cable has moved, and that the horn faces the surface."
        )
    if (step := np.diff(fit.drift, axis=0).std(axis=0).max()) > _FAST_DRIFT:
        yield (
            f"the phase reference drifts by {np.degrees(step):.0f}° a reading or more, and what "
            f"could not be followed raises the errors. {_LOCK}."
        )
    elif (unmodelled := _unmodelled_share(fit)[:positions].mean()) > _UNMODELLED:
        yield (
            f"a part of the horn's readings at {to_db(unmodelled):.0f} dB is neither noise nor a "
            "sum over the elements. They may couple, or something moved. Coupling biases the "
            "angles beyond the stated error, so check them on a target at a known place."
        )
    if share[:positions].max() > _NOISY or not elements.certain:
        yield (
            "the horn's readings are noisy, so some elements may be named wrongly. Measure more "
            "patterns, or average each reading for longer."
        )
    for user in np.flatnonzero(share[positions:] > _USELESS):
        yield (
            f"the patterns hardly explain the readings of user {user + 1}, so a design cannot rely "
            "on that channel. The user may not hear the surface, or may have moved, or its phase "
            "reference may drift."
        )
    swing = nominal - nominal.mean()
    if abs(np.vdot(swing, elements.typical_swing)) ** 2 < _ALIKE * np.vdot(swing, swing).real ** 2:
        yield (
            "the measured states are unlike the commanded ones. The design will use the measured "
            "ones, but check their numbering, and that the readings are not conjugated."
        )


def distance_warning(offsets_m: Array) -> list[str]:
    """A warning, or none. A wrong unit moves all the positions alike, so the fit cannot see it."""
    if (furthest := np.linalg.norm(offsets_m, axis=1).max()) < _FAR_M:
        return []
    return [
        f"the horn is {furthest:.0f} m from the surface. Check that its positions are in metres."
    ]


def left_out_warning(left_out: Array, names: list[str]) -> list[str]:
    """A warning, or none, that names the bad readings by their entries in `names`."""
    if not len(left_out):
        return []
    listed = ", ".join(names[index] for index in left_out[:_LISTED])
    more = f" and {len(left_out) - _LISTED} more" * (len(left_out) > _LISTED)
    return [f"left out, since far from what the other readings predict: {listed}{more}."]


def _noise_share(fit: Responses) -> Array:
    """The power that noise gives to the fitted terms, over their whole power; (receiver,)."""
    of_noise = fit.term_variance.sum() * (fit.terms.shape[-1] - 1) * trace(fit.noise).real
    return of_noise / squared_modulus(fit.terms).sum(axis=(1, 2, 3))


def _unmodelled_share(fit: Responses) -> Array:
    """Of the readings' variance, (receiver,). It is zero where it could be an effect of noise."""
    is_clear = fit.unmodelled > trace(fit.noise).real / 4
    return is_clear * fit.unmodelled / fit.variance


def _drifts(readings: Array) -> bool:
    """Whether readings are more like the next one than like any other.

    Under random patterns they share only what does not switch, so that part must be turning.
    """
    varying = readings - readings.mean(axis=0)
    power = squared_modulus(varying).sum(axis=(0, 2))
    likeness = np.vecdot(varying[:-1], varying[1:]).real.sum(axis=0) / power
    return bool(likeness.mean() * np.sqrt(2 * varying[..., 0].size) > _STANDARD_DEVIATIONS)


def _least_coherent(horns: Horns) -> str:
    return f"position {horns.coherence.argmin() + 1} shows another BS-RIS channel than position 1"


def _worst_position(misses: Array) -> str:
    worst = f"{np.degrees(misses.max()):.2g}°"
    if len(misses) == 2:
        return f"each of the two is {worst} from where the other puts it"
    return f"position {misses.argmax() + 1} is {worst} from where the others put it"
