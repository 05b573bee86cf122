"""docs/data: the summaries of one run of the `paper` preset; and the verdicts of `rayleigh`."""

import csv
import shutil
import subprocess
import sys
from functools import cached_property

from faultyris.claims.selection import open_summaries
from faultyris.claims.verdicts import judge
from faultyris.errors import InputError
from faultyris.figures.catalogue import Catalogue
from faultyris.study.bundle import PRESETS, PUBLISHED, ROOT
from faultyris.study.causes import report_requests
from faultyris.study.loading import load_study

RAYLEIGH_CLAIMS = ROOT / "docs" / "rayleigh_claims.csv"


def summary_names(study):
    drawn = [request for figure in Catalogue(study).figures.values() for request in figure.requests]
    return list(dict.fromkeys(request.name for request in [*drawn, *report_requests(study)]))


class Published:
    """The stored summaries, and what is concluded from them."""

    def __init__(self, folder=PUBLISHED):
        self.study = load_study(preset="paper")
        paths = {name: folder / f"{name}.nc" for name in summary_names(self.study)}
        self.paths = {name: path for name, path in paths.items() if path.exists()}
        self.missing = [name for name in paths if name not in self.paths]
        self.summaries = open_summaries(self.paths.values())

    @cached_property
    def findings(self):
        return judge(self.summaries)

    @cached_property
    def rayleigh(self):
        """The rows of that preset's figures/claims.csv, by the id of the claim."""
        with RAYLEIGH_CLAIMS.open(encoding="utf-8", newline="") as lines:
            return {row["id"]: row for row in csv.DictReader(lines)}


def run_preset(run, preset, target):
    """Finished trials are kept. The config is named, so that none in the folder is read."""
    command = [sys.executable, "-m", "faultyris", "figures", target, "--preset", preset]
    command += ["--config", str(PRESETS[preset]), "--directory", str(run)]
    if subprocess.run(command).returncode:
        raise InputError("the run did not finish, so nothing was published; run this again")


def take_summaries(run, folder=PUBLISHED):
    """All of the run's or none, so that the published data never mixes two runs."""
    names = summary_names(load_study(preset="paper"))
    sources = [run / "results" / "summaries" / f"{name}.nc" for name in names]
    for source in sources:
        if not source.exists():
            raise InputError(f"{source}: is missing, so nothing was published")
    for earlier in folder.glob("*.nc"):
        earlier.unlink()
    for source in sources:
        shutil.copyfile(source, folder / source.name)
