"""One trial of the diagnosis on a simulated bench."""

from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array
from faultyris.bench.diagnosis import (
    FAULTY,
    Diagnosis,
    diagnose_known,
    diagnose_unknown,
)
from faultyris.bench.known_channels import LEAST_PATTERNS
from faultyris.bench.patterns import element_channels, probing_states, simulated_responses
from faultyris.errors import InfeasibleError
from faultyris.model.channel_errors import perturbed
from faultyris.model.system import System
from faultyris.store.records import Record
from faultyris.study.stages import Stage
from faultyris.study.trial import Trial
from faultyris.units import from_db

SNR_DB = 30
ERROR_DB = -15  # of the channels that are not known exactly; each of the two links has half
ONE_BIT = np.array([1, -1], dtype=complex)
_MOST_AN_ELEMENT = 8  # the readings double for as long as they are no more than this


@dataclass(frozen=True)
class Method:
    """What the diagnosis is given."""

    label: str
    known: bool
    coherent: bool
    exact: bool = True  # the true channels are the known ones

    def __call__(self, patterns: Array, responses: Array, channels: Array) -> Diagnosis:
        """All have as many links as there are antennas: user 1's, or a share of each user's."""
        readings = responses if self.coherent else np.abs(responses)
        if self.known:
            return diagnose_known(patterns, readings[:, :1], channels[:1])
        antennas = np.arange(readings.shape[2])
        return diagnose_unknown(patterns, readings[:, antennas % readings.shape[1], antennas])


METHODS = (
    Method("Known channels, complex", known=True, coherent=True),
    Method(f"Known to −{-ERROR_DB} dB, complex", known=True, coherent=True, exact=False),
    Method("Known channels, powers", known=True, coherent=False),
    Method("Unknown, complex", known=False, coherent=True),
    Method("Unknown, powers", known=False, coherent=False),
)


def with_errors(system: System, error_db: float) -> System:
    """A world whose channel through each element differs from the system's by `error_db`."""
    half = from_db(error_db) / 2
    uncertain = replace(system.without_errors(), ris_user_error=half, bs_ris_error=half)
    return perturbed(uncertain, system.random("diagnosis errors"))


def diagnosis(trial: Trial) -> Record:
    """Each method's mistakes, on logs of one-bit patterns that double in length."""
    system = trial.drawn
    if not system.users:
        raise InfeasibleError("users.count is 0, so there is no receiver to take readings")
    counts = 2 ** np.arange(3, int(np.log2(_MOST_AN_ELEMENT * system.elements)) + 1)
    channels, imperfect = element_channels(system), with_errors(system, ERROR_DB)
    missed, false_alarms = np.full((2, len(METHODS), len(counts)), np.nan)
    for index, count in enumerate(counts.tolist()):
        random = system.random(f"diagnosis {count}")
        patterns = ONE_BIT[probing_states(ONE_BIT, count, system.elements, random)]
        exact, inexact = (
            simulated_responses(world, patterns, from_db(SNR_DB), random)
            for world in (system, imperfect)
        )
        for line, method in enumerate(METHODS):
            if method.known and count > max(system.elements, 2 * LEAST_PATTERNS):
                continue  # it is for short logs, and costs much on long ones
            found = method(patterns, exact if method.exact else inexact, channels)
            accused = found.verdict == FAULTY
            missed[line, index] = np.sum(system.faulty & ~accused)
            false_alarms[line, index] = np.sum(system.working & accused)
    return {
        "diagnosis_readings": counts.astype(float),
        "diagnosis_missed": missed,
        "diagnosis_false_alarms": false_alarms,
    }


def _seconds() -> float:
    return 5.0


DIAGNOSIS = Stage("diagnosis", diagnosis, _seconds)
