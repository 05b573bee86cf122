"""The tables that a page can show, by name. The report's own come from faultyris.claims.tables."""

import inspect
from dataclasses import fields

import numpy as np

import faultyris
from faultyris import Design, Evaluation, System
from faultyris.claims import tables
from faultyris.claims.causes import try_causes
from faultyris.claims.formatting import MISSING, figure, root_degrees
from faultyris.claims.measures import FAULTS
from faultyris.claims.scores import at_papers_model, beam_error, gain_fall, over_perfect, ranked
from faultyris.claims.selection import labels, median, median_bound, select
from faultyris.claims.verdicts import (
    LEAST_SHARE_OF_DRAWS,
    NOT_COMPARABLE,
    ONE_DRAW,
    REPRODUCED,
    RULE,
    VERDICTS,
    share_of_single_draws,
)
from faultyris.store.variables import VARIABLES

from .numbers import final, final_over_perfect, rough


def by_scheme(data, cells):
    return [{"Scheme": label} | cells(scheme) for scheme, label in labels(data, "scheme").items()]


def regional_errors(data):
    def cells(scheme):
        bound = data["regional_lb"].sel(scheme=scheme)
        return {
            label: root_degrees(median_bound(bound.sel(point=point)))
            for point, label in labels(data, "point").items()
        }

    return by_scheme(data, cells)


def repair(summaries):
    data, naive = summaries["as_printed"], at_papers_model(summaries, "mcrb", scheme="naive")

    def cells(scheme):
        own, real = (
            figure(final_over_perfect(summaries, history, scheme))
            for history in ("objective_history", "mcrb_history")
        )
        below = int((final(summaries, "mcrb_history", scheme) < naive).sum())
        return {
            "Its objective / UB, median": own,
            "True MCRB / UB, median": real,
            "Below naive": f"{below} of {data.sizes['trial']} trials",
        }

    return by_scheme(data, cells)


def unknown_faults(summaries):
    data = summaries["unknown_faults"]

    def cells(scheme, pilots, suffix):
        part = data.sel(scheme=scheme, pilots=pilots)
        bound = median_bound(part["fresh_regional_lb"].mean("draw"))
        return {
            f"√(regional LB){suffix}": root_degrees(bound),
            f"Outage{suffix}": figure(100 * float(part["fresh_outage"].fillna(1).mean()), "%"),
        }

    return by_scheme(data, lambda s: cells(s, "without", "") | cells(s, "with", " with pilots"))


def ranking(summaries):
    thresholds = {each.label: rough(each.threshold) for each in ranked(summaries)}
    return [
        without(row, "Regional LB / UB") | {"Threshold T": thresholds[row["Scheme"]]}
        for row in tables.ranking(summaries)
    ]


def few_bits(summaries):
    def error(surface):
        where = {"point": f"{surface}, F = 40", "scheme": "regional"}
        return root_degrees(median_bound(select(summaries, "few_bits", "regional_lb", **where)))

    return [
        {"": made.capitalize(), "Continuous": error("continuous")}
        | {f"{bits}-bit": error(f"{bits}-bit {made}") for bits in (3, 2, 1)}
        for made in ("designed", "rounded")
    ]


def proposed(summaries):
    def row(count):
        mcrb = select(summaries, FAULTS, "mcrb", point=count)
        where = {"point": count, "scheme": "proposed"}
        return {
            "F": str(count),
            "MCRB / UB": figure(over_perfect(summaries, FAULTS, "mcrb", **where)),
            "MCRB / naive's": figure(
                median(mcrb.sel(scheme="proposed") / mcrb.sel(scheme="naive"))
            ),
            "Beam error": figure(beam_error(summaries, "faults_peaks", count), "°"),
            "Fall": figure(gain_fall(summaries, "faults_peaks", count)),
        }

    return [row(count) for count in np.setdiff1d(summaries[FAULTS]["point"], [0]).tolist()]


def causes_tried(summaries):
    rows = tables.causes_tried(summaries)
    return [{"": str(number)} | row for number, row in enumerate(rows, start=1)]


def claims(published):
    """With each cause by its number in `causes_tried`, and the verdicts of `rayleigh`."""
    outcomes = try_causes(published.summaries)

    def cause(finding):
        if finding.verdict in (REPRODUCED, NOT_COMPARABLE):
            return ""
        cited = [str(n) for n, each in enumerate(outcomes, 1) if each.evidence in finding.note]
        if ONE_DRAW in finding.claim.causes:
            share = share_of_single_draws(finding.claim, published.summaries)
            cited += [f"{share:.0%} of draws"] if share >= LEAST_SHARE_OF_DRAWS else []
        return ", ".join(cited) or MISSING

    def rayleigh(finding):
        other = published.rayleigh[finding.claim.id]
        value = figure(float(other["ours"]), finding.claim.unit)
        return "" if other["verdict"] == finding.verdict else f"{value}, {other['verdict']}"

    return [
        without(row, "With medians") | {"Cause": cause(each), "Rayleigh": rayleigh(each)}
        for each, row in zip(published.findings, tables.claims(published.findings), strict=True)
    ]


def tallies(published):
    others = [row["verdict"] for row in published.rayleigh.values()]
    return [
        {"Preset": "`paper`"} | tables.tally(published.findings)[0],
        {"Preset": "`rayleigh`"}
        | {name.capitalize(): str(others.count(name)) for name in VERDICTS},
    ]


def api():
    return [
        {
            "Name": f"`{name}`",
            "What it is": inspect.getdoc(getattr(faultyris, name)).splitlines()[0],
        }
        for name in faultyris.__all__
    ]


def variables():
    names = [field.name for kind in (System, Design, Evaluation) for field in fields(kind)]
    names = [name for name in names if name != "scenario"]  # it is stored as an attribute
    names += [name for name in VARIABLES if name.endswith("_rad")]
    return [
        {
            "Variable": f"`{name}`",
            "Dimensions": ", ".join(VARIABLES[name].dimensions),
            "Units": VARIABLES[name].units,
            "Meaning": VARIABLES[name].long_name,
        }
        for name in names
    ]


def without(row, column):
    return {name: cell for name, cell in row.items() if name != column}


def showable(published):
    """Each name, with a function that gives its rows."""
    summaries = published.summaries
    return {
        "api": api,
        "tallies": lambda: tallies(published),
        "rule": lambda: RULE,
        "claims": lambda: claims(published),
        "causes_tried": lambda: causes_tried(summaries),
        "proposed": lambda: proposed(summaries),
        "ranking": lambda: ranking(summaries),
        "repair": lambda: repair(summaries),
        "checks": lambda: regional_errors(summaries["model_checks"]),
        "few_bits": lambda: few_bits(summaries),
        "unknown_faults": lambda: unknown_faults(summaries),
        "variables": variables,
    }


def markdown(rows):
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    escaped = [[cell.replace("|", r"\|") for cell in cells] for cells in lines]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in escaped)
