"""What a run says: its warnings, how its trials went, and what became of its figures."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from faultyris.pipeline.paths import REPORT
from faultyris.pipeline.plan import Plan
from faultyris.pipeline.steps import Steps
from faultyris.readers.scenario_file import file_warnings
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.setting_use import setting_warnings
from faultyris.schemes.task import ASSUMED_BY_DEFAULT
from faultyris.store import netcdf
from faultyris.study.requests import Request
from faultyris.study.schema import PAPER_SWEEPS
from faultyris.study.sharing import as_scored
from faultyris.study.stages import DESIGN

_CAUSES_SHOWN = 10
_NAMES_SHOWN = 3


def warnings(plan: Plan, summaries: Iterable[str]) -> list[str]:
    """About the user's files, and settings that the schemes of these summaries ignore."""
    study, requests = plan.study, [plan.requests[name] for name in summaries]

    def schemes(*chosen: Request) -> list[Scheme]:
        return [plan.schemes[name] for each in chosen for name in each.schemes if name]

    found = file_warnings(study.scenario) + setting_warnings(study.scenario, schemes(*requests))
    for request in requests:
        if study.sweeps.get(request.name) and request.name not in PAPER_SWEEPS:
            usual = setting_warnings(study.scenario, schemes(request))
            at_points = (setting_warnings(p.scenario, schemes(request)) for p in request.points)
            found += [f"{request.name}: {t}" for each in at_points for t in each if t not in usual]
    return list(dict.fromkeys(found))


def lines(
    plan: Plan, summaries: Iterable[str], directory: Path, *, no_report: bool
) -> Iterator[str]:
    """The last words of a run in `directory`. With `no_report`, any report there is stale."""
    paths = {name: directory / plan.summary_path(name) for name in summaries}
    tables = {
        n: netcdf.read(path, ("status", "cause")) for n, path in paths.items() if path.exists()
    }
    yield from _trials(plan, tables)
    if not plan.study.published:
        failing = [table for table in tables.values() if (table.values["status"] == "failed").any()]
        if folders := _failing_jobs(_sources(failing, directory), directory):
            yield f"To try the failed ones again, add: --forcerun {' '.join(folders)}"
        for name in _with_assumed_phases(plan, _sources(tables.values(), directory), directory):
            yield f"Warning: {name}: {ASSUMED_BY_DEFAULT}"
    report = (directory / REPORT).absolute()
    if report.parent.is_dir():
        yield f"The figures are in {report.parent}"
        if report.exists() and not no_report:
            yield f"The report is {report}"
        else:
            yield f"The target `report` also builds {REPORT}, which judges the paper's claims."


def figures_of_other_settings(steps: Steps) -> dict[str, str]:
    """Each figure in `figures/` that does not come from these settings, with where it does."""
    found = {}
    for name, step in steps.figures.items():
        if step.is_outdated():
            preset = (step.made_from() or {}).get("settings", {}).get("preset")
            found[name] = f"the preset {preset}" if preset else "an earlier release"
    return found


def replaced(steps: Steps, before: dict[str, str], preset: str) -> Iterator[str]:
    """Which figures of other settings a run replaced, and which it left beside its own."""
    left = figures_of_other_settings(steps)
    ours = f"the preset {preset}"
    for origin in dict.fromkeys(before.values()):
        names = [name for name in before if before[name] == origin]
        source = f"{origin} with other settings or code" if origin == ours else origin
        if gone := [name for name in names if name not in left]:
            yield f"Replaced in figures/, from {source}: {_some(gone)}. The old results are kept."
        if stay := [name for name in names if name in left]:
            yield f"Still in figures/, from {source}: {_some(stay)}."


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + f" and {more} more" * (more > 0)


def _trials(plan: Plan, tables: dict[str, netcdf.Table]) -> Iterator[str]:
    """A trial that several figures share counts once."""
    statuses: dict[tuple[Any, ...], str] = {}
    causes: list[str] = []
    for name, table in tables.items():
        request, status = plan.requests[name], table.values["status"]
        for point, row in zip(request.points, status, strict=True):
            for scheme, trials in zip(request.schemes, row, strict=True):
                scenario = as_scored(point.scenario, plan.schemes[scheme]) if scheme else None
                part = (request.stage.name, scenario, scheme, json.dumps(request.options))
                statuses |= {(part, number): each for number, each in enumerate(trials)}
        for kind in ("infeasible", "failed"):
            points, schemes, trials = (status == kind).nonzero()
            if len(points):
                first = table.values["cause"][points[0], schemes[0], trials[0]]
                place = request.points[points[0]].label
                where = request.schemes[schemes[0]] + (f" at {place}" if place else "")
                share = f"{len(points)} of {status.size}"
                causes.append(f"  {name}: {share} trials {kind}; the first, {where}: {first}")
    if statuses:
        found = list(statuses.values())
        failed, infeasible = found.count("failed"), found.count("infeasible")
        yield f"Of {len(found)} trials, {failed} failed and {infeasible} were infeasible."
        yield from causes[:_CAUSES_SHOWN]
        if len(causes) > _CAUSES_SHOWN:
            yield "  Each figure's CSV counts its own, and its summary holds every cause."


def _sources(summaries: Iterable[netcdf.Table], directory: Path) -> list[Path]:
    """The files of the numerical jobs behind some summaries, relative to `directory`."""
    files = {file for table in summaries for file in json.loads(table.attributes["jobs"])}
    return [Path(file) for file in sorted(files) if (directory / file).exists()]


def _with_assumed_phases(plan: Plan, files: list[Path], directory: Path) -> Iterator[str]:
    """The user's schemes that set phases of their own, and leave open what the receiver assumes."""
    if plan.study.scenario.evaluation.assumed_surface == "commanded":
        return
    designs = [file for file in files if file.parts[1] == DESIGN.name]
    for name in plan.study.with_custom([]):
        own = (directory / file for file in designs if file.stem.rpartition("-")[0] == name)
        flags = (netcdf.read(path, ["assumed_by_default"]).values for path in own)
        if any(flag.any() for each in flags for flag in each.values()):
            yield name


def _failing_jobs(files: list[Path], directory: Path) -> list[str]:
    """The folders of the jobs in which a failure began, rather than was handed on by a design."""
    failures: dict[str, set[tuple[int, str]]] = {}
    for file in files:
        values = netcdf.read(directory / file, ("trial", "status", "cause")).values
        failed = values["status"] == "failed"
        found = zip(values["trial"][failed], values["cause"][failed], strict=True)
        failures.setdefault(file.parent.as_posix(), set()).update(found)
    designs = [folder for folder in failures if Path(folder).parts[1] == DESIGN.name]
    handed_on = set().union(*(failures[folder] for folder in designs))
    return [
        folder
        for folder, found in failures.items()
        if (found if folder in designs else found - handed_on)
    ]
