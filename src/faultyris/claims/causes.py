"""Possible causes of a claim that does not reproduce, each put to a test in the same run."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML

from faultyris.claims.formatting import figure
from faultyris.claims.measures import Measures, measured
from faultyris.claims.selection import Summaries
from faultyris.study.statistics import Estimate


@dataclass(frozen=True)
class Cause:
    """One entry of causes.yaml."""

    id: str
    cause: str
    test: str  #: what `measure` is, in words
    measure: str  #: a method of `Measures`
    arguments: dict[str, Any]
    unit: str = ""
    above: float = -math.inf  #: if the cause is real, the measure lies between these two
    below: float = math.inf

    @property
    def needs(self) -> str:
        bounds = ((">", self.above), ("<", self.below))
        return ", ".join(f"{sign} {at:g}{self.unit}" for sign, at in bounds if math.isfinite(at))


@dataclass(frozen=True)
class Outcome:
    """What a run measured in the test of one cause."""

    cause: Cause
    measured: Estimate

    @property
    def supported(self) -> bool:
        """The whole interval is what the cause needs. A test that was not run supports nothing."""
        return self.cause.above < self.measured.low and self.measured.high < self.cause.below

    @property
    def result(self) -> str:
        found = self.measured
        return f"{figure(found.value, self.cause.unit)} [{figure(found.low)}, {figure(found.high)}]"

    @property
    def evidence(self) -> str:
        value = figure(self.measured.value, self.cause.unit)
        return f"{self.cause.cause}. {self.cause.test}: {value}."


def load_causes() -> list[Cause]:
    listed = YAML(typ="safe", pure=True).load(Path(__file__).with_name("causes.yaml"))
    return [Cause(**entry) for entry in listed]


def try_causes(summaries: Summaries) -> list[Outcome]:
    """Every cause, in the order of causes.yaml, with means over trials."""
    measures = Measures(summaries, np.nanmean)
    return [Outcome(c, measured(measures, c.measure, c.arguments)) for c in load_causes()]
