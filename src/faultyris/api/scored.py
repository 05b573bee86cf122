"""What a result holds. Its words and warnings are made from this, and `Result` adds the methods."""

from dataclasses import dataclass

from faultyris.bounds.evaluation import Evaluation
from faultyris.model.system import Design, System
from faultyris.scenario.schema import Scenario

#: The scheme's name and the stop reason of a design that `evaluate` was given.
EXTERNAL, MADE_ELSEWHERE = "external", "made elsewhere"


@dataclass(frozen=True, eq=False, repr=False)
class ScoredDesign:
    """The fields of `Result`, which describes them."""

    scenario: Scenario
    scheme: str
    system: System
    design: Design
    evaluation: Evaluation
    input_warnings: tuple[str, ...] = ()
    title: str = ""
