"""Where the workflow keeps its files. Every path is text with `/`, as Snakemake's rules are."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

from faultyris.study.stages import CHANNELS, Stage

RESULTS = "results"
CLAIMS = "figures/claims.csv"
REPORT = "figures/report.html"
#: The pattern of a name that ends in a digest.
WITH_DIGEST = r"[\w-]+-[0-9a-f]{6}"
_SMALL_BLOCK, _LARGE_BLOCK = 50, 500


def with_digest(name: str, settings: Mapping[str, Any]) -> str:
    """Such as "mcrb_vs_faults-3fa9c1". Other settings give another name."""
    return f"{name}-{hashlib.sha256(json.dumps(settings).encode()).hexdigest()[:6]}"


def sweep_file(folder: str) -> str:
    return f"{RESULTS}/{folder}/sweep.yaml"


def block_file(folder: str, stage: Stage, scheme: str, trials: range) -> str:
    """Such as "results/mcrb_vs_faults-3fa9c1/designs/proposed/0-49.nc". Systems have no scheme."""
    within = stage.name if stage.name == CHANNELS.name else f"{stage.name}/{scheme}"
    return f"{RESULTS}/{folder}/{within}/{trials[0]}-{trials[-1]}.nc"


def block_named(name: str) -> range:
    """From such as "0-49", which includes both ends."""
    first, last = map(int, name.split("-"))
    return range(first, last + 1)


def blocks(trials: int, per_job: int | None) -> list[range]:
    """The trials of each job. More trials leave the whole blocks as they are.

    With no `per_job`, the later blocks of a large study are larger, for Snakemake takes some
    milliseconds to plan each job.
    """
    usual = [*range(0, _LARGE_BLOCK, _SMALL_BLOCK), *range(_LARGE_BLOCK, trials, _LARGE_BLOCK)]
    firsts = [
        first for first in (range(0, trials, per_job) if per_job else usual) if first < trials
    ]
    return list(map(range, firsts, [*firsts[1:], trials]))


def portable(settings: Any, directory: PurePath) -> Any:
    """Plain data, with each path inside the run's directory made relative to it.

    A study can then be moved or copied with its results. Other paths stay absolute.
    """
    if isinstance(settings, Mapping):
        return {key: portable(value, directory) for key, value in settings.items()}
    if isinstance(settings, list | tuple):
        return [portable(value, directory) for value in settings]
    if not isinstance(settings, PurePath | str):
        return settings
    path = type(directory)(settings)
    if not path.is_absolute() or (isinstance(path, Path) and not os.path.lexists(path)):
        return settings  # it is other text
    if isinstance(path, Path):  # which may have been reached by way of `..` or a link
        path = path.parent.resolve() / path.name
    return (path.relative_to(directory) if path.is_relative_to(directory) else path).as_posix()
