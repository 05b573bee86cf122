"""One design in its trial, which is what a stage is given to score."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from faultyris.bounds.evaluation import Evaluation, Receiver
from faultyris.model.system import Design, System
from faultyris.results.scored import ScoredDesign, score
from faultyris.scenario.schema import Scenario
from faultyris.schemes.adapt import under_options
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.running import seen_by
from faultyris.study.metrics import Metric


@dataclass(frozen=True, eq=False)
class Trial:
    """A scheme's design for one drawn system. What follows from it is computed when asked for."""

    scenario: Scenario
    scheme: Scheme
    drawn: System  #: with its faults, whatever the scheme
    design: Design  #: as the scheme returned it
    metrics: Sequence[Metric] = ()  #: the user's own, to be recorded beside ours

    @property
    def number(self) -> int:
        return self.drawn.trial

    @cached_property
    def system(self) -> System:
        """What the scheme designs for, and is scored on."""
        return seen_by(self.scheme, self.drawn)

    @cached_property
    def scored_design(self) -> Design:
        """The design under the scenario's `evaluation` options, such as rounded phases."""
        options, tolerant = self.scenario.evaluation, self.scheme.designs_for_errors
        return under_options(self.system, self.design, options, tolerant=tolerant)

    @cached_property
    def result(self) -> ScoredDesign:
        return score(self.scenario, self.scheme, self.drawn, self.design)

    @property
    def evaluation(self) -> Evaluation:
        return self.result.evaluation

    @cached_property
    def receiver(self) -> Receiver:
        return Receiver(self.system, self.scored_design, self.scenario.evaluation.echo == "exact")
