"""`faultyris clean`: remove the results that no config refers to."""

import logging
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from faultyris.cli.options import add_set_argument
from faultyris.cli.study_options import checked_directory, overrides, usual_config
from faultyris.errors import InputError
from faultyris.pipeline import cleaning
from faultyris.pipeline.launch import checked_plan
from faultyris.pipeline.lock import lock_directory
from faultyris.pipeline.paths import RESULTS
from faultyris.pipeline.steps import Steps
from faultyris.study.bundle import PRESETS
from faultyris.study.loading import load_study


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
        files = cleaning.unused_files(directory, list(_plans(options)))
        size = sum(path.stat().st_size for path in files) / 1e6
        if not options.dry_run:
            cleaning.remove(files)
    results = directory / RESULTS
    folders = {path.relative_to(results).parts[:2] for path in files if results in path.parents}
    for stage, count in sorted(Counter(stage for stage, _ in folders).items()):
        print(f"  {count:4} in {results / stage}")
    verb = "Would remove" if options.dry_run else "Removed"
    print(f"{verb} {len(folders)} folders of results, with their logs: {size:.1f} MB.")
    return 0


def _plans(options: Namespace) -> Iterator[Steps]:
    """Each config at every preset. A config that no preset can read is an error, and keeps all."""
    settings = overrides(options.set)
    for config in options.config or [usual_config(options.directory)]:
        plans, refusals = [], []
        for preset in [options.preset] if options.preset else PRESETS:
            try:
                plans.append(Steps(checked_plan(load_study([config], settings, preset))))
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
