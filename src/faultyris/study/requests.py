"""How a figure, or the report, says which data it needs."""

from dataclasses import dataclass, field
from typing import Any

from faultyris.scenario.schema import Scenario
from faultyris.study.stages import Stage


@dataclass(frozen=True)
class Point:
    """One scenario of a request."""

    label: str
    value: float | None  #: its place on a numeric axis
    scenario: Scenario
    curve: str = ""  #: with `by`, the label of the curve that it lies on


@dataclass(frozen=True)
class Request:
    """Some variables of one stage, for each point, scheme and trial. It becomes one summary."""

    name: str  #: the summary is `results/summaries/<name>.nc`
    stage: Stage
    #: Those of `store/variables.py` to keep, beside `status`, `cause` and `stop_reason`.
    variables: tuple[str, ...]
    points: list[Point]
    schemes: list[str]
    trials: int
    axis: str = ""  #: what the points' values are, in words
    key: str = ""  #: the scenario key that the points vary, if there is just one
    options: dict[str, Any] = field(default_factory=dict)  #: for the stage's function
