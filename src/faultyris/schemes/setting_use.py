"""Warnings about settings that have no effect, or that are at odds with each other."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from typing import Any

from faultyris.scenario.schema import Scenario
from faultyris.scenario.solver import Solver
from faultyris.scenario.validation import leaf_keys
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.registry import built_in_schemes, is_built_in

ERROR_KEYS = ("errors.ris_user_db", "errors.bs_ris_db", "errors.direct_db", "errors.phase_deg")

_DRAWN_USERS = (
    "users.center_m",
    "users.radius_m",
    "channel.ris_user_exponent",
    "channel.ris_user_k_factor",
)
_DRAWN_CHANNELS = (
    *_DRAWN_USERS,
    "bs.position_m",
    "bs.spacing_wavelengths",
    "channel.reference_gain_db",
    "channel.bs_ris_exponent",
    "channel.bs_ris_k_factor",
)
_USERS = (*_DRAWN_USERS, "users.sinr_threshold_db", "users.noise_dbm", "errors.ris_user_db")
#: Not `channel.element_order`, which also orders a design's file and an export.
_CHANNEL_FILE = (
    "channel.reversed_axes",
    "channel.conjugate",
    "channel.convention",
    "channel.bs_ris_variable",
    "channel.ris_user_variable",
    "channel.sum_paths",
)
_DIRECT_LINK = ("channel.direct_variable", "errors.direct_db")
_FAULT_PLACES = ("faults.pattern", "faults.probability")
#: Not the base station's keys, nor `faults.count`: one scenario serves before and after.
_CALIBRATED = (*_DRAWN_USERS, *_CHANNEL_FILE, *_FAULT_PLACES, "faults.kind", "faults.amplitude")


def setting_warnings(scenario: Scenario, schemes: Iterable[Scheme]) -> list[str]:
    """All that a sweep or a workflow should say about a scenario's settings, before any work.

    Args:
        scenario: One point of the study.
        schemes: All that run there. A key of Algorithm 3 is named only if none of them reads it.
    """
    return [
        *unheeded_settings(scenario, schemes),
        *_few_snapshots(scenario),
        *_calibrated(scenario),
    ]


def unheeded_settings(scenario: Scenario, schemes: Iterable[Scheme]) -> list[str]:
    """The settings that these schemes ignore, and those that another setting defeats."""
    chosen = list({scheme.name: scheme for scheme in schemes}.values())
    checks = (_echo, _solver, _errors, _receiver, _fault_map)
    return [*_without_effect(scenario), *(t for check in checks for t in check(scenario, chosen))]


def solver_keys_read(scheme: Scheme, scenario: Scenario) -> set[str]:
    """The keys of `solver` that reach a scheme's design, itself or through those it builds on."""
    own = set(Solver.model_fields if scheme.settings is None else scheme.settings)
    needs = scheme.needs_for(scenario)
    return own.union(*(solver_keys_read(built_in_schemes()[name], scenario) for name in needs))


def error_keys(scenario: Scenario) -> list[str]:
    """Those of `ERROR_KEYS` that can have an effect in this scenario."""
    has_direct_link = scenario.channel.direct_link or scenario.channel.calibration
    return [key for key in ERROR_KEYS if key != "errors.direct_db" or has_direct_link]


def changed(scenario: Scenario, keys: Iterable[str]) -> list[str]:
    """Those of the dotted keys that are not at their defaults."""
    return [key for key in keys if reduce(getattr, key.split("."), scenario) != _defaults()[key]]


def in_words(names: Iterable[str]) -> str:
    """As "a, b and c"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


@cache
def _defaults() -> dict[str, Any]:
    return {key: field.default for key, field in leaf_keys(Scenario).items()}


def _names(schemes: Iterable[Scheme]) -> str:
    return in_words(scheme.name for scheme in schemes)


def _without_effect(scenario: Scenario) -> Iterator[str]:
    channel, faults = scenario.channel, scenario.faults
    if channel.calibration is not None:
        idle = changed(scenario, _CALIBRATED)
        if idle:
            yield _no_effect(idle, "channel.calibration gives the channels and the faults")
        return
    has_probability = faults.probability is not None and faults.file is None
    no_faults = not (faults.probability if has_probability else faults.count)
    no_clutter = no_faults and scenario.evaluation.echo != "exact"
    is_csv = (faults.file or "").lower().endswith(".csv")
    cases = (
        (channel.file is not None, _DRAWN_CHANNELS, "channel.file gives the channels"),
        (channel.file is None, _CHANNEL_FILE, "channel.file is not set"),
        (not channel.direct_link, _DIRECT_LINK, "channel.direct_link is false"),
        (channel.bs_ris_paths == 1, ["channel.bs_ris_k_factor"], "channel.bs_ris_paths is 1"),
        (faults.file is not None, _FAULT_PLACES, "faults.file gives the faults"),
        (has_probability, ["faults.count"], "faults.probability takes its place"),
        (faults.kind == "dead", ["faults.amplitude"], "faults.kind is dead"),
        (faults.file is None, ["faults.faulty_value", "faults.variable"], "faults.file is not set"),
        (is_csv, ["faults.variable"], "a .csv file has neither variables nor sheets"),
        (not scenario.users.count, [*_USERS, "errors.outage"], "users.count is 0"),
        (
            no_clutter,
            ["scatterer.relative_gain_db", "scatterer.angles_deg"],
            "there are no faults, and only evaluation.echo: exact shows a scatterer without them",
        ),
    )
    for applies, keys, reason in cases:
        if applies and (idle := changed(scenario, keys)):
            yield _no_effect(idle, reason)


def _no_effect(keys: Sequence[str], reason: str) -> str:
    return f"{in_words(keys)} {'have' if keys[1:] else 'has'} no effect, as {reason}."


def _echo(scenario: Scenario, schemes: Sequence[Scheme]) -> Iterator[str]:
    designed, scored = scenario.solver.echo, scenario.evaluation.echo
    readers = [scheme for scheme in schemes if "echo" in solver_keys_read(scheme, scenario)]
    others = [scheme for scheme in schemes if scheme not in readers]
    if designed == "exact" and scored != "exact":
        yield (
            "solver.echo is exact and evaluation.echo is not, so designs are scored with the "
            "paper's echo. One made for the exact echo can do far worse there. Set both to exact."
        )
    elif designed != scored and (ours := list(filter(is_built_in, readers))):
        yield (
            f"evaluation.echo is exact and solver.echo is not, so the design of {_names(ours)} is "
            "made for the paper's echo and scored with another. Set both to exact to design for it."
        )
    if designed == "exact" and others:
        able = [s for s in built_in_schemes().values() if "echo" in solver_keys_read(s, scenario)]
        yield f"solver.echo is ignored by {_names(others)}. It is used by {_names(able)}."


def _solver(scenario: Scenario, schemes: Sequence[Scheme]) -> Iterator[str]:
    read = {"echo"}.union(*(solver_keys_read(scheme, scenario) for scheme in schemes))
    idle = changed(scenario, [f"solver.{key}" for key in Solver.model_fields if key not in read])
    if idle and schemes:
        yield f"{in_words(idle)} {'are' if idle[1:] else 'is'} ignored by {_names(schemes)}."


def _errors(scenario: Scenario, schemes: Sequence[Scheme]) -> Iterator[str]:
    keys = changed(scenario, error_keys(scenario))
    unaware = [s for s in schemes if is_built_in(s) and not s.designs_for_errors]
    if keys and unaware:
        able = [scheme for scheme in built_in_schemes().values() if scheme.designs_for_errors]
        yield (
            f"{_names(unaware)} did not design for {in_words(keys)}, and "
            f"{'are' if unaware[1:] else 'is'} only scored under "
            f"{'those errors' if keys[1:] else 'that error'}."
            + (f" These schemes design for errors: {_names(able)}." if able else "")
        )


def _receiver(scenario: Scenario, schemes: Sequence[Scheme]) -> Iterator[str]:
    if scenario.evaluation.assumed_surface != "commanded":
        return
    # Of our schemes, those that tune the phases for the usual receiver read some key of `solver`.
    ours = list(filter(is_built_in, schemes))
    if tuned := [scheme for scheme in ours if solver_keys_read(scheme, scenario)]:
        yield (
            f"evaluation.assumed_surface is commanded, but the design of {_names(tuned)} is made "
            "for a receiver that assumes the fault-free phases, and is only scored with this one."
        )
    elif ours and ours == schemes:
        yield (
            f"evaluation.assumed_surface has no effect on {_names(ours)}, whose receiver assumes "
            "the commanded phases anyway."
        )


def _fault_map(scenario: Scenario, schemes: Sequence[Scheme]) -> Iterator[str]:
    if scenario.faults.file and schemes and all(scheme.fault_free for scheme in schemes):
        yield (
            f"faults.file is ignored by {_names(schemes)}, which is designed and scored on the "
            "surface without its faults. The scheme naive sends that design to the faulty one."
        )


def _calibrated(scenario: Scenario) -> Iterator[str]:
    """A single result adds that error in its summary, and a study's metrics do not."""
    if scenario.channel.calibration is not None:
        yield (
            "These bounds leave out the angle's error that channel.calibration states, which is "
            "usually the larger. The summary of a single design includes it."
        )


def _few_snapshots(scenario: Scenario) -> Iterator[str]:
    """A single result knows its covariance's rank, and says more."""
    sensing = scenario.sensing
    if sensing.snapshots < sensing.patterns * scenario.bs.antennas:
        yield (
            f"sensing.snapshots is below bs.antennas{' a pattern' * (sensing.patterns > 1)}. "
            "No signal of T snapshots has a covariance of "
            "rank above T, so a design of higher rank cannot be sent, and its bounds do not hold. "
            "The rank is at least users.count."
        )
