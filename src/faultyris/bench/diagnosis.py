"""From patterns and readings to a verdict on each element, or the reason for giving none."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from faultyris.arrays import Array
from faultyris.bench import fading
from faultyris.bench.known_channels import fit_known
from faultyris.bench.links import Links, Strengths, fit_amplitudes, fit_responses
from faultyris.bench.switching import Switching, copies
from faultyris.units import to_db

WORKING, FAULTY, NOT_OBSERVED = "working", "faulty", "not observed"

NEVER_SWITCHES = "never switches"
SWITCHES_WITH_OTHERS = "switches with others"
TOO_FEW_READINGS = "too few readings"
POOR_FIT = "poor fit"
MAY_BE_A_FADE = "may be a fade"
IN_THE_NOISE = "in the noise"

# Phase retrieval needs 4 readings an unknown to have one solution, and about 6 to find it.
LEAST_POWERS_AN_ELEMENT, POWERS_AN_ELEMENT = 4, 6
SPARE_READINGS = 8  # beyond the unknowns, to show the noise
LEAST_PATTERNS = 16  # with known channels: fewer cannot tell the channels' errors from faults
# A fit that predicts less than half of what the patterns change is no evidence.
POOR_ERROR = 0.5
# An accusation costs more than a fault that is left open, so each must be at least this likely.
CERTAINTY = 0.9
MOST_FADES = 0.25  # sound elements that Rayleigh fading may be expected to leave as weak
_CONSTANT = 1e-9  # a link whose readings vary by less than this share of their size has none
# With known channels, the readings themselves must give these odds, whatever the other elements.
_LEAST_LOG_ODDS = 1.0
# And noise or the channels' error must be this unlikely to leave any sound element so weak.
_SIGNIFICANCE = 0.05
# Past this, the error of a typical element's channel could pass for a fault.
MOST_CHANNEL_ERROR = 0.2
_CHECK_THE_CHANNELS = (
    " The channels may not be those of these readings: check the trial, the convention and the "
    "order of the elements, or diagnose without them."
)


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What a log says. Whatever could not be estimated is NaN.

    Attributes:
        verdict: Text, (element,).
        reason: Why an element is not observed, or empty, (element,).
        gain: Its power against the typical element's, (element,).
        fault_probability: (element,).
        links: The fitted model.
        used: bool, (link,): the fit is good enough for the link to count.
        independent_links: What those are worth, as links with independent errors.
        warnings: Sentences that say what could not be told, and what would help.
    """

    verdict: Array
    reason: Array
    gain: Array
    fault_probability: Array
    links: Links
    used: Array
    independent_links: float = np.nan
    warnings: tuple[str, ...] = ()

    @property
    def error(self) -> float:
        """The mean held-out error of the links that count or, if none does, of all."""
        errors = self.links.error[self.used if self.used.any() else np.isfinite(self.links.error)]
        return float(errors.mean()) if errors.size else np.nan


def diagnose_unknown(patterns: Array, readings: Array) -> Diagnosis:
    """Without any channel.

    Args:
        patterns: The commanded reflections, (reading, element).
        readings: (reading, link): complex, or real for the roots of powers.
    """
    switching, live = Switching.of(patterns), _varies(readings)
    blank = _blank(switching.switches, switching.separable, readings.shape[1])
    coherent, rank = np.iscomplexobj(readings), switching.rank
    count = len(patterns) if coherent else len(np.unique(patterns, axis=0))
    if not rank or not live.any():
        return _explained(_without(blank, POOR_FIT, _nothing_changes(rank)))
    if count < (rank + 1 + SPARE_READINGS if coherent else LEAST_POWERS_AN_ELEMENT * (rank + 1)):
        # With so few, every element looks like a combination of the others.
        blank = _blank(switching.switches, ~copies(patterns), len(live))
        return _explained(_without(blank, TOO_FEW_READINGS, _too_few(patterns, count, coherent)))

    if coherent:
        links, strengths = fit_responses(switching, readings[:, live])
    else:
        links, strengths = fit_amplitudes(switching, patterns, readings[:, live])
    good = links.error < POOR_ERROR
    found = _with_links(blank, links, live, good)
    if not coherent and count < POWERS_AN_ELEMENT * rank:
        found = _warned(found, _too_few(patterns, count, coherent))
    if not good.any():
        return _explained(_without(found, POOR_FIT, _poor_fit(found, coherent)))
    if switching.separable.any():
        cut = np.ix_(switching.separable, good)
        own = Strengths(strengths.power[cut], strengths.noise[cut], strengths.residuals[:, good])
        found = _judged_by_fading(found, fading.pool(own, links.error[good]), switching.separable)
    return _explained(found)


def diagnose_known(patterns: Array, readings: Array, channels: Array) -> Diagnosis:
    """With the channels.

    Args:
        patterns: The commanded reflections, (reading, element).
        readings: (reading, user, antenna): complex, or real for the roots of powers.
        channels: Through each element, (user, antenna, element).
    """
    switches = Switching.of(patterns).switches
    users, antennas = readings.shape[1:]
    # Elements that switch together differ in their channels, and so can be told apart here.
    blank = _blank(switches, switches, users * antennas)
    live = _varies(readings).any(axis=1)
    if not switches.any() or not live.any():
        return _explained(_without(blank, POOR_FIT, _nothing_changes(switches.sum())))
    if (count := len(np.unique(patterns, axis=0))) < LEAST_PATTERNS:
        text = f"Too few readings: {count} different patterns. Measure at least {LEAST_PATTERNS}."
        return _explained(_without(blank, TOO_FEW_READINGS, text))

    with np.errstate(divide="ignore", invalid="ignore"):  # of an antenna that reads a constant
        links, posterior = fit_known(patterns, readings[:, live], channels[live])
    good = np.isfinite(links.error)
    good &= links.error[good].mean() < POOR_ERROR
    found = _with_links(blank, links, np.repeat(live, antennas), good)
    if not good.any():
        text = _poor_fit(found, np.iscomplexobj(readings)) + _CHECK_THE_CHANNELS
        return _explained(_without(found, POOR_FIT, text))
    if not posterior.channel_error < MOST_CHANNEL_ERROR:
        text = (
            "Poor fit: the readings differ from the known channels by "
            f"{to_db(posterior.channel_error):.1f} dB, and a verdict needs "
            f"{to_db(MOST_CHANNEL_ERROR):.0f} dB or less.{_CHECK_THE_CHANNELS}"
        )
        return _explained(_without(found, POOR_FIT, text))
    probability, log_odds = posterior.fault_probability, (posterior.gain - 0.5) / posterior.variance
    faulty = (probability >= CERTAINTY) & (log_odds < -_LEAST_LOG_ODDS)
    deviations = -NormalDist().inv_cdf(_SIGNIFICANCE / len(probability))
    faulty &= 1 - posterior.gain > deviations * np.sqrt(posterior.variance)
    working = (probability <= 1 - CERTAINTY) & (log_odds > _LEAST_LOG_ODDS)
    judged = (each[switches] for each in (faulty, working, posterior.gain**2, probability))
    return _explained(_judged(found, switches, IN_THE_NOISE, *judged))


def _judged_by_fading(found: Diagnosis, pooled: fading.Pooled, elements: Array) -> Diagnosis:
    probability = fading.fault_probability(pooled)
    sound = probability < 0.5
    gain = pooled.power / np.median(pooled.power[sound] if sound.any() else pooled.power)
    faulty = (probability >= CERTAINTY) & (gain < fading.STRONGEST_FAULT)
    faulty &= fading.fades_as_deep(pooled) < MOST_FADES
    working = (probability <= 1 - CERTAINTY) & fading.responds(pooled)
    noisy = pooled.noise > fading.STRONGEST_FAULT
    reason = np.where(noisy, IN_THE_NOISE, MAY_BE_A_FADE)
    found = _judged(found, elements, reason, faulty, working, gain, probability)
    return replace(found, independent_links=pooled.links)


def _judged(
    found: Diagnosis,
    elements: Array,
    otherwise: Array | str,
    faulty: Array,
    working: Array,
    gain: Array,
    probability: Array,
) -> Diagnosis:
    def spread(base: Array, values: Array) -> Array:
        whole = base.astype(np.result_type(base, values))
        whole[elements] = values
        return whole

    verdict = np.select([faulty, working], [FAULTY, WORKING], NOT_OBSERVED)
    return replace(
        found,
        verdict=spread(found.verdict, verdict),
        reason=spread(found.reason, np.where(faulty | working, "", otherwise)),
        gain=spread(found.gain, gain),
        fault_probability=spread(found.fault_probability, probability),
    )


def _varies(readings: Array) -> Array:
    return readings.std(axis=0) > _CONSTANT * np.abs(readings).max(axis=0)


def _blank(switches: Array, separable: Array, links: int) -> Diagnosis:
    reason = np.select([~switches, ~separable], [NEVER_SWITCHES, SWITCHES_WITH_OTHERS], "")
    unknown, unfitted = np.full(len(reason), np.nan), np.full((len(reason), links), np.nan + 0j)
    model = Links(unfitted[0], unfitted, np.full(links, np.nan))
    verdict = np.full(len(reason), NOT_OBSERVED)
    return Diagnosis(verdict, reason, unknown, unknown, model, np.zeros(links, dtype=bool))


def _with_links(blank: Diagnosis, links: Links, live: Array, good: Array) -> Diagnosis:
    direct, coefficients = blank.links.direct.copy(), blank.links.coefficients.copy()
    error, used = blank.links.error.copy(), blank.used.copy()
    direct[live], coefficients[:, live] = links.direct, links.coefficients
    error[live], used[live] = links.error, good
    found = replace(blank, links=Links(direct, coefficients, error), used=used)
    if used.all() or not used.any():
        return found
    return _warned(
        found,
        f"{(~used).sum()} of {len(used)} links are left out: their readings never change, or the "
        "model predicts less than half of the change.",
    )


def _without(found: Diagnosis, reason: str, warning: str) -> Diagnosis:
    """No verdict on any element."""
    return _warned(
        replace(found, reason=np.where(found.reason == "", reason, found.reason)), warning
    )


def _warned(found: Diagnosis, warning: str) -> Diagnosis:
    return replace(found, warnings=(*found.warnings, warning))


def _nothing_changes(rank: int) -> str:
    what = "readings" if rank else "patterns"
    return f"The {what} never change, so they say nothing of any element."


def _too_few(patterns: Array, count: int, coherent: bool) -> str:
    switching = patterns[:, (patterns != patterns[0]).any(axis=0)]
    elements = np.unique(switching, axis=1).shape[1]
    if coherent:
        needed = f"complex readings need {elements + 1 + SPARE_READINGS}, and twice that is better"
    else:
        needed = f"powers alone need about {POWERS_AN_ELEMENT * elements} different patterns"
    return (
        f"Too few readings: {count} for {elements} elements that switch. Without known channels, "
        f"{needed}."
    )


def _poor_fit(found: Diagnosis, coherent: bool) -> str:
    drift = " If the phase drifts between readings, or may have the other sign, give powers."
    return (
        f"Poor fit: the error on readings that the fit did not see is {to_db(found.error):.1f} dB, "
        f"and a verdict needs {to_db(POOR_ERROR):.0f} dB or less. Check that each reading is "
        "beside its own pattern, that the states are right and that nothing moved; or measure more "
        f"patterns.{drift * coherent}"
    )


def _explained(found: Diagnosis) -> Diagnosis:
    """With a warning for each other reason that leaves elements unobserved."""
    advice = {
        NEVER_SWITCHES: "never switch",
        SWITCHES_WITH_OTHERS: "always switch together with others, and cannot be told from them",
        IN_THE_NOISE: "are lost in the noise of the fit. Measure more patterns, or more links",
        MAY_BE_A_FADE: (
            "are weak. There are too few links to tell a dead element from a fade that deep "
            f"({found.used.sum()}, worth {found.independent_links:.1f} with independent errors). "
            "Add links, with both ends moved, or measure more patterns"
        ),
    }
    for reason, text in advice.items():
        if count := (found.reason == reason).sum():
            found = _warned(found, f"Not observed: {count} of {len(found.reason)} elements {text}.")
    return found
