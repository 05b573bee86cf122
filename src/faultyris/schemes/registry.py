"""The schemes by name: every module of this package that has a `SCHEME`."""

import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from operator import attrgetter
from pathlib import Path

from faultyris.errors import InputError
from faultyris.model.system import System
from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme


@cache
def built_in_schemes() -> Mapping[str, Scheme]:
    found = pkgutil.iter_modules([str(Path(__file__).parent)])
    modules = [import_module(f"{__package__}.{module.name}") for module in found]
    schemes = [module.SCHEME for module in modules if hasattr(module, "SCHEME")]
    return {scheme.name: scheme for scheme in sorted(schemes, key=lambda s: (s.order, s.name))}


def is_built_in(scheme: Scheme) -> bool:
    return built_in_schemes().get(scheme.name) == scheme


def require_capable(scheme: Scheme, scenario: Scenario, figure: str = "") -> None:
    """Refuse one of our schemes where it cannot design, before any work is done.

    A user's scheme is let through: what its design breaks is reported with the result.

    Args:
        scheme: any scheme.
        scenario: may ask for states, for a sequence of patterns, or for a calibration.
        figure: the name of what asks for the scheme, to begin the message with.

    Raises:
        InputError: naming the schemes that can.
    """
    calibrated = scenario.channel.calibration is not None
    _require(scheme, calibrated, scenario.sensing.patterns, scenario.ris.has_states, figure)


def require_capable_on(scheme: Scheme, system: System) -> None:
    """As `require_capable`, for a system that is drawn already."""
    if system.measured_surface.ndim > 1 and is_built_in(scheme):
        raise InputError(
            f"{scheme.name} cannot design on the system of a retuned sequence, in which each "
            "pattern has measured channels of its own. Design on the system from before retune; "
            "to score a design on this one, give its assumed_surface"
        )
    _require(scheme, system.element_states.size > 0, system.patterns, system.states.size > 0)


def _require(
    scheme: Scheme, calibrated: bool, patterns: int, has_states: bool, figure: str = ""
) -> None:
    def require(can: Callable[[Scheme], bool], task: str, advice: str = "") -> None:
        if is_built_in(scheme) and not can(scheme):
            able = ", ".join(name for name, other in built_in_schemes().items() if can(other))
            refusal = f"{scheme.name} cannot design {task}; these schemes can: {able}{advice}"
            raise InputError(f"{figure}: {refusal}" if figure else refusal)

    if calibrated:
        require(attrgetter("on_calibrations"), "from a calibration (channel.calibration)")
    if patterns > 1:
        require(attrgetter("in_sequences"), f"a sequence of {patterns} patterns (sensing.patterns)")
    if has_states:
        require(
            attrgetter("on_states"),
            "for a surface with states (ris.bits, ris.states_file)",
            ". To design for continuous phases and round them afterwards, use "
            "evaluation.phase_bits instead",
        )
