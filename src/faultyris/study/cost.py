"""The time and memory that a job is expected to need, from measurement."""

import math

from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.setting_use import ERROR_KEYS, changed
from faultyris.solvers.memory import algorithm_bytes
from faultyris.study.stages import EVALUATION
from faultyris.study.sweep import Sweep

#: For one design at the paper's size, if the scheme does not say, or uses a back end through CVXPY.
UNKNOWN_SECONDS = 60.0
#: On a busy shared file system, starting Snakemake and Python alone can take minutes.
START_MINUTES = 5
TIME_MARGIN = 3  # for slower processors and unlucky draws
BASE_MB = 800  # a job, and the Snakemake processes that a submission starts
_PAPER_ELEMENTS, _PAPER_ANTENNAS, _PAPER_USERS = 150, 32, 4
_ON_STATES = 5  # times the seconds of a design with continuous phases
_FOR_ERRORS = 5  # times those of a design for known channels
_COPIES = 5  # of a block's arrays, as they are read, stacked and written
_RASTER_BYTES = 4 * 181**2  # of a beampattern, the largest record of any last stage


def minutes_to_request(seconds: float) -> int:
    return START_MINUTES + math.ceil(TIME_MARGIN * seconds / 60)


def design_seconds(sweep: Sweep, scheme: Scheme) -> float:
    """For one trial at every point."""
    return sum(_design_seconds(point.scenario, scheme) for point in sweep.points)


def scoring_seconds(sweep: Sweep) -> float:
    """For one trial of one scheme at every point."""
    at_papers_size = sweep.stage.seconds(**sweep.options)
    return sum(at_papers_size * _size(point.scenario) for point in sweep.points)


def working_mb(sweep: Sweep, scheme: Scheme | None = None) -> float:
    """What a job needs whatever its trials; with `scheme`, a job that designs."""

    def bytes_at(scenario: Scenario) -> int:
        elements, antennas = scenario.ris.elements, scenario.bs.antennas
        searching = 64 * elements * antennas + 3000 * elements  # the grid, and many fits at once
        solving = algorithm_bytes(scenario) if scheme and scheme.solves_sdps else 0
        return 16 * searching * scenario.sensing.patterns + solving

    return BASE_MB + max(bytes_at(point.scenario) for point in sweep.points) / 1e6


def trial_mb(sweep: Sweep) -> float:
    """What a job holds for each trial of its block: a system and a design at every point."""
    raster = 0 if sweep.stage == EVALUATION else _RASTER_BYTES

    def bytes_at(scenario: Scenario) -> int:
        elements, antennas = scenario.ris.elements, scenario.bs.antennas
        system = elements * (antennas + scenario.users.count)
        return 16 * (system + scenario.sensing.patterns * antennas**2) + raster

    return _COPIES * sum(bytes_at(point.scenario) for point in sweep.points) / 1e6


def _design_seconds(scenario: Scenario, scheme: Scheme) -> float:
    through_cvxpy = scheme.solves_sdps and scenario.solver.backend != "native"
    seconds = UNKNOWN_SECONDS if scheme.seconds is None or through_cvxpy else scheme.seconds
    seconds *= _ON_STATES if scenario.ris.has_states else 1
    seconds *= _FOR_ERRORS if scheme.designs_for_errors and changed(scenario, ERROR_KEYS) else 1
    seconds *= max(scenario.ris.elements / _PAPER_ELEMENTS, 1) ** 2 if scheme.solves_sdps else 1
    return seconds * _size(scenario)


def _size(scenario: Scenario) -> float:
    """Of the problem, over the paper's."""
    elements = max(scenario.ris.elements / _PAPER_ELEMENTS, 0.3)
    antennas = max(scenario.bs.antennas / _PAPER_ANTENNAS, 1)
    users = max(scenario.users.count / _PAPER_USERS, 1)
    return elements * antennas * users**2 * scenario.sensing.patterns
