"""Memory and time of a job, from measurement."""

import math
from collections.abc import Mapping

from faultyris.pipeline.job import Part
from faultyris.pipeline.schedule import Job
from faultyris.schemes.setting_use import ERROR_KEYS, changed
from faultyris.study.stages import DESIGN

#: For one design at the paper's size, if the scheme does not say, or uses a back end through CVXPY.
UNKNOWN_SECONDS = 60.0
START_SECONDS = 1.0
BASE_MB = 600  # a job, and the Snakemake processes that a submission starts
CVXPY_MB = 6000  # Clarabel factors the whole cone block of the phase step
TIME_MARGIN = 3  # for slower processors and unlucky draws
_PAPER_ELEMENTS, _PAPER_ANTENNAS, _PAPER_USERS = 150, 32, 4
_ON_STATES = 5  # times the seconds of a design with continuous phases
_FOR_ERRORS = 5  # times those of a design for known channels
_RECORD_MB = 0.3  # of a trial that is not a design; a beam's raster is the largest


def expected_seconds(job: Job) -> float:
    each = (len(part.trials_in(job.trials)) * _seconds(job, part) for part in job.parts)
    return START_SECONDS + sum(each)


def seconds_to_the_end(jobs: Mapping[str, Job]) -> dict[str, float]:
    """For each job, the longest chain of work that it begins. The longest should start first."""
    after = dict.fromkeys(jobs, 0.0)
    for folder, job in reversed(list(jobs.items())):
        after[folder] += expected_seconds(job)
        for source in job.inputs:
            after[source] = max(after[source], after[folder])
    return after


def runtime_minutes(job: Job, attempt: int) -> int:
    """Each retry asks for twice as much."""
    return math.ceil(TIME_MARGIN * expected_seconds(job) / 60) * 2 ** (attempt - 1)


def memory_mb(job: Job, attempt: int) -> int:
    """Each retry asks for twice as much."""
    working = max(_working_mb(job, part) for part in job.parts)
    held = len(job.trials) * len(job.parts) * _RECORD_MB
    return math.ceil(BASE_MB + working + held) * 2 ** (attempt - 1)


def _seconds(job: Job, part: Part) -> float:
    scenario, scheme, seconds = part.scenario, part.scheme, job.stage.seconds(**part.options)
    size = max(scenario.ris.elements / _PAPER_ELEMENTS, 0.3)
    if job.stage == DESIGN:
        unknown = scheme.seconds is None or _through_cvxpy(job, part)
        seconds += UNKNOWN_SECONDS if unknown else scheme.seconds or 0
        seconds *= _ON_STATES if scenario.ris.has_states else 1
        seconds *= _FOR_ERRORS if scheme.designs_for_errors and changed(scenario, ERROR_KEYS) else 1
        if scheme.solves_sdps:
            size = max(size, size**3)
    size *= max(scenario.bs.antennas / _PAPER_ANTENNAS, 1)
    return seconds * size * max(scenario.users.count / _PAPER_USERS, 1) ** 2


def _working_mb(job: Job, part: Part) -> float:
    elements, antennas = part.scenario.ris.elements, part.scenario.bs.antennas
    complex_numbers = (
        64 * elements * antennas  # the search's grid
        + 3000 * elements  # steering vectors and derivatives of a batch of fits
        + 8 * len(job.trials) * antennas * (elements + antennas)  # the inputs
    )
    if job.stage == DESIGN and part.scheme.solves_sdps:
        complex_numbers += 30 * elements**2  # the iterates and directions of the phase step
    return 16 * complex_numbers / 1e6 + CVXPY_MB * _through_cvxpy(job, part)


def _through_cvxpy(job: Job, part: Part) -> bool:
    solving = job.stage == DESIGN and part.scheme.solves_sdps
    return solving and part.scenario.solver.backend != "native"
