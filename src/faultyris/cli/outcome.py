"""What a run says: its warnings, how its trials went, and where its figures are."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
from xarray import Dataset

from faultyris.cli.plan import Plan
from faultyris.readers.scenario_file import file_warnings
from faultyris.schemes.setting_use import setting_warnings
from faultyris.store import netcdf
from faultyris.study import layout
from faultyris.study.layout import REPORT
from faultyris.study.schema import PAPER_SWEEPS
from faultyris.study.stages import DESIGN
from faultyris.study.summary import attribute
from faultyris.study.sweep import place
from faultyris.study.warnings import WarningCounts

_CAUSES_SHOWN = 10
_NAMES_SHOWN = 3


def warnings_before(plan: Plan, summaries: Iterable[str]) -> list[str]:
    """About the user's files, and settings that the schemes of these summaries ignore."""
    study, requests = plan.study, [plan.requests[name] for name in summaries]
    every_scheme = [scheme for request in requests for scheme in plan.compared(request)]
    found = file_warnings(study.scenario) + setting_warnings(study.scenario, every_scheme)
    for request in requests:
        if study.sweeps.get(request.name) and request.name not in PAPER_SWEEPS:
            schemes = plan.compared(request)
            usual = setting_warnings(study.scenario, schemes)
            at_points = (setting_warnings(point.scenario, schemes) for point in request.points)
            found += [f"{request.name}: {t}" for each in at_points for t in each if t not in usual]
    return list(dict.fromkeys(found))


def last_lines(
    plan: Plan, summaries: Iterable[str], directory: Path, with_report: bool
) -> Iterator[str]:
    """Of a run in `directory` that needed these summaries."""
    paths = {name: directory / plan.summary_file(name) for name in summaries}
    loaded = {
        n: netcdf.load(path, ("status", "cause")) for n, path in paths.items() if path.exists()
    }
    if not plan.study.published:
        yield from _warnings(loaded)
    yield from _trials(plan, loaded)
    if not plan.study.published and (files := _failed_designs(plan, loaded)):
        yield f"To try the failed ones again, add: --forcerun {' '.join(files)}"
    report = (directory / REPORT).absolute()
    if report.parent.is_dir():
        yield f"The figures are in {report.parent}"
        if with_report:
            yield f"The report is {report}"
        else:
            yield f"The target `report` also builds {REPORT}, which judges the paper's claims."


def left_behind(plan: Plan) -> Iterator[str]:
    """Figures of another preset or config look just like this run's. Their logs tell them apart."""
    logs = {name: Path(f"logs/figures/{name}.log") for name in plan.figures}
    figures = [
        name
        for name, log in logs.items()
        if log.exists()
        and Path(f"figures/{name}.png").exists()
        and plan.config_file.encode() not in log.read_bytes()
    ]
    if figures:
        more = len(figures) - _NAMES_SHOWN
        some = ", ".join(figures[:_NAMES_SHOWN]) + f" and {more} more" * (more > 0)
        yield f"Still in figures/, from other settings: {some}."


def _warnings(summaries: Mapping[str, Dataset]) -> Iterator[str]:
    counts = WarningCounts()
    for name, summary in summaries.items():
        counts.add(WarningCounts(**attribute(summary, "warnings") or {}), name)
    yield from counts.lines()


def _trials(plan: Plan, summaries: Mapping[str, Dataset]) -> Iterator[str]:
    causes, statuses = [], [summary["status"].values for summary in summaries.values()]
    for name, status in zip(summaries, statuses, strict=True):
        request = plan.requests[name]
        for kind in ("infeasible", "failed"):
            if len(found := np.argwhere(status == kind)):
                point, scheme, trial = found[0]
                where = f"{request.schemes[scheme]} at {place(request.points[point], trial)}"
                cause = summaries[name]["cause"].values[point, scheme, trial]
                share = f"{len(found)} of {status.size}"
                causes.append(f"  {name}: {share} trials {kind}; the first, {where}: {cause}")
    if statuses:
        every = np.concatenate(statuses, axis=None)
        failed, infeasible = np.sum(every == "failed"), np.sum(every == "infeasible")
        yield f"Of {every.size} trials, {failed} failed and {infeasible} were infeasible."
        yield from causes[:_CAUSES_SHOWN]
        if len(causes) > _CAUSES_SHOWN:
            yield "  Each figure's CSV counts its own, and its summary holds every cause."


def _failed_designs(plan: Plan, summaries: Mapping[str, Dataset]) -> list[str]:
    """The files of the designs with which a failure began."""
    files = []
    for name, summary in summaries.items():
        request = plan.requests[name]
        blocks = layout.blocks(request.trials, plan.study.trials_per_job)
        for point, scheme, trial in np.argwhere(summary["status"].values == "failed").tolist():
            cause = summary["cause"].values[point, scheme, trial]
            chain = [request.schemes[scheme], *re.findall(r"no `(.+?)` design to build on", cause)]
            [block] = [each for each in blocks if trial in each]
            files.append(layout.block_file(plan.folders[name], DESIGN, chain[-1], block))
    return list(dict.fromkeys(files))
