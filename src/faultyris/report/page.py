"""figures/report.html: one file, with nothing to fetch."""

import base64
import io
import json
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from ruamel.yaml import YAML

from faultyris import __version__
from faultyris.claims import tables
from faultyris.claims.verdicts import judge
from faultyris.store.atomic import atomic_path


def write_page(
    path: Path, figures_json: str, study_json: str, summary_paths: Sequence[str]
) -> None:
    summaries, figures = tables.open_summaries(summary_paths), json.loads(figures_json)
    for figure in figures:
        picture = path.with_name(f"{figure['name']}.png").read_bytes()
        figure["png"] = base64.b64encode(picture).decode()
        figure["wide"] = int.from_bytes(picture[16:20]) > 1000  # a PNG's width in pixels
    findings, first = judge(summaries), summaries["causes"]
    environment = Environment(
        loader=PackageLoader("faultyris.report", "."), autoescape=True, undefined=StrictUndefined
    )
    page = environment.get_template("template.html").render(
        figures=figures,
        tally=tables.tally(findings),
        claims=tables.claims(findings),
        ranking=tables.ranking(summaries),
        ranking_snapshots=summaries["model_checks"].scenario.sensing.snapshots,
        causes=tables.causes(summaries),
        counts=tables.trial_counts(summaries),
        run_time=tables.run_time(summaries),
        versions=[{"faultyris": __version__} | first.attribute("versions")],
        config=_as_yaml(study_json),
    )
    with atomic_path(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def _as_yaml(text: str) -> str:
    stream, writer = io.StringIO(), YAML(typ="safe", pure=True)
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.dump(json.loads(text), stream)
    return stream.getvalue()
