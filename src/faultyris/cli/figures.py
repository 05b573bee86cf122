"""`faultyris figures`: check the config, then run the workflow."""

import os
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from faultyris.cli import describe, lifetime, outcome
from faultyris.cli.listing import add_figure_listing
from faultyris.cli.options import add_set_argument, positive
from faultyris.cli.plan import Plan
from faultyris.cli.snakemake_config import RESOLVED
from faultyris.cli.study_options import checked_directory, overrides, usual_config
from faultyris.errors import InputError
from faultyris.scenario.settings import Settings, to_yaml
from faultyris.scenario.validation import suggestion
from faultyris.store.atomic import atomic_path
from faultyris.study.bundle import PRESETS, ROOT
from faultyris.study.layout import CLAIMS, REPORT, with_digest
from faultyris.study.loading import load_study

_STOPPING_SECONDS = 30  # for Snakemake to cancel its submissions
_GROUPS = {
    "all": ("paper",),
    "extensions": ("extensions",),
    "claims": (),
    "report": ("paper", "extensions", "details"),
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    names = "a figure, all (the default), extensions, claims or report"
    add("names", nargs="*", metavar="NAME", help=names)
    add("--preset", choices=list(PRESETS), default="default")
    add("--cores", type=positive, metavar="N", help="default: all of them")
    add("--directory", type=Path, default=Path(), metavar="DIR")
    add("--config", type=Path, metavar="FILE", help="default: DIR/config.yaml, if any")
    add_set_argument(parser, "trials=10 or faults.count=20")
    published = "redraw the paper preset from its stored results, without optimising"
    add("--published", action="store_true", help=published)
    add("--dry-run", action="store_true", help="count the jobs, and run none")
    add("--profile", metavar="NAME", help="slurm, or a Snakemake profile's folder")
    add("--force", action="store_true", help="compute finished results again")
    add("--forcerun", nargs="+", metavar="JOB", help="the same for some rules or files only")
    add("--touch", action="store_true", help="take the results that exist as up to date")
    add("--verbose", action="store_true", help="show every job, in place of a bar")
    add_figure_listing(parser)


def run(options: Namespace) -> int:
    directory, settings = checked_directory(options), overrides(options.set)
    if options.published:
        settings |= Settings.from_mapping({"published": True}, "--published")
    config = options.config or usual_config(directory)
    plan = Plan(load_study([config], settings, options.preset), directory)
    names = [name.removeprefix("figures/").partition(".")[0] for name in options.names] or ["all"]
    figures = _figures(plan, names)
    summaries = _summaries(plan, figures, names)
    targets = [path for name in figures for path in plan.figure_files(name)]
    targets += [CLAIMS] * ("claims" in names) + [REPORT] * ("report" in names)
    command = _command(options, plan, targets)
    describe.fault_map(plan.study.scenario)
    for warning in outcome.warnings_before(plan, summaries):
        print(f"Warning: {warning}", flush=True)

    before = _times(directory, targets)
    status = _wait_for(command)
    if status == 0 and not options.dry_run:
        if _times(directory, targets) == before:
            print("Nothing to be done: all is up to date.")
        print(*outcome.last_lines(plan, summaries, directory, "report" in names), sep="\n")
    return status


def _figures(plan: Plan, names: Iterable[str]) -> list[str]:
    known, chosen = plan.figures, []
    for name in names:
        if name in _GROUPS:
            chosen += [figure.name for figure in known.values() if figure.group in _GROUPS[name]]
        elif name in known:
            chosen.append(name)
        else:
            raise InputError(f"there is no figure '{name}'; {suggestion(name, [*known, *_GROUPS])}")
    return list(dict.fromkeys(chosen))


def _summaries(plan: Plan, figures: list[str], names: list[str]) -> list[str]:
    """Those that the run needs. Raises InputError if one cannot be had."""
    needed = [request.name for name in figures for request in plan.figures[name].requests]
    needed += plan.judged * ("claims" in names or "report" in names)
    for name in needed:
        plan.require_possible(name)
    return list(dict.fromkeys(needed))


def _command(options: Namespace, plan: Plan, targets: list[str]) -> list[str]:
    directory = options.directory.absolute()
    command = [sys.executable, "-m", "snakemake", *targets]
    if options.profile:
        command += ["--profile", str(_profile(options.profile, directory))]
    if options.cores or not options.profile:
        command += ["--cores", str(options.cores or "all")]
    if options.forcerun:
        command += ["--forcerun", *options.forcerun]
    command += ["--snakefile", str(ROOT / "Snakefile"), "--directory", str(directory)]
    command += ["--workflow-profile", str(ROOT / "profiles" / "default")]
    command += ["--configfile", str(_resolved_config(plan, directory))]
    command += ["--forceall"] * options.force + ["--dry-run", "--quiet", "rules"] * options.dry_run
    command += ["--touch"] * options.touch
    return [*command, "--logger-faultyris-show", "jobs" if options.verbose else "bar"]


def _profile(name: str, directory: Path) -> Path:
    for folder in (directory / name, Path(name), ROOT / "workflow" / "profiles" / name):
        if (folder / "config.yaml").is_file():
            return folder.absolute()
    raise InputError(f"--profile {name}: no such folder with a config.yaml; use slurm, or a path")


def _resolved_config(plan: Plan, directory: Path) -> Path:
    settings = plan.study.model_dump()
    path = directory / ".snakemake" / f"{with_digest(RESOLVED, settings)}.yaml"
    with atomic_path(path) as temporary:
        temporary.write_text(to_yaml(settings), encoding="utf-8")
    return path


def _times(directory: Path, targets: list[str]) -> list[int]:
    paths = [directory / target for target in targets]
    return [path.stat().st_mtime_ns for path in paths if path.exists()]


def _wait_for(command: list[str]) -> int:
    """Run Snakemake. Ctrl-C reaches it and its jobs from the terminal; else they end with us."""
    environment = os.environ | {lifetime.COMMAND: str(os.getpid())}
    with subprocess.Popen(command, env=environment) as process:
        try:
            status = process.wait()
        except KeyboardInterrupt:
            with suppress(KeyboardInterrupt, subprocess.TimeoutExpired):  # as on a second press
                process.wait(_STOPPING_SECONDS)
            raise
    return status if status >= 0 else 128 - status
