"""A study's figures, the data that they request, and the names of their files."""

from pathlib import Path

from faultyris.errors import InputError
from faultyris.figures.catalogue import Catalogue
from faultyris.pipeline.paths import RESULTS
from faultyris.schemes.registry import require_designs_on_states
from faultyris.study.bundle import PUBLISHED
from faultyris.study.causes import report_requests
from faultyris.study.loading import require_enough_realisations, scheme_table
from faultyris.study.requests import Request
from faultyris.study.schema import Study


class Plan:
    """What a study can build. `schedule.Schedule` divides the work into jobs.

    Attributes:
        study: Checked.
        figures: By name; the paper's come first.
        schemes: Ours and the user's, by name.
        requests: By the name of their summary: the paper's, the extensions', then the report's.
        judged: The names of the summaries by which the paper's claims are judged.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.figures = Catalogue(study).figures
        self.schemes = scheme_table(study)
        paper, extensions = (
            [each.request for each in self.figures.values() if each.group == group and each.request]
            for group in ("paper", "extensions")
        )
        report = report_requests(study)
        self.requests: dict[str, Request] = {}
        for group in (paper, extensions, report):
            # The most trials first, so that no figure of one trial splits the jobs of the others.
            for request in sorted(group, key=lambda each: -each.trials):
                self.requests.setdefault(request.name, request)
        self.judged = list(dict.fromkeys(request.name for request in (*paper, *report)))

    def summary_path(self, name: str) -> Path:
        return (PUBLISHED if self.study.published else RESULTS / "summaries") / f"{name}.nc"

    def figure_files(self, name: str) -> list[str]:
        suffixes = [*self.study.style.picture_suffixes, "csv", "tex"]
        suffixes += ["pgf.tex"] * self.figures[name].pgfplots
        return [f"figures/{name}.{suffix}" for suffix in suffixes]

    def group_files(self, *groups: str) -> list[str]:
        names = [name for name, figure in self.figures.items() if figure.group in groups]
        return [path for name in names for path in self.figure_files(name)]

    def why_impossible(self, name: str) -> InputError | None:
        """What keeps a summary from being had. That is an error only in a run that needs it."""
        request = self.requests[name]
        try:
            for point in request.points:
                require_enough_realisations(point.scenario, request.trials, name)
                for scheme in request.schemes if point.scenario.ris.has_states else ():
                    if scheme:
                        require_designs_on_states(self.schemes[scheme], name)
        except InputError as error:
            return error
        return None
