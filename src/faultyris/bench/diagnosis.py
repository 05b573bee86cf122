"""From patterns and readings to a verdict on each element, or the reason for giving none."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from faultyris.arrays import Array
from faultyris.bench import fading, residuals
from faultyris.bench.known_channels import LEAST_PATTERNS, fit_known, likeliest_users
from faultyris.bench.links import POOR_ERROR, Links, Strengths, fit_amplitudes, fit_responses
from faultyris.bench.switching import Switching, copies, different, switches

WORKING, FAULTY, NOT_OBSERVED = "working", "faulty", "not observed"

NEVER_SWITCHES = "never switches"
SWITCHES_WITH_OTHERS = "switches with others"
TOO_FEW_READINGS = "too few readings"
POOR_FIT = "poor fit"
MAY_BE_A_FADE = "may be a fade"
IN_THE_NOISE = "in the noise"
MISSES_STATES = "misses some states"

# Phase retrieval needs 4 readings an unknown to have one solution, and about 6 to find it.
_LEAST_POWERS_AN_ELEMENT, _POWERS_AN_ELEMENT = 4, 6
_SPARE_READINGS = 8  # beyond the unknowns, to show the noise
# A false alarm costs more than a fault that is left open, so each verdict must be this likely.
CERTAINTY = 0.9
_CONSTANT = 1e-9  # a link whose readings vary by less than this share of their size has none
# With known channels, the readings themselves must give these odds, whatever the other elements.
_LEAST_LOG_ODDS = 1.0
# And noise or the channels' error must be this unlikely to leave any sound element so weak.
_SIGNIFICANCE = 0.05
# Past this, the error of a typical element's channel could pass for a fault.
MOST_CHANNEL_ERROR = 0.2
_MOST_FITS = 4  # each leaves out the bad readings that the last one showed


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
        channel_error: With known channels, the power of their error over their own.
        kept: bool, (reading,): false for a bad reading, which was left out.
        coherent: Whether the readings are complex.
        patterns: How many count: for powers and for known channels, only those that differ.
        patterns_needed: How many this kind of diagnosis asks for.
        not_fitted: How many of the kept readings only tested the fit, to save time.
        drift: The RMS wander of the phase reference in radians, or 0 if none shows.
    """

    verdict: Array
    reason: Array
    gain: Array
    fault_probability: Array
    links: Links
    used: Array
    independent_links: float = np.nan
    channel_error: float = np.nan
    kept: Array = field(default_factory=lambda: np.empty(0, dtype=bool))
    coherent: bool = False
    patterns: int = 0
    patterns_needed: int = 0
    not_fitted: int = 0
    drift: float = 0.0

    @property
    def error(self) -> float:
        """The mean held-out error of the links that count or, if none does, of all."""
        errors = self.links.error[self.used if self.used.any() else np.isfinite(self.links.error)]
        return float(errors.mean()) if errors.size else np.nan

    @property
    def check_first(self) -> Array:
        """The elements that are not observed, from the likeliest fault down. NaN comes last."""
        order = np.argsort(-self.fault_probability, kind="stable")
        return order[self.verdict[order] == NOT_OBSERVED]


def diagnose_unknown(patterns: Array, readings: Array) -> Diagnosis:
    """Without any channel.

    Args:
        patterns: The commanded reflections, (reading, element).
        readings: (reading, link): complex, or real for the roots of powers.
    """
    return _without_bad_readings(_by_fading, patterns, readings)


def diagnose_known(patterns: Array, readings: Array, channels: Array) -> Diagnosis:
    """With the channels.

    Args:
        patterns: The commanded reflections, (reading, element).
        readings: (reading, user, antenna): complex, or real for the roots of powers.
        channels: Through each element, (user, antenna, element).
    """
    flat = readings.reshape(len(readings), -1)
    return _without_bad_readings(partial(_by_channels, channels), patterns, flat)


def diagnose_one_user(patterns: Array, readings: Array, channels: Array) -> tuple[Diagnosis, int]:
    """The same, for readings (reading, antenna) of a user who is not named. Returns that user too.

    It is the likeliest one whose channels give any verdict or, if none's do, the best fit.
    """
    plausible, found = ~residuals.implausible(readings), {}
    with np.errstate(divide="ignore", invalid="ignore"):  # of patterns that never change
        users = likeliest_users(patterns[plausible], readings[plausible], channels)
    for user in users.tolist():
        found[user] = diagnose_known(patterns, readings[:, None], channels[user, None])
        if (found[user].verdict != NOT_OBSERVED).any():
            return found[user], user
    user = min(found, key=lambda each: found[each].error)
    return found[user], user


def _without_bad_readings(
    method: Callable[[Array, Array], Diagnosis], patterns: Array, readings: Array
) -> Diagnosis:
    """Diagnose by `method` until just the readings that its fit cannot explain are left out."""
    coherent, bad = np.iscomplexobj(readings), residuals.implausible(readings)
    for _ in range(_MOST_FITS):
        kept = ~bad
        own = patterns if kept.all() else patterns[kept]
        found = replace(method(own, readings[kept]), kept=kept, coherent=coherent)
        fitted = found.used if found.used.any() else np.isfinite(found.links.error)
        if not fitted.any():
            return found
        fields, misses = (each[:, fitted] for each in found.links.residuals(patterns, readings))
        drift = residuals.phase_drift(own, fields[kept], misses[kept]) if coherent else 0.0
        in_size = np.abs(readings[:, fitted]) - np.abs(fields)  # a drift makes no reading bad
        bad = residuals.outliers(readings[:, fitted], fields, in_size if drift else misses)
        if np.array_equal(bad, ~kept):
            break
    odd = residuals.misses_states(own, misses[kept], found.links.coefficients[:, fitted])
    odd &= found.verdict == WORKING
    return replace(
        found,
        drift=drift,
        verdict=np.where(odd, NOT_OBSERVED, found.verdict),
        reason=np.where(odd, MISSES_STATES, found.reason),
        fault_probability=np.where(odd, np.nan, found.fault_probability),
    )


def _by_fading(patterns: Array, readings: Array) -> Diagnosis:
    switching, live = Switching.of(patterns), _varies(readings)
    found = _blank(switching.switches, switching.separable, len(live))
    if not switching.rank or not live.any():
        return _no_verdict(found, POOR_FIT)
    coherent, rank = np.iscomplexobj(readings), switching.rank
    count = len(patterns) if coherent else different(patterns)
    if count < (rank + 1 + _SPARE_READINGS if coherent else _LEAST_POWERS_AN_ELEMENT * (rank + 1)):
        # With so few, every element looks like a combination of the others.
        found = _blank(switching.switches, ~copies(patterns), len(live))
        needed = _patterns_needed(different(patterns.T[switching.switches]), coherent)
        return _no_verdict(replace(found, patterns=count, patterns_needed=needed), TOO_FEW_READINGS)

    found = replace(found, patterns=count, patterns_needed=_patterns_needed(rank, coherent))
    if coherent:
        links, strengths = fit_responses(switching, readings[:, live])
    else:
        links, strengths = fit_amplitudes(switching, patterns, readings[:, live])
    good = links.error < POOR_ERROR
    found = _with_links(found, links, live, good)
    if not good.any() or not switching.separable.any():
        return _no_verdict(found, POOR_FIT)
    cut = np.ix_(switching.separable, good)
    own = Strengths(strengths.power[cut], strengths.noise[cut], strengths.residuals[:, good])
    return _judged_by_fading(found, fading.pool(own, links.error[good]), switching.separable)


def _patterns_needed(elements: int, coherent: bool) -> int:
    return elements + 1 + _SPARE_READINGS if coherent else _POWERS_AN_ELEMENT * elements


def _by_channels(channels: Array, patterns: Array, readings: Array) -> Diagnosis:
    users, antennas, elements = channels.shape
    switching, readings = switches(patterns), readings.reshape(-1, users, antennas)
    # Elements that switch together differ in their channels, and so can be told apart here.
    found, live = _blank(switching, switching, users * antennas), _varies(readings).any(axis=1)
    if not switching.any() or not live.any():
        return _no_verdict(found, POOR_FIT)
    found = replace(found, patterns=different(patterns), patterns_needed=LEAST_PATTERNS)
    if found.patterns < LEAST_PATTERNS:
        return _no_verdict(found, TOO_FEW_READINGS)

    with np.errstate(divide="ignore", invalid="ignore"):  # of an antenna that reads a constant
        links, posterior, fitted = fit_known(patterns, readings[:, live], channels[live])
    good = np.isfinite(links.error)
    good &= links.error[good].mean() < POOR_ERROR
    found = _with_links(found, links, np.repeat(live, antennas), good)
    found = replace(found, channel_error=posterior.channel_error)
    if not good.any() or not posterior.channel_error < MOST_CHANNEL_ERROR:
        return _no_verdict(found, POOR_FIT)
    probability, log_odds = posterior.fault_probability, (posterior.gain - 0.5) / posterior.variance
    faulty = (probability >= CERTAINTY) & (log_odds < -_LEAST_LOG_ODDS)
    faulty &= 1 - posterior.gain > -ndtri(_SIGNIFICANCE / elements) * np.sqrt(posterior.variance)
    working = (probability <= 1 - CERTAINTY) & (log_odds > _LEAST_LOG_ODDS)
    judged = (each[switching] for each in (faulty, working, posterior.gain**2, probability))
    found = replace(found, not_fitted=len(patterns) - fitted)
    return _judged(found, switching, IN_THE_NOISE, *judged)


def _judged_by_fading(found: Diagnosis, pooled: fading.Pooled, elements: Array) -> Diagnosis:
    probability = fading.fault_probability(pooled)
    sound = probability < 0.5
    gain = pooled.power / np.median(pooled.power[sound] if sound.any() else pooled.power)
    faulty = (probability >= CERTAINTY) & (gain < fading.STRONGEST_FAULT)
    faulty &= fading.fades_as_deep(pooled) < 1 - CERTAINTY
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
    verdict = np.select([faulty, working], [FAULTY, WORKING], NOT_OBSERVED)
    return replace(
        found,
        verdict=_filled(found.verdict, elements, verdict),
        reason=_filled(found.reason, elements, np.where(faulty | working, "", otherwise)),
        gain=_filled(found.gain, elements, gain),
        fault_probability=_filled(found.fault_probability, elements, probability),
    )


def _filled(base: Array, where: Array, values: Array) -> Array:
    """A copy of `base`, with `values` at those places of its last axis."""
    whole = base.astype(np.result_type(base, values))
    whole[..., where] = values
    return whole


def _varies(readings: Array) -> Array:
    return readings.std(axis=0) > _CONSTANT * np.abs(readings).max(axis=0)


def _blank(switching: Array, separable: Array, links: int) -> Diagnosis:
    reason = np.select([~switching, ~separable], [NEVER_SWITCHES, SWITCHES_WITH_OTHERS], "")
    unknown, unfitted = np.full(len(reason), np.nan), np.full((len(reason), links), np.nan + 0j)
    model = Links(unfitted[0], unfitted, np.full(links, np.nan), np.zeros(links))
    verdict = np.full(len(reason), NOT_OBSERVED)
    return Diagnosis(verdict, reason, unknown, unknown, model, np.zeros(links, dtype=bool))


def _with_links(blank: Diagnosis, links: Links, live: Array, good: Array) -> Diagnosis:
    """With the fit of the `live` links, of which the `good` ones count."""
    parts = {
        name: _filled(none, live, vars(links)[name]) for name, none in vars(blank.links).items()
    }
    return replace(blank, links=Links(**parts), used=_filled(blank.used, live, good))


def _no_verdict(found: Diagnosis, reason: str) -> Diagnosis:
    return replace(found, reason=np.where(found.reason == "", reason, found.reason))
