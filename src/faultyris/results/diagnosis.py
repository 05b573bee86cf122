"""A diagnosis as a Dataset, and in words: what could not be told, and what would help."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from faultyris.arrays import Array
from faultyris.bench.diagnosis import (
    IN_THE_NOISE,
    MAY_BE_A_FADE,
    MISSES_STATES,
    MOST_CHANNEL_ERROR,
    NEVER_SWITCHES,
    POOR_FIT,
    SWITCHES_WITH_OTHERS,
    TOO_FEW_READINGS,
    Diagnosis,
)
from faultyris.bench.links import POOR_ERROR
from faultyris.units import to_db

UNKNOWN = "unknown"
BLIND_SPOTS = (
    "Crossed control lines pass as working here, and so may a lost control bit. "
    "`faultyris calibrate` finds both."
)
_MOST_NAMED = 10
_CHECK_THE_CHANNELS = (
    "The channels may not be those of these readings: check the trial, the convention and the "
    "order of the elements, or diagnose without them."
)
_TRY_CALIBRATE = (
    "`calibrate` fits what each element really does in each state, and where it really is."
)


@dataclass(frozen=True)
class Wording:
    """How the warnings name a reading, an element, and the way to ignore the phases."""

    reading: Callable[[int], str] = "row {}".format
    element: Callable[[int], str] = "element {}".format
    powers_only: str = "give the readings as power_dbm"


def as_dataset(found: Diagnosis, channels: str, wording: Wording) -> xr.Dataset:
    """What `faultyris.diagnose` returns. `channels` is `UNKNOWN`, or says which are known."""

    def described(meaning: str, units: str = "1") -> dict[str, str]:
        return {"long_name": meaning, "units": units}

    links, held_out = found.links, "error on readings that the fit did not see, over their variance"
    by_probability = "the elements that are not observed, from the likeliest fault down"
    variables = {
        "verdict": ("element", found.verdict, described("working, faulty or not observed")),
        "reason": ("element", found.reason, described("why an element is not observed")),
        "gain_db": ("element", to_db(found.gain), described("against the typical element", "dB")),
        "fault_probability": ("element", found.fault_probability, described("under the model")),
        "check_first": ("rank", found.check_first, described(by_probability)),
        "fit_error_db": ((), to_db(found.error), described(held_out, "dB")),
        "reading_used": ("reading", found.kept, described("false for a bad reading")),
        "link_fit_error_db": ("link", to_db(links.error), described(held_out, "dB")),
        "link_used": ("link", found.used, described("the link counts towards the verdicts")),
        "direct": ("link", links.direct, described("d: what no command changes")),
        "coefficient": (("link", "element"), links.coefficients.T, described("c of each element")),
    }
    coordinates = {"element": np.arange(len(found.verdict)), "link": np.arange(len(found.used))}
    warnings = [
        *_of_the_log(found, channels != UNKNOWN, wording),
        *_of_the_fit(found, channels != UNKNOWN, wording),
        *_of_the_elements(found, wording),
    ]
    attributes = {"channels": channels, "warnings": warnings, "blind_spots": BLIND_SPOTS}
    return xr.Dataset(variables, coordinates, attributes)


def _of_the_log(found: Diagnosis, known: bool, wording: Wording) -> Iterator[str]:
    if (bad := np.flatnonzero(~found.kept)).size:
        yield (
            f"Left out {len(bad)} of {len(found.kept)} readings, far from what the others predict: "
            f"{_listed(bad, wording.reading)}. The receiver may have dropped out, or another "
            "pattern may have been loaded."
        )
    if found.patterns < found.patterns_needed or (found.reason == TOO_FEW_READINGS).any():
        yield _too_few(found, known)
    if found.not_fitted:
        yield (
            f"To save time, {found.not_fitted} of {found.kept.sum()} readings were not fitted, and "
            "only tested the fit. A diagnosis without the channels uses them all."
        )


def _too_few(found: Diagnosis, known: bool) -> str:
    count, needed = found.patterns, found.patterns_needed
    if known:
        return f"Too few readings: {count} different patterns. Measure at least {needed}."
    if found.coherent:
        advice = f"complex readings need {needed}, and twice that is better"
    else:
        advice = f"powers alone need about {needed} different patterns"
    return f"Too few readings: {count}. For these elements and without known channels, {advice}."


def _of_the_fit(found: Diagnosis, known: bool, wording: Wording) -> Iterator[str]:
    if found.drift:
        yield (
            f"The phase reference drifts during the log, by {np.degrees(found.drift):.0f}° RMS or "
            "more, which spoils the fit. More patterns would only add to it. To diagnose without "
            f"the phases, {wording.powers_only}; or use `calibrate`, which follows a slow drift."
        )
    if found.used.any() and not found.used.all():
        yield (
            f"{(~found.used).sum()} of {len(found.used)} links are left out: their readings never "
            "change, or the model predicts less than half of the change."
        )
    if np.isnan(found.error) and not (found.reason == TOO_FEW_READINGS).any():
        what = "patterns" if (found.reason == NEVER_SWITCHES).all() else "readings"
        yield f"The {what} never change, so they say nothing of any element."
    elif (found.reason == POOR_FIT).any():
        yield _poor_fit(found, known, wording)


def _poor_fit(found: Diagnosis, known: bool, wording: Wording) -> str:
    if found.used.any():
        what, size = "the readings differ from the known channels by", found.channel_error
        most, advice = MOST_CHANNEL_ERROR, []
    else:
        what, size = "the error on readings that the fit did not see is", found.error
        most = POOR_ERROR
        advice = [
            "Check that each reading is beside its own pattern, that the states are right and that "
            "nothing moved; or measure more patterns."
        ]
        if found.coherent:
            advice.append(
                "If the phase jumps between readings, or may have the other sign, "
                f"{wording.powers_only}."
            )
    advice += [_CHECK_THE_CHANNELS] * known + [_TRY_CALIBRATE]
    return (
        f"Poor fit: {what} {to_db(size):.1f} dB, and a verdict needs {to_db(most):.0f} dB or less. "
        + ("The drift can explain that." if found.drift else " ".join(advice))
    )


def _of_the_elements(found: Diagnosis, wording: Wording) -> Iterator[str]:
    """A warning for each reason that leaves some elements unobserved."""
    missing = _listed(np.flatnonzero(found.reason == MISSES_STATES), wording.element)
    explanations = {
        NEVER_SWITCHES: "never switch.",
        SWITCHES_WITH_OTHERS: "always switch together with others, and cannot be told from them.",
        IN_THE_NOISE: "are lost in the noise of the fit. Measure more patterns, or more links.",
        MAY_BE_A_FADE: (
            "are weak. There are too few links to tell a dead element from a fade that deep "
            f"({found.used.sum()}, worth {found.independent_links:.1f} with independent errors). "
            "Add links, with both ends moved, or measure more patterns."
        ),
        MISSES_STATES: (
            f"respond, but miss some of their states, as with a lost control bit: {missing}. "
            + _TRY_CALIBRATE
        ),
    }
    if found.drift:
        drifted = "cannot be judged with the error that the drift leaves."
        explanations |= dict.fromkeys((IN_THE_NOISE, MAY_BE_A_FADE), drifted)
    for text in dict.fromkeys(explanations.values()):
        reasons = [reason for reason, own in explanations.items() if own == text]
        if count := np.isin(found.reason, reasons).sum():
            yield f"Not observed: {count} of {len(found.reason)} elements {text}"


def _listed(indices: Array, name: Callable[[int], str]) -> str:
    more = len(indices) - _MOST_NAMED
    return "; ".join(map(name, indices[:_MOST_NAMED].tolist())) + f"; and {more} more" * (more > 0)
