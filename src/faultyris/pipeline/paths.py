"""Where a run keeps its files, relative to its directory."""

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
