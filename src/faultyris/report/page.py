"""figures/report.html: one file, with nothing to fetch."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from faultyris.claims import formatting, tables
from faultyris.claims.selection import Summaries, open_summaries
from faultyris.claims.topics import topics
from faultyris.claims.verdicts import HEADLINE, NOT_COMPARABLE, RULE, judge
from faultyris.figures.catalogue import Catalogue
from faultyris.figures.drawing.text import for_prose
from faultyris.report.answer import departures, options
from faultyris.scenario.settings import to_yaml
from faultyris.store.atomic import atomic_path
from faultyris.study.paper import is_comparable
from faultyris.study.schema import Study
from faultyris.study.summary import attribute, counts, scenario_of
from faultyris.version import __version__


def write_page(path: Path, study: Study, summaries: Sequence[Path]) -> None:
    """From a study's summaries, and the PNG of each of its figures beside `path`."""
    page = page_text(study, open_summaries(summaries), path.parent)
    with atomic_path(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def page_text(study: Study, summaries: Summaries, pictures: Path) -> str:
    findings, checks = judge(summaries), summaries["model_checks"]
    scenario, checked = scenario_of(summaries["causes"]), scenario_of(checks)
    [headline] = [each for each in findings if each.claim.id == HEADLINE]
    every_count = [counts(data).sum() for data in summaries.values()]
    environment = Environment(
        loader=PackageLoader("faultyris.report", "."), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["snapshots"] = formatting.snapshots
    return environment.get_template("template.html").render(
        study=study,
        papers_scenario=study.system is None and is_comparable(scenario),
        departures=departures(study),
        topics=topics(findings),
        headline=tables.claims([headline])[0] if headline.verdict != NOT_COMPARABLE else None,
        options=options(summaries, checked.sensing.snapshots),
        checked=checked,
        checked_trials=checks.sizes["trial"],
        without_result=sum(int(each["trials"] - each["ok"]) for each in every_count),
        figures=_figures(study, summaries, pictures),
        tally=tables.tally(findings)[0],
        rule=RULE,
        claims=tables.claims(findings),
        ranking=tables.ranking(summaries),
        causes_tried=tables.causes_tried(summaries),
        causes=tables.causes(summaries),
        counts=tables.trial_counts(summaries),
        stops=tables.stops(summaries),
        run_time=tables.run_time(summaries),
        versions=[{"faultyris": __version__} | attribute(summaries["causes"], "versions")],
        config=to_yaml(study.model_dump()),
    )


def _figures(study: Study, summaries: Summaries, pictures: Path) -> list[dict[str, Any]]:
    return [
        {
            "declared": each,
            "caption": for_prose(
                each.full_caption([summaries[r.name] for r in each.requests], study.style)
            ),
            "png": base64.b64encode((pictures / f"{each.name}.png").read_bytes()).decode(),
        }
        for each in Catalogue(study).figures.values()
    ]
