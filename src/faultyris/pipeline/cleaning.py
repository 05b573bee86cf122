"""Results that no config refers to."""

import re
from collections.abc import Iterable
from pathlib import Path

from faultyris.pipeline.paths import JOBS, RESULTS
from faultyris.pipeline.steps import Steps

_NAMED = re.compile(r".+-[0-9a-f]{12}")
_BLOCK = r"(\d+-\d+|\.\w+\.partial)"
#: Within a named folder. The second kind was written by releases up to 0.2.
_OURS = re.compile(
    rf"{_BLOCK}/(.+-[0-9a-f]{{12}}\.nc|\.snakemake_timestamp|\.\w+\.partial\.nc)"
    r"|(\d+-\d+|checkpoint-\d+)\.(nc|retry|log|tsv)|\.\w+\.partial\.nc"
)


def unused_files(directory: Path, kept: Iterable[Steps]) -> list[Path]:
    """The results, logs and job files of the jobs that none of `kept` has.

    Only files named as the jobs name theirs are listed. Summaries and `figures/` never are.
    """
    used: set[str] = set()
    for steps in kept:
        used |= {job.file.name for job in steps.schedule.jobs.values()}
        used |= {step.file.name for step in steps}

    def is_unused(name: str) -> bool:
        return bool(_NAMED.fullmatch(name)) and name not in used

    single = [*(directory / JOBS).glob("*/*.json"), *directory.glob("logs/plots/*.log")]
    return [path for path in single if is_unused(path.stem)] + [
        path
        for root in (directory / RESULTS, directory / "logs")
        for folder in sorted(root.glob("*/*/"))
        if is_unused(folder.name)
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and (folder.parent.name == "plots" or _OURS.fullmatch(path.relative_to(folder).as_posix()))
    ]


def remove(files: list[Path]) -> None:
    """And the folders that this leaves empty."""
    for path in files:
        path.unlink(missing_ok=True)
    folders = {folder for path in files for folder in path.parents[:2]}
    for folder in sorted(folders, reverse=True):
        if not any(folder.iterdir()):
            folder.rmdir()
