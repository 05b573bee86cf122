"""One trial of one scheme. The workflow, `faultyris.sweep` and `faultyris.design` all run this."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from faultyris.bounds.evaluation import Evaluation, Receiver, evaluate
from faultyris.model.system import Design, System
from faultyris.readers.system import draw_system
from faultyris.scenario.schema import Scenario
from faultyris.schemes.adapt import under_options
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.running import run_scheme, seen_by


@dataclass(frozen=True, eq=False)
class Trial:
    """Each step from the scenario to the evaluation, computed when it is first asked for.

    Use it under `one_blas_thread`, so that its numbers do not depend on the number of cores.
    """

    scenario: Scenario
    scheme: Scheme
    number: int
    #: The finished design of another scheme that this one builds on, or None to have it computed.
    #: It may raise the InfeasibleError or SolverError that left that scheme without one.
    stored: Callable[[str], Design | None] = lambda name: None
    #: This scheme's own design, if it is finished already.
    finished: Design | None = None

    @cached_property
    def drawn(self) -> System:
        """The channels and faults, whatever the scheme."""
        return draw_system(self.scenario, self.number)

    @cached_property
    def system(self) -> System:
        """What the scheme designs for, and is scored on."""
        return seen_by(self.scheme, self.drawn)

    @cached_property
    def design(self) -> Design:
        """As the scheme returns it."""
        return self.finished or run_scheme(
            self.drawn, self.scenario.solver, self.scheme, self.stored
        )

    @cached_property
    def scored_design(self) -> Design:
        """The design under the scenario's `evaluation` options, such as rounded phases."""
        options, tolerant = self.scenario.evaluation, self.scheme.designs_for_errors
        return under_options(self.system, self.design, options, tolerant=tolerant)

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate(self.system, self.scored_design, self._exact_echo)

    @cached_property
    def receiver(self) -> Receiver:
        return Receiver(self.system, self.scored_design, self._exact_echo)

    @property
    def _exact_echo(self) -> bool:
        return self.scenario.evaluation.echo == "exact"
