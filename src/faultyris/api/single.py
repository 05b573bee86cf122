"""One design: made here, or made elsewhere and scored here."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike

from faultyris.api.choice import Choice, declared, title_of
from faultyris.api.result import Result
from faultyris.errors import InfeasibleError, InputError, SolverError
from faultyris.model.checked_system import checked_system
from faultyris.model.scenario_of import scenario_of
from faultyris.model.system import Design, System
from faultyris.readers.design_file import read_design_file
from faultyris.readers.scenario_file import ScenarioLike, as_scenario, file_warnings
from faultyris.readers.system import draw_system
from faultyris.results.accuracy import TWO_ANTENNAS
from faultyris.results.assumptions import NO_TRANSMIT_SIGNAL
from faultyris.results.scored import score
from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.external import EXTERNAL, GivenDesign
from faultyris.schemes.own import FunctionInFile, failure_text
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import one_blas_thread, run_scheme
from faultyris.solvers.backends import get_backend


def design(
    scenario: ScenarioLike | System = None, scheme: Choice = "proposed", trial: int = 0
) -> Result:
    """Design the surface and the transmit signal for one trial, and score the design.

    Args:
        scenario: A `Scenario`, the path of its YAML file, or a mapping such as
            ``{"faults.count": 20}``. None is the paper's scenario. Or a `System` from
            `draw_system`, which ``dataclasses.replace`` can give channels or faults of your own.
        scheme: A built-in scheme's name, or a function from a `Task` to a `Design`. Such a function
            may be in a file, as ``"FILE.py"`` (if it is called ``design``) or
            ``"FILE.py:FUNCTION"``.
        trial: Which random draw of the channels and faults, from 0.

    Returns:
        The design with its system, its bounds and its warnings. Print it for a summary.

    Raises:
        InputError: for a bad scenario, an unknown scheme or trial, or a scheme that the scenario
            rules out.
        InfeasibleError: if the scenario allows no design.
        SolverError: if none was found, though one may exist.

    References:
        arXiv:2505.17970: problem P1 is eq. (29), and ``"proposed"`` is Algorithm 3.

    Examples:
        >>> import faultyris
        >>> small = {"ris.rows": 4, "ris.columns": 6, "users.count": 2, "faults.count": 4}
        >>> result = faultyris.design(small, "fault-aware")
        >>> result.design.beamformers.shape
        (32, 2)
        >>> result.evaluation.sinr_met
        array([ True,  True])
        >>> from dataclasses import replace
        >>> system = faultyris.draw_system(small)
        >>> weaker = replace(system, target_gain=system.target_gain / 2)
        >>> bounds = [faultyris.design(each, "naive").evaluation for each in (system, weaker)]
        >>> round(bounds[1].fault_aware_crb / bounds[0].fault_aware_crb, 1)
        4.0
    """
    if callable(scenario) or (isinstance(scenario, str) and _is_scheme(scenario)):
        given = repr(scenario) if isinstance(scenario, str) else "your_function"
        raise InputError(
            f"scenario: {given} is a scheme, and the scenario comes first. Write "
            f"design(scenario, {given}), or design(scheme={given}) for the paper's scenario"
        )
    scenario, system, notes = _loaded(scenario, trial)
    chosen = declared(scheme)
    return _result(scenario, system, chosen, title_of(chosen), *notes)


def evaluate(
    scenario: ScenarioLike | System,
    surface: ArrayLike | str | Path,
    beamformers: ArrayLike | None = None,
    sensing_covariance: ArrayLike | None = None,
    assumed_surface: ArrayLike | None = None,
    fault_aware: bool = False,
    trial: int = 0,
) -> Result:
    """Score a design that was made elsewhere, for ``draw_system(scenario, trial)``.

    With neither `beamformers` nor `sensing_covariance`, a transmit signal is solved for the
    surface, and a warning says so. With only one of them, the other is zero. A broken constraint
    is reported, and never repaired. If ``sensing.patterns`` is more than 1, every array has a
    leading axis of that length.

    Args:
        scenario: A `Scenario`, the path of its YAML file, a mapping of its keys, or a `System`.
        surface: v, (element,), complex, row by row. Entries at faulty elements are replaced by
            what those elements really do. Or the path of a file that holds the design; the four
            arguments that follow then replace what it holds, where they are given.
        beamformers: W, (antenna, user), in √W.
        sensing_covariance: Rs, (antenna, antenna), in W.
        assumed_surface: v as the receiver assumes it, (element,). If the receiver is told of your
            phases, give the ones that you command. None is the paper's receiver, which assumes
            those of the scheme ``"perfect"``, with a warning if yours differ; or, if it is
            `fault_aware` or on a calibration, the working elements as they are.
        fault_aware: Whether the receiver knows the faults, and subtracts the scatterer's echo.
            It then assumes the faulty elements as they are, whatever `assumed_surface` holds there.
        trial: Which random draw, from 0.

    Returns:
        The design with its system, its bounds and its warnings, under the name ``"external"``.

    Raises:
        InputError: for a wrong shape, an entry that is not finite, or a bad file.
        InfeasibleError: if the design cannot identify the angles.

    Examples:
        >>> import numpy as np
        >>> import faultyris
        >>> v, too_strong = np.ones(150), np.eye(32)  # 1 W at each antenna
        >>> result = faultyris.evaluate(
        ...     {"users.count": 0}, v, sensing_covariance=too_strong, assumed_surface=v
        ... )
        >>> result.evaluation.violations
        'power 32 W exceeds the budget of 1.99526 W'
    """
    scenario, system, notes = _loaded(scenario, trial)
    arguments: dict[str, Any] = {
        "beamformers": beamformers,
        "sensing_covariance": sensing_covariance,
        "assumed_surface": assumed_surface,
        "fault_aware": fault_aware or None,
    }
    arguments = {name: value for name, value in arguments.items() if value is not None}
    if not isinstance(surface, str | Path):
        return _scored(scenario, system, GivenDesign(surface, **arguments), *notes)
    file = read_design_file(Path(surface), scenario, system.trial, system)
    try:
        given = GivenDesign(**file.arguments | arguments)
        return _scored(scenario, system, given, *notes, *file.warnings)
    except InputError as error:
        raise InputError(f"{surface}: {error}") from None


def _loaded(given: ScenarioLike | System, trial: int) -> tuple[Scenario, System, list[str]]:
    """The scenario, its system, and the warnings about the files that this came from."""
    if not isinstance(given, System):
        scenario = as_scenario(given)
        return scenario, draw_system(scenario, trial), file_warnings(scenario)
    if trial not in (0, given.trial):
        raise InputError(
            f"trial: the system is trial {given.trial}, and cannot become trial {trial}; "
            "give that number to draw_system"
        )
    system, warnings = checked_system(given), []
    with suppress(InputError):  # a system needs its files no longer, and they may be gone
        warnings = file_warnings(system.scenario or Scenario())
    return scenario_of(system), system, warnings


def _is_scheme(text: str) -> bool:
    in_file = re.search(r"\.py(:\w+)?$", text) is not None
    return in_file or (text in built_in_schemes() and not Path(text).is_file())


def _scored(scenario: Scenario, system: System, given: GivenDesign, *notes: str) -> Result:
    notes = (*[NO_TRANSMIT_SIGNAL] * (not given.has_signal), *notes)
    return _result(scenario, system, Scheme(EXTERNAL, EXTERNAL, given), "your design", *notes)


def _result(scenario: Scenario, system: System, scheme: Scheme, title: str, *notes: str) -> Result:
    get_backend(scenario.solver.backend)  # so that a missing solver is refused before any work
    warnings = tuple(dict.fromkeys(notes))
    try:
        with one_blas_thread():
            scored = score(scenario, scheme, system, _design(scenario, system, scheme))
    except LinAlgError as error:
        raise SolverError(f"{scheme.name} broke down on this scenario: {error}") from error
    except (InfeasibleError, SolverError) as error:
        # A file that was not read as its owner meant is a likely cause.
        causes = [f"\nWarning: {text}" for text in warnings if text != NO_TRANSMIT_SIGNAL]
        if isinstance(error, SolverError) and system.antennas == 2:
            causes.insert(0, f". {TWO_ANTENNAS}")
        error.args = ("".join([str(error), *causes]),)
        raise
    return Result(**vars(replace(scored, input_warnings=warnings, title=title)))


def _design(scenario: Scenario, system: System, scheme: Scheme) -> Design:
    """A fault in a scheme's file is bad input. A function passed in keeps its own traceback."""
    try:
        return run_scheme(system, scenario.solver, scheme)
    except (InfeasibleError, SolverError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        if isinstance(own := scheme.design, FunctionInFile):
            raise InputError(f"{own.file}: {failure_text(error, own)}") from None
        raise
