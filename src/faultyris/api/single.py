"""One design: made here, or made elsewhere and scored here."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike

from faultyris.api.choice import Choice, declared, require_runnable, title_of
from faultyris.api.result import Result
from faultyris.errors import InfeasibleError, InputError, SolverError
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System
from faultyris.readers.design_file import read_design_file
from faultyris.readers.scenario_file import ScenarioLike, as_scenario, file_warnings
from faultyris.results.accuracy import TWO_ANTENNAS
from faultyris.results.assumptions import NO_TRANSMIT_SIGNAL
from faultyris.results.scored import EXTERNAL, MADE_ELSEWHERE
from faultyris.scenario.schema import Scenario
from faultyris.schemes.adapt import knowing_faults, solve_beamformers_again
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import FunctionInFile, failure_text
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import one_blas_thread
from faultyris.schemes.task import Task, assemble
from faultyris.study.trial import Trial


def design(scenario: ScenarioLike = None, scheme: Choice = "proposed", trial: int = 0) -> Result:
    """Design the surface and the transmit signal for one trial, and score the design.

    Args:
        scenario: A `Scenario`, the path of its YAML file, or a mapping such as
            ``{"faults.count": 20}``. None is the paper's scenario.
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
    """
    if callable(scenario) or (isinstance(scenario, str) and _is_scheme(scenario)):
        given = repr(scenario) if isinstance(scenario, str) else "your_function"
        raise InputError(
            f"scenario: {given} is a scheme, and the scenario comes first. Write "
            f"design(scenario, {given}), or design(scheme={given}) for the paper's scenario"
        )
    scenario, chosen = as_scenario(scenario), declared(scheme)
    return _result(scenario, chosen, trial, title_of(chosen))


def _is_scheme(text: str) -> bool:
    in_file = re.search(r"\.py(:\w+)?$", text) is not None
    return in_file or (text in built_in_schemes() and not Path(text).is_file())


def _result(scenario: Scenario, chosen: Scheme, trial: int, title: str) -> Result:
    require_runnable(chosen, scenario)
    run = Trial(scenario, chosen, trial)
    system = run.system
    try:
        with one_blas_thread():
            scored, evaluation = _scored_design(run), run.evaluation
    except LinAlgError as error:
        raise SolverError(f"{chosen.name} broke down on this scenario: {error}") from error
    except SolverError as error:
        if system.antennas == 2:
            raise SolverError(f"{error}. {TWO_ANTENNAS}") from error
        raise
    warnings = tuple(file_warnings(scenario))
    return Result(scenario, chosen.name, system, scored, evaluation, warnings, title)


def _scored_design(run: Trial) -> Design:
    """A fault in a scheme's file is bad input. A function passed in keeps its own traceback."""
    try:
        return run.scored_design
    except (InfeasibleError, SolverError, MemoryError):
        raise
    except Exception as error:
        if isinstance(own := run.scheme.design, FunctionInFile):
            raise InputError(f"{own.file}: {failure_text(error, own)}") from None
        raise


def evaluate(
    scenario: ScenarioLike,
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
    is reported, and never repaired.

    Args:
        scenario: A `Scenario`, the path of its YAML file, or a mapping of its keys.
        surface: v, (element,), complex, row by row. Entries at faulty elements are replaced by
            what those elements really do. Or the path of a file that holds the design; the four
            arguments that follow then replace what it holds, where they are given.
        beamformers: W, (antenna, user), in √W.
        sensing_covariance: Rs, (antenna, antenna), in W.
        assumed_surface: v as the receiver assumes it, (element,). If the receiver is told of your
            phases, give the ones that you command. None is the paper's receiver, which assumes
            those of the scheme ``"perfect"``, with a warning if yours differ; or, if it is
            `fault_aware`, the working elements as they are.
        fault_aware: Whether the receiver knows the faults, and subtracts the scatterer's echo.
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
    scenario = as_scenario(scenario)
    if isinstance(surface, str | Path):
        file = read_design_file(Path(surface), scenario, trial)
        given: dict[str, Any] = {
            "beamformers": beamformers,
            "sensing_covariance": sensing_covariance,
            "assumed_surface": assumed_surface,
            "fault_aware": fault_aware or None,
        }
        arguments = file.arguments | {k: value for k, value in given.items() if value is not None}
        try:
            return _noted(evaluate(scenario, **arguments, trial=trial), *file.warnings)
        except InputError as error:
            raise InputError(f"{surface}: {error}") from None

    silent = beamformers is None and sensing_covariance is None

    def external(task: Task) -> Design:
        arrays = (beamformers, sensing_covariance)
        if assumed_surface is None and fault_aware:
            made = knowing_faults(task.system, assemble(task.system, surface, surface, *arrays))
        else:
            made = task.design(surface, *arrays, assumed_surface)
        if silent:
            made = _with_transmit_signal(task.system, made)
        return replace(made, fault_aware=fault_aware, stop_reason=MADE_ELSEWHERE)

    result = _result(scenario, Scheme(EXTERNAL, EXTERNAL, external), trial, "your design")
    return _noted(result, NO_TRANSMIT_SIGNAL) if silent else result


def _with_transmit_signal(system: System, made: Design) -> Design:
    """The signal nearest a full-power beam on the target that meets every SINR."""
    beam = Aperture.of(system, made.surface * system.working).beam(system.target_angles)
    if not beam.any():
        raise InputError("surface: every working element has an amplitude of 0")
    covariance = system.power_budget * np.outer(beam, beam.conj()) / np.vdot(beam, beam).real
    return solve_beamformers_again(system, replace(made, sensing_covariance=covariance))


def _noted(result: Result, *notes: str) -> Result:
    return replace(result, input_warnings=tuple(dict.fromkeys((*result.input_warnings, *notes))))
