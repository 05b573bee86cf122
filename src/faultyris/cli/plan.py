"""What a study can build: its figures, their sweeps, and the names of their files."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from faultyris.figures.catalogue import Catalogue
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import FunctionInFile
from faultyris.schemes.registry import require_capable
from faultyris.solvers.backends import get_backend
from faultyris.study import layout
from faultyris.study.bundle import PUBLISHED
from faultyris.study.causes import report_requests
from faultyris.study.loading import require_enough_realisations, scheme_table
from faultyris.study.requests import Request
from faultyris.study.schema import Study
from faultyris.study.summarising import Contents
from faultyris.study.sweep import Sweep


class Plan:
    """The Snakefile and the commands `figures` and `clean` all read this. It writes nothing.

    Every path that it gives is relative to the run's directory, if it lies inside.

    Attributes:
        study: Checked.
        figures: By name; the paper's come first.
        schemes: Ours and the user's, by name.
        requests: By the name of their summary: the paper's, the extensions', then the report's.
        judged: The names of the summaries by which the paper's claims are judged.
        sweeps: By the same names as the requests.
        folders: Of each sweep within `results/`, by the same names.
        config: The study as plain data, which the jobs that draw read from `config_file`.

    Raises:
        InputError: if the solver is not installed, or a sweep takes the name of another figure.
    """

    def __init__(self, study: Study, directory: Path = Path()) -> None:
        if study.scenario.solver.backend != "native":
            get_backend(study.scenario.solver.backend)
        self.study, self._directory = study, directory.resolve()
        self.figures = Catalogue(study).figures
        self.schemes = scheme_table(study)

        drawn = [request for each in self.figures.values() for request in each.requests]
        paper = [
            r for each in self.figures.values() if each.group == "paper" for r in each.requests
        ]
        report = report_requests(study)
        self.requests = {request.name: request for request in (*drawn, *report)}
        self.judged = list(dict.fromkeys(request.name for request in (*paper, *report)))

        system = FunctionInFile(study.system.file, study.system.function) if study.system else None
        self.sweeps = {
            name: Sweep(each.points, each.stage, each.options, system)
            for name, each in self.requests.items()
        }
        self.folders = {n: layout.with_digest(n, self.sweep_settings(n)) for n in self.sweeps}
        self.config = self.portable(study.model_dump())
        self.config_file = f"{layout.RESULTS}/{layout.with_digest('config', self.config)}.yaml"

    def portable(self, settings: Any) -> Any:
        return layout.portable(settings, self._directory)

    def sweep_settings(self, name: str) -> dict[str, Any]:
        """What its `sweep.yaml` says."""
        return self.portable(self.sweeps[name].settings())

    def own_scheme(self, name: str) -> dict[str, Any] | None:
        """What a job must be told of a user's scheme; None for one of ours."""
        entry = self.study.custom_schemes.get(name)
        return self.portable(entry.model_dump(exclude={"label", "inputs"})) if entry else None

    def own_metrics(self, name: str) -> dict[str, dict[str, Any]]:
        """Those of the user's that a summary holds, by name."""
        return {
            metric: self.portable(entry.model_dump()) | {"label": entry.label or metric}
            for metric, entry in self.study.custom_metrics.items()
            if entry and metric in self.requests[name].variables
        }

    def contents(self, name: str) -> dict[str, Any]:
        """Of a summary, as plain data."""
        request = self.requests[name]
        labels = {each: self.schemes[each].label if each else "" for each in request.schemes}
        metrics = {metric: entry["label"] for metric, entry in self.own_metrics(name).items()}
        kept = (labels, request.trials, list(request.variables), metrics)
        return asdict(Contents(*kept, self.study.with_custom([]), request.axis, request.key))

    def last_stage_files(self, name: str) -> list[str]:
        """Those that a summary is made from."""
        request = self.requests[name]
        return [
            layout.block_file(self.folders[name], request.stage, scheme, trials)
            for scheme in request.schemes
            for trials in layout.blocks(request.trials, self.study.trials_per_job)
        ]

    def summary_file(self, name: str) -> str:
        if self.study.published:
            return f"{self.portable(PUBLISHED)}/{name}.nc"
        return f"{layout.RESULTS}/summaries/{name}.nc"

    def figure_files(self, name: str) -> list[str]:
        return [f"figures/{name}.{each}" for each in self.figures[name].suffixes(self.study.style)]

    def group_files(self, *groups: str) -> list[str]:
        names = [name for name, figure in self.figures.items() if figure.group in groups]
        return [path for name in names for path in self.figure_files(name)]

    def designed(self, name: str) -> list[Scheme]:
        """The schemes of a summary, and those that they build on."""
        sweep, found = self.sweeps[name], self.compared(self.requests[name])
        for scheme in found:  # which grows as it is gone through
            found += [other for other in sweep.references(scheme) if other not in found]
        return found

    def compared(self, request: Request) -> list[Scheme]:
        return [self.schemes[name] for name in request.schemes if name]

    def require_possible(self, name: str) -> None:
        """Raises InputError if a summary cannot be had. Only a run that needs it asks."""
        request, schemes = self.requests[name], self.designed(name)
        for point in request.points:
            require_enough_realisations(point.scenario, request.trials, name)
            for scheme in schemes:
                require_capable(scheme, point.scenario, name)
