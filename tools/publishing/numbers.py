"""The numbers that a page can quote in its prose, by name."""

from functools import partial
from itertools import product

import numpy as np

from faultyris.claims import tables
from faultyris.claims.formatting import decimals, figure, root_degrees, snapshots
from faultyris.claims.scores import (
    PAPERS_MODEL,
    at_papers_model,
    beam_error,
    gain_fall,
    over_perfect,
    score,
)
from faultyris.claims.selection import median, median_bound, select
from faultyris.figures import sequences
from faultyris.figures.channel_errors import SCORED_DB
from faultyris.study.causes import BASELINE, PAPERS_START
from faultyris.study.loading import load_study
from faultyris.study.summary import counts, held_at_last, scenario_of

_STARTS = {"proposed": BASELINE, "paper-start": PAPERS_START}
_OF_A_SCORE = {
    "regional": lambda each: root_degrees(each.regional_lb),
    "slope": lambda each: decimals(each.slope),
    "bias": lambda each: decimals(each.bias, "°"),
    "served": lambda each: figure(100 * each.served, "%"),
    "threshold": lambda each: rough(each.threshold),
}


def rough(value):
    """One significant digit."""
    digit, _, exponent = f"{value:.0e}".partition("e")
    if exponent and int(exponent) > 5:
        return f"{digit}·{snapshots(10 ** int(exponent))}"
    return figure(float(f"{value:.1g}"))


def final(summaries, history, scheme):
    """The last value of a history of Algorithm 3, for each trial at the paper's point."""
    values = held_at_last(select(summaries, "as_printed", history, scheme=scheme))
    [steps] = {"round", "iteration"} & set(values.dims)
    return values.sel({steps: values[steps].max()}, drop=True).squeeze("point", drop=True)


def final_over_perfect(summaries, history, scheme):
    return median(
        final(summaries, history, scheme) / at_papers_model(summaries, "mcrb", scheme="perfect")
    )


def _unknown_scatterer(summaries):
    bound = at_papers_model(summaries, "fault_aware_crb_unknown_scatterer", scheme="fault-aware")
    return median(bound / at_papers_model(summaries, "mcrb", scheme="perfect"))


def _wins_with_ten_elements(summaries, scheme):
    mcrb = select(summaries, "cause_optimum", "mcrb", point="F = 140")
    return f"{int((mcrb.sel(scheme=scheme) < mcrb.sel(scheme='naive')).sum())}"


def quotable(published):
    """Each name, with a function that gives its text, and may raise NotInRunError."""
    kinds = (_of_claims, _of_schemes, _of_errors, _of_sequences, _of_run)
    return {name: text for kind in kinds for name, text in kind(published).items()}


def _of_claims(published):
    texts = {"count.claims": len(published.findings)}
    for verdict, count in tables.tally(published.findings)[0].items():
        texts[f"count.{verdict.lower().replace(' ', '-')}"] = count
    for each in published.findings:
        texts[f"claim.{each.claim.id}"] = figure(each.ours.value, each.claim.unit)
        other = published.rayleigh[each.claim.id]["ours"]
        texts[f"rayleigh.{each.claim.id}"] = figure(float(other), each.claim.unit)
    return {name: partial(str, text) for name, text in texts.items()}


def _of_schemes(published):
    """Medians at the paper's default point."""
    summaries, numbers = published.summaries, {}

    def shown(measure, *arguments, unit="", **where):
        return lambda: figure(measure(summaries, *arguments, **where), unit)

    def scored(text, scheme):
        return lambda: text(score(summaries, scheme))

    for scheme in published.study.extensions.schemes:
        numbers |= {f"{name}.{scheme}": scored(text, scheme) for name, text in _OF_A_SCORE.items()}
        where = {"point": PAPERS_MODEL, "scheme": scheme}
        numbers[f"mcrb.{scheme}"] = shown(over_perfect, "model_checks", "mcrb", **where)
    for name, point in _STARTS.items():
        numbers[f"beam_error.{name}"] = shown(beam_error, "causes_peaks", point, unit="°")
        numbers[f"gain_fall.{name}"] = shown(gain_fall, "causes_peaks", point)
    for scheme in ("proposed", "direct"):
        numbers[f"wins.{scheme}"] = partial(_wins_with_ten_elements, summaries, scheme)
    where = {"point": PAPERS_START, "scheme": "proposed"}
    return numbers | {
        "mcrb.paper-start": shown(over_perfect, "causes", "mcrb", **where),
        "mcrb.as-printed": shown(final_over_perfect, "mcrb_history", "as-printed"),
        "crb.unknown-scatterer": shown(_unknown_scatterer),
        "prior_error": lambda: root_degrees(score(summaries, "perfect").prior_error),
    }


def _of_errors(published):
    """Of `regional`: its exact design at an error of −50 dB, and that for −30 dB at its own."""

    def values(variable, point):
        where = {"point": point, "scheme": "regional"}
        return select(published.summaries, "channel_errors", variable, **where)

    def served(point, level):
        shares = values("served_by_error", point).values[:, SCORED_DB.index(level)]
        return figure(100 * np.nan_to_num(shares).mean(), "%")

    tolerant = "tolerant of -30 dB"
    return {
        "errors.served.exact": partial(served, "exact", -50),
        "errors.served.tolerant": partial(served, tolerant, -30),
        "errors.regional": lambda: root_degrees(median_bound(values("regional_lb", tolerant))),
    }


def _of_sequences(published):
    """Medians on the exact echo, by scheme and number of patterns: `sequences.rmse.regional.4`."""

    def error(variable, source="sequences", **where):
        return root_degrees(median_bound(select(published.summaries, source, variable, **where)))

    def over_bound(**where):
        real, bound = (
            select(published.summaries, "sequences", variable, **where)
            for variable in ("simulated_mse", "regional_lb")
        )
        return decimals(median((real / bound) ** 0.5))

    numbers = {"sequences.bound.proposed.1": partial(error, "regional_lb", "sequences_baseline")}
    for scheme, count in product(sequences.SCHEMES, published.study.extensions.pattern_counts):
        where = {"scheme": scheme, "point": count}
        numbers[f"sequences.bound.{scheme}.{count}"] = partial(error, "regional_lb", **where)
        numbers[f"sequences.rmse.{scheme}.{count}"] = partial(error, "simulated_mse", **where)
        numbers[f"sequences.over-bound.{scheme}.{count}"] = partial(over_bound, **where)
    return numbers


def _of_run(published):
    summaries = published.summaries

    def trials(source):
        return lambda: str(select(summaries, source, "status").sizes["trial"])

    def length(source):
        return lambda: snapshots(scenario_of(summaries[source]).sensing.snapshots)

    def counted(*kinds):
        each = [counts(summaries[name])[kind] for name in published.study.sweeps for kind in kinds]
        return f"{sum(int(part.sum()) for part in each):,}"

    return {
        "count.trials": partial(counted, "trials"),
        "count.without-design": partial(counted, "failed", "infeasible"),
        "trials.rayleigh": lambda: str(load_study(preset="rayleigh").trials),
        "trials.sweeps": trials("mcrb_vs_faults"),
        "trials.claims": trials("causes"),
        "trials.extensions": trials("model_checks"),
        "trials.sequences": trials("sequences"),
        "snapshots": length("model_checks"),
        "snapshots.sweeps": length("mcrb_vs_faults"),
    }
