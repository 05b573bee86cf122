"""Every check that a result goes through. docs/warnings.md says what each warning means.

A check yields the warnings that are true of a result, and mostly none. It gives advice only where
following it would help.
"""

from collections.abc import Callable, Iterator

from faultyris.results import (
    accuracy,
    assumptions,
    constraints,
    lost_target,
    outage,
    unknown_faults,
)
from faultyris.results.scored import ScoredDesign

Check = Callable[[ScoredDesign], Iterator[str]]

#: What was scored, and whether it is valid.
_VALIDITY: tuple[Check, ...] = (
    assumptions.ignored_settings,
    assumptions.rounded_phases,
    assumptions.default_receiver,
    unknown_faults.drawn_fault_values,
    assumptions.uncertain_calibration,
    constraints.broken_constraints,
    outage.missed_outage,
    outage.exact_direct_link,
    constraints.rank_above_snapshots,
    assumptions.near_field,
    constraints.unfinished_optimiser,
)
#: How far its bounds can be trusted.
_ACCURACY: tuple[Check, ...] = (
    accuracy.rank_two,
    lost_target.target_not_found,
    accuracy.too_few_snapshots,
    accuracy.worse_than_guessing,
    accuracy.single_path,
    accuracy.low_slope,
    accuracy.worse_on_a_real_echo,
)


def warnings_by_kind(result: ScoredDesign) -> list[tuple[str, str]]:
    """Each warning, after its kind: the name of its check. A run counts its warnings by kind."""
    limited = accuracy.is_limited_by_two_antennas(result)
    checks = (*_VALIDITY, *((accuracy.two_antennas,) if limited else _ACCURACY))
    return [(check.__name__, text) for check in checks for text in check(result)]


def warnings_about(result: ScoredDesign) -> list[str]:
    """Those about the user's files and arrays, and then those of the checks."""
    return [*result.input_warnings, *(text for _, text in warnings_by_kind(result))]
