"""Where a run keeps its files, relative to its directory."""

from collections.abc import Iterable, Iterator
from pathlib import Path

JOBS = Path("jobs")
RESULTS = Path("results")
PLOTS = RESULTS / "plots"
PROVENANCE = RESULTS / "provenance"
CLAIMS = "figures/claims.csv"
REPORT = "figures/report.html"


def block_name(trials: range) -> str:
    """Such as "0-49", which includes both ends."""
    return f"{trials[0]}-{trials[-1]}"


def block_named(name: str) -> range:
    """The reverse of `block_name`."""
    first, last = map(int, name.split("-"))
    return range(first, last + 1)


def files_of(part: str, folders: Iterable[Path]) -> Iterator[Path]:
    """The files of a part, among the outputs of some jobs."""
    return (path for folder in folders if (path := folder / f"{part}.nc").exists())
