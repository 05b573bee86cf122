"""A design with its scores. The summary and the checks read this; `Result` adds the methods."""

from dataclasses import dataclass

from faultyris.bounds.evaluation import Evaluation, evaluate
from faultyris.model.system import Design, System
from faultyris.scenario.schema import Scenario
from faultyris.schemes.adapt import under_options
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.running import seen_by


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


def score(scenario: Scenario, scheme: Scheme, system: System, design: Design) -> ScoredDesign:
    """Evaluate a design under the scenario's `evaluation` options, such as rounded phases.

    Args:
        scenario: gives those options.
        scheme: the one that made the design. `perfect` is scored without the faults.
        system: the trial as it was drawn.
        design: as the scheme returned it.

    Raises:
        InfeasibleError: if the design cannot identify the angles, or rounding leaves it unable to
            serve the users.
    """
    options, system = scenario.evaluation, seen_by(scheme, system)
    design = under_options(system, design, options, tolerant=scheme.designs_for_errors)
    evaluation = evaluate(system, design, options.echo == "exact")
    return ScoredDesign(scenario, scheme.name, system, design, evaluation)


def is_calibrated(result: ScoredDesign) -> bool:
    """Whether the channels and the elements' states come from `calibrate`."""
    return bool(result.system.element_states.size) and result.system.calibration_error != 0


def is_retuned(result: ScoredDesign) -> bool:
    """Whether the users' channels are those measured through the surface, not the scenario's."""
    return bool(result.system.measured_surface.size)
