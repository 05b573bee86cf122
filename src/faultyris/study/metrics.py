"""Metrics: single numbers that are computed from a result. Ours and a user's are declared alike."""

import math
from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from faultyris.errors import InputError
from faultyris.results.scored import ScoredDesign
from faultyris.schemes.own import OWN_FAILURES, failure_text
from faultyris.store.variables import VARIABLES, Variable


@dataclass(frozen=True)
class Metric:
    name: str  #: of its variable in evaluations and summaries
    function: Callable[[ScoredDesign], Any]
    variable: Variable  #: its units and its label


def served_share(result: ScoredDesign) -> float:
    return float(result.evaluation.served_probability.mean()) if result.system.users else 1.0


def sum_rate(result: ScoredDesign) -> float:
    """Σ log₂(1 + SINR) over the users, in bit/s/Hz."""
    return float(np.log2(1 + result.evaluation.sinr).sum())


def min_rate(result: ScoredDesign) -> float:
    """The same for the worst user alone. With no users there is none."""
    return math.log2(1 + result.evaluation.sinr.min()) if result.system.users else math.nan


BUILT_IN_METRICS = tuple(
    Metric(each.__name__, each, VARIABLES[each.__name__])
    for each in (served_share, sum_rate, min_rate)
)


def own_metric(name: str, function: Callable[[Any], Any], label: str, given_as: type) -> Metric:
    """A user's metric. It gets a copy of each result, as the public class `given_as`."""

    def on_a_copy(result: ScoredDesign) -> Any:
        return function(given_as(**vars(deepcopy(result))))

    on_a_copy.__wrapped__ = function  # type: ignore[attr-defined]
    return Metric(name, on_a_copy, own_variable(label))


def own_variable(label: str) -> Variable:
    return Variable((), "1", label)


def require_free_name(name: object) -> None:
    """Raises InputError unless a user's metric can have this name."""
    if not (isinstance(name, str) and name.replace("-", "_").isidentifier()):
        raise InputError("a metric's name is a word, such as energy_efficiency")
    dimensions = {each for variable in VARIABLES.values() for each in variable.dimensions}
    if name in VARIABLES or name in (*dimensions, "complex"):
        raise InputError("is the name of one of our own variables; choose another")


def measured(
    result: ScoredDesign, metrics: Iterable[Metric]
) -> tuple[dict[str, float], list[tuple[str, str]]]:
    """Each metric's value, and a warning, after its kind, for each that gave no number."""
    values, warnings = {}, []
    for metric in metrics:
        try:
            values[metric.name] = _number(metric.function(result))
        except MemoryError:
            raise
        except OWN_FAILURES as error:
            values[metric.name] = math.nan
            text = f"The metric {metric.name} holds NaN: {failure_text(error, metric.function)}"
            warnings.append((f"metric {metric.name}", text))
    return values, warnings


def _number(value: Any) -> float:
    single = np.asarray(value).item() if np.shape(value) == () else value
    if not isinstance(single, Real):
        shape = f" of shape {np.shape(value)}" * bool(np.shape(value))
        raise TypeError(f"it must return one real number, not {type(value).__name__}{shape}")
    return float(single)
