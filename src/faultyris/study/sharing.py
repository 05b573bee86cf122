"""Which points share a design: those whose scenarios differ only in what the scheme never reads."""

from typing import Any

from faultyris.scenario.schema import EvaluationOptions, Faults, Scatterer, Scenario
from faultyris.scenario.solver import Solver
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.setting_use import solver_keys_read


def references(scheme: Scheme, scenario: Scenario) -> list[Scheme]:
    """The schemes whose designs this one builds on, in this scenario."""
    needs = scheme.needs
    if scheme.needs_on_states is not None and scenario.ris.has_states:
        needs = scheme.needs_on_states
    return [built_in_schemes()[name] for name in needs]


def as_designed(scenario: Scenario, scheme: Scheme) -> Scenario:
    """The scenario with all that the scheme's design cannot depend on at a fixed value.

    Two points with equal results here have the same design in every trial.
    """
    fixed: dict[str, Any] = {"evaluation": EvaluationOptions()}
    if scheme.fault_free:
        fixed["scatterer"] = Scatterer()
    return as_scored(scenario, scheme).model_copy(update=fixed)


def as_scored(scenario: Scenario, scheme: Scheme) -> Scenario:
    """The same for the design's evaluation."""
    read = {key: getattr(scenario.solver, key) for key in solver_keys_read(scheme, scenario)}
    fixed: dict[str, Any] = {"solver": Solver().model_copy(update=read)}
    if scheme.fault_free:
        fixed["faults"] = Faults(count=0)
        if scenario.evaluation.echo != "exact":  # which shows the scatterer to every element
            fixed["scatterer"] = Scatterer()
    return scenario.model_copy(update=fixed)


def as_fault_free(scenario: Scenario) -> Scenario:
    """Two points with equal results here stand on the same fault-free design."""
    fixed = {"faults": Faults(count=0), "scatterer": Scatterer()}
    return scenario.model_copy(
        update=fixed | {"evaluation": EvaluationOptions(), "solver": Solver()}
    )


def as_drawn(scenario: Scenario) -> Scenario:
    """Two points with equal results here have the same channels in every trial."""
    usual = Scenario()
    bs = scenario.bs.model_copy(update={"power_dbm": usual.bs.power_dbm})
    users = scenario.users.model_copy(
        update={key: getattr(usual.users, key) for key in ("sinr_threshold_db", "noise_dbm")}
    )
    fixed = {"bs": bs, "users": users, "sensing": usual.sensing, "errors": usual.errors}
    return as_fault_free(scenario).model_copy(update=fixed)
