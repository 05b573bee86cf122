"""The report's extra runs: beam statistics, and tests of why a claim does not reproduce."""

from typing import Any

from faultyris.study.paper import RAYLEIGH, is_the_papers
from faultyris.study.points import changed, fault_points, pattern_points, size_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BEAMPATTERN, BOUNDS, DESIGN, EVALUATION, HISTORIES, PEAKS

BASELINE, PAPERS_START = "baseline", "the paper's start"
_NOISY_USERS = {"users.noise_dbm": -90}  # 20 dB above the paper's
#: Changes to the scenario that might explain a claim that does not reproduce.
CAUSES: dict[str, dict[str, Any]] = {
    BASELINE: {},
    PAPERS_START: {"solver.start": "paper"},
    "five rounds": {"solver.max_rounds": 5},
    "weak scatterer": {"scatterer.relative_gain_db": -30},
    "commanded surface": {"evaluation.assumed_surface": "commanded"},
    "stiff penalty": {"solver.penalty_start": 10},
}
#: Changes to the paper's own scenario, each of which tests a cause of claims/causes.yaml.
EXPERIMENTS: dict[str, dict[str, Any]] = {
    "F = 140": {"faults.count": 140},
    "F = 140, one user": {"faults.count": 140, "users.count": 1},
    "F = 140, weak scatterer": {"faults.count": 140} | CAUSES["weak scatterer"],
    "F = 140, the paper's start": {"faults.count": 140} | CAUSES[PAPERS_START],
    "F = 140, noisy users": {"faults.count": 140} | _NOISY_USERS,
    "6 dB, noisy users": {"users.sinr_threshold_db": 6} | _NOISY_USERS,
    "16 dB, noisy users": {"users.sinr_threshold_db": 16} | _NOISY_USERS,
}


def report_requests(study: Study) -> list[Request]:
    """The summaries that the report reads, beside those of the figures.

    Only the causes need designs of their own. The beams are those of designs that exist anyway.
    """
    trials, own = min(study.claims.trials, study.trials), ["proposed"]
    sizes, patterns = size_points(study), pattern_points(study)
    as_in_paper = is_the_papers(study.scenario)
    causes = _points(study, CAUSES | ({"Rayleigh channel": RAYLEIGH} if as_in_paper else {}))
    compared, beside_perfect = ["perfect", "proposed", "naive", "random"], ["perfect", "proposed"]
    sweep = study.sweeps.get("mcrb_vs_faults")
    counts = sweep.values if sweep and sweep.only_key == "faults.count" else []
    faults = fault_points(study.scenario, counts)
    requests = [
        Request("beampatterns_peaks", BEAMPATTERN, PEAKS, sizes, own, trials),
        Request("fault_distributions_peaks", BEAMPATTERN, PEAKS, patterns, own, trials),
        Request("faults_peaks", BEAMPATTERN, PEAKS, faults, beside_perfect, trials),
        Request("causes", EVALUATION, BOUNDS, causes, compared, trials),
        Request("causes_peaks", BEAMPATTERN, PEAKS, causes, beside_perfect, trials),
        Request("causes_rounds", DESIGN, HISTORIES, causes, own, trials),
    ]
    if as_in_paper:
        points, schemes = _points(study, EXPERIMENTS), ["perfect", "proposed", "naive", "direct"]
        requests.append(Request("cause_tests", EVALUATION, BOUNDS, points, schemes[:3], trials))
        ends = _points(study, {BASELINE: CAUSES[BASELINE], "F = 140": EXPERIMENTS["F = 140"]})
        requests.append(Request("cause_optimum", EVALUATION, BOUNDS, ends, schemes, trials))
    return requests


def _points(study: Study, changes: dict[str, dict[str, Any]]) -> list[Point]:
    return [Point(name, None, changed(study.scenario, change)) for name, change in changes.items()]
