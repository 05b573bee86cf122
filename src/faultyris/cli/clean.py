"""`faultyris clean`: remove the results that no config refers to."""

import logging
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from faultyris.cli.lock import lock_directory
from faultyris.cli.options import add_set_argument
from faultyris.cli.plan import Plan
from faultyris.cli.study_options import checked_directory, overrides, usual_config
from faultyris.errors import InputError
from faultyris.study.bundle import PRESETS
from faultyris.study.layout import RESULTS, WITH_DIGEST
from faultyris.study.loading import load_study

_PARTIAL = r"\.\w+\.partial\.\w+"
_OLD = r"[\w-]+-[0-9a-f]{12}"
#: Only files that are named as the jobs name theirs are removed. The group is what a plan may keep.
_OURS = (
    re.compile(rf"({WITH_DIGEST})/(sweep\.\w+|([\w-]+/){{1,2}}(\d+-\d+\.(nc|log|tsv)|{_PARTIAL}))"),
    re.compile(r"(config-[0-9a-f]{6})\.(yaml|log)"),
    # What releases up to 0.3 wrote, and no later one reads
    re.compile(rf"(\w+/{_OLD})(\.json|/(\d+-\d+/)?[^/]*\.(nc|log|tsv|retry|snakemake_timestamp))"),
    re.compile(rf"(plots/{_OLD})[/.].+"),
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--directory", type=Path, default=Path(), metavar="DIR")
    kept = "keep its results; may be repeated. Default: as for figures"
    add("--config", type=Path, action="append", metavar="FILE", help=kept)
    add("--preset", choices=list(PRESETS), help="keep only its; default: all")
    add_set_argument(parser, "faults.count=20, as it was given to figures")
    add("--dry-run", action="store_true", help="say what would be removed")


def run(options: Namespace) -> int:
    directory = checked_directory(options)
    if not (directory / RESULTS).is_dir():
        print(f"There is no {directory / RESULTS}, so there is nothing to remove.")
        return 0
    with lock_directory(directory), _without_notices():
        plans = list(_plans(options))
        kept = {name for plan in plans for name in plan.folders.values()}
        kept |= {Path(plan.config_file).stem for plan in plans}
        unused = {path: name for path, name in _our_files(directory) if name not in kept}
        size = sum(path.stat().st_size for path in unused) / 1e6
        folders = [directory / RESULTS / name for name in sorted(set(unused.values()))]
        folders = [folder for folder in folders if folder.is_dir()]
        if not options.dry_run:
            _remove(list(unused), directory)
    for folder in folders:
        print(f"  {folder}")
    verb = "Would remove" if options.dry_run else "Removed"
    print(f"{verb} {len(folders)} folders of results, with their logs: {size:.1f} MB.")
    return 0


def _our_files(directory: Path) -> Iterator[tuple[Path, str]]:
    """Each with the name of its sweep's folder. Summaries and `figures/` are never among them."""
    for root in (directory / RESULTS, directory / "logs", directory / "jobs"):
        for path in filter(Path.is_file, root.rglob("*")):
            matches = (pattern.fullmatch(path.relative_to(root).as_posix()) for pattern in _OURS)
            if match := next(filter(None, matches), None):
                yield path, match[1]


def _remove(files: list[Path], directory: Path) -> None:
    """And the folders that this leaves empty."""
    for path in files:
        path.unlink(missing_ok=True)
    folders = {folder for path in files for folder in path.relative_to(directory).parents[:-1]}
    for folder in sorted(folders, reverse=True):
        if not any((directory / folder).iterdir()):
            (directory / folder).rmdir()


def _plans(options: Namespace) -> Iterator[Plan]:
    """Each config at every preset. A config that no preset can read is an error, and keeps all."""
    settings = overrides(options.set)
    for config in options.config or [usual_config(options.directory)]:
        plans, refusals = [], []
        for preset in [options.preset] if options.preset else PRESETS:
            try:
                plans.append(Plan(load_study([config], settings, preset), options.directory))
            except InputError as refusal:
                refusals.append(refusal)
        if not plans:
            raise refusals[0]
        yield from plans


@contextmanager
def _without_notices() -> Iterator[None]:
    """Those of points that are left out would be repeated for each preset."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
