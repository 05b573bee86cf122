"""The job file and the inputs of every step of the workflow, from the channels to the report.

Most results have a digest in their path, so they are never stale. Summaries, figures and the report
have fixed names. The job that writes one first copies its job file to `results/provenance/`. If
that copy is not the job file of the present settings, the latter is written anew, and Snakemake
sees a newer input. So nothing rests on Snakemake's own records.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from faultyris.pipeline.digests import Fingerprint, digest
from faultyris.pipeline.gather import summary_settings
from faultyris.pipeline.job_file import JobFile
from faultyris.pipeline.paths import CLAIMS, PLOTS, PROVENANCE, REPORT
from faultyris.pipeline.plan import Plan
from faultyris.pipeline.schedule import Schedule
from faultyris.study.bundle import PACKAGE, SCRIPTS

_SOURCES = (".py", ".yaml", ".html", ".tex", ".md", ".mplstyle")


@dataclass(frozen=True, eq=False)
class Step:
    """A job after the numerical ones.

    Attributes:
        file: Tells its script what to do.
        inputs: The results that it reads.
        fixed: Those of its outputs that have no digest in their path.
    """

    file: JobFile
    inputs: Sequence[str | Path]
    fixed: Sequence[str | Path] = ()

    @property
    def provenance(self) -> Path:
        return PROVENANCE / self.file.rule / f"{self.file.label}.json"

    def made_from(self) -> dict[str, Any] | None:
        """The job file behind the present outputs: {} if unknown, None if there are none."""
        if not any(Path(path).exists() for path in self.fixed):
            return None
        try:
            return json.loads(self.provenance.read_bytes())
        except (OSError, ValueError):
            return {}

    def is_outdated(self) -> bool:
        """Whether it has outputs, and they come from other settings or code."""
        found = self.made_from()
        return found is not None and _digest_in(found) != self.file.fingerprint.digest


class Steps:
    """All the steps of a plan.

    Attributes:
        plan: Its figures and requests.
        schedule: Its numerical jobs.
        summaries: By name. One that cannot be had is missing, and so are all if `published`.
        plots: By the name of their folder. Each draws all the figures of one summary.
        figures: By name. Each copies a figure from its plot's folder to `figures/`.
        claims: Judges the paper's claims.
        page: Writes the report.
    """

    def __init__(self, plan: Plan, preset: str = "default") -> None:
        self.plan, self.schedule = plan, Schedule(plan)
        self._study = plan.study.model_dump()
        self.summaries = {name: self._summary(name) for name in self.schedule.cells}
        self.plots: dict[str, Step] = {}
        self.figures: dict[str, Step] = {}
        drawn: dict[str, list[str]] = {}
        for name, figure in plan.figures.items():
            drawn.setdefault(figure.request.name if figure.request else name, []).append(name)
        for label, names in drawn.items():
            plot = self._plot(label, names)
            self.plots[plot.file.name] = plot
            self.figures |= {name: self._figure(name, plot, preset) for name in names}
        self.claims, self.page = self._claims(), self._page()

    def write_job_files(self) -> None:
        """Raises StorageError if `jobs/` cannot be written."""
        for file in {job.file for job in self.schedule.jobs.values()}:
            file.write()
        for step in self:
            step.file.write(renew=step.is_outdated())

    def __iter__(self) -> Iterator[Step]:
        yield from (*self.summaries.values(), *self.plots.values(), *self.figures.values())
        yield from (self.claims, self.page)

    def _summary(self, name: str) -> Step:
        plan, schedule, request = self.plan, self.schedule, self.plan.requests[name]
        labels = [plan.schemes[scheme].label if scheme else "" for scheme in request.schemes]
        parts, custom = schedule.summary_parts(name), plan.study.with_custom([])
        settings = summary_settings(request, schedule.cells[name], parts, labels, custom)
        file = self._file("summarise", name, settings, settings)
        return Step(file, schedule.summary_inputs(name), [plan.summary_path(name)])

    def _plot(self, label: str, names: list[str]) -> Step:
        figures = [self.plan.figures[name] for name in names]
        read = [label] if figures[0].request else []
        # A `partial` shows the values that the study gave it, and its function's address.
        declared = [
            (each.name, each.caption, each.wide, each.draw, each.remarks) for each in figures
        ]
        matters = (
            re.sub(r" at 0x\w+", "", repr(declared)),
            self._study["style"],
            self._digests(read),
        )
        settings = {"figures": names, "study": self._study}
        file = self._file("plot", label, settings, matters, ["figures"], ["matplotlib", "seaborn"])
        return Step(file, self._paths(read))

    def _figure(self, name: str, plot: Step, preset: str) -> Step:
        fingerprint = Fingerprint(plot.file.fingerprint.digest, ())
        settings = {"preset": "paper" if self.plan.study.published else preset}
        file = JobFile("publish", name, fingerprint, settings | {"study": self._study})
        return Step(file, [PLOTS / plot.file.name], self.plan.figure_files(name))

    def _claims(self) -> Step:
        file = self._file("claims", "claims", {}, self._digests(self.plan.judged), ["claims"])
        return Step(file, self._paths(self.plan.judged), [CLAIMS])

    def _page(self) -> Step:
        names = list(self.plan.requests)
        matters = (self._study, self._digests(names), list(self.plots))
        file = self._file("page", "report", {"study": self._study}, matters, ["claims", "report"])
        return Step(file, self._paths(names), [REPORT])

    def _paths(self, summaries: list[str]) -> list[Path]:
        return [self.plan.summary_path(name) for name in summaries]

    def _digests(self, summaries: list[str]) -> list[str | None]:
        """None for a published summary, which Snakemake watches as any other input."""
        steps = map(self.summaries.get, summaries)
        return [step.file.fingerprint.digest if step else None for step in steps]

    def _file(
        self,
        rule: str,
        label: str,
        settings: dict[str, Any],
        matters: Any,
        folders: Sequence[str] = (),
        libraries: Sequence[str] = (),
    ) -> JobFile:
        """The digest is of `matters` and the code. `folders` of the package count whole."""
        whole = (path for folder in folders for path in _sources_in(folder))
        files = (SCRIPTS / f"{rule}.py", *whole)
        code = self.schedule.fingerprints.of_code(files, tuple(libraries))
        return JobFile(rule, label, Fingerprint.of(digest(code.digest, matters), [code]), settings)


def _digest_in(job: dict[str, Any]) -> str | None:
    return job.get("fingerprint", {}).get("digest")


@cache
def _sources_in(folder: str) -> list[Path]:
    return sorted(path for path in (PACKAGE / folder).rglob("*") if path.suffix in _SOURCES)
