"""A whole study from Python: a grid of scenarios, some schemes, and many trials."""

import itertools
import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import joblib
import numpy as np
import xarray
from tqdm import tqdm

from faultyris.api.choice import Choice, named, require_runnable
from faultyris.api.result import Result
from faultyris.errors import InputError
from faultyris.model.system import System
from faultyris.readers.scenario_file import ScenarioLike, as_scenario, file_warnings, trials_allowed
from faultyris.scenario.schema import MAX_TRIALS, Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import where_it_ends
from faultyris.schemes.registry import is_built_in
from faultyris.schemes.setting_use import setting_warnings
from faultyris.study import workers
from faultyris.study.blocks import design_and_score
from faultyris.study.grid import Grid
from faultyris.study.metrics import Metric, own_metric, require_free_name
from faultyris.study.requests import Point
from faultyris.study.stages import EVALUATED
from faultyris.study.summarising import Contents, summarise
from faultyris.study.summary import attribute
from faultyris.study.sweep import Sweep, place
from faultyris.study.systems import draw_systems
from faultyris.study.warnings import WarningCounts
from faultyris.version import __version__

logger = logging.getLogger(__name__)

NOT_RUN = "not run"
_LOGGED_SECONDS = 30.0  # between updates of the bar where it cannot be redrawn in place
_VERBS = {"failed": "failed", "infeasible": "is infeasible"}

#: One trial's evaluation, after the position of its point and the name of its scheme.
Evaluated = tuple[int, str, xarray.Dataset]


def sweep(
    scenario: ScenarioLike,
    grid: Mapping[str, Iterable[Any]],
    schemes: Choice | Iterable[Choice] | Mapping[str, Choice] = ("perfect", "naive", "proposed"),
    trials: int = 5,
    *,
    system: Callable[[System], System] | None = None,
    metrics: Mapping[str, Callable[[Result], float]] | None = None,
    cores: int | None = None,
    progress: bool = True,
) -> xarray.Dataset:
    """Design and score each scheme at each point of a grid, in trials 0 to `trials` − 1.

    It runs the workflow's stages in memory, so the numbers are those of the workflow and of
    `design`. A trial that goes wrong is logged, and the others go on. Each kind of warning that
    `design` would give is logged once, with its count. After an interrupt the finished trials are
    returned, and the rest have the status "not run".

    Args:
        scenario: From `load_scenario`, or a path or a mapping that it would take. It gives every
            key that the grid does not.
        grid: Scenario keys, each with its values, such as `{"faults.count": [0, 20, 40]}`.
        schemes: Names and functions, as for `design`. A mapping gives the functions their names.
        trials: Random draws at each point. All points and schemes share them.
        system: A model of your own: a function from each trial's `System` to the one to use.
        metrics: Functions from a `Result` to a number, by the names that their variables get.
        cores: Processes to use; by default one for each core. With 1, all runs in this process.
        progress: Whether to show a bar.

    Returns:
        A dimension for each key, with dots turned to underscores, then `scheme` and `trial`. It
        holds the fields of `Evaluation` with their units (angles in degrees, bounds in rad²),
        `served_share`, `sum_rate` and `min_rate` in bit/s/Hz, each design's `seconds`, your
        metrics, `stop_reason`, `status` and `cause`. A trial that is not "ok" holds NaN.
        A design that breaks a constraint is "ok", and has text in `violations`.

    Raises:
        InputError: before any work, for a bad key, value, scheme or number; and if `system` fails.

    Examples:
        >>> import faultyris
        >>> small = {"ris.rows": 4, "ris.columns": 6, "bs.antennas": 8, "faults.count": 0}
        >>> grid = {"faults.count": [2, 4]}
        >>> own = {"faults": lambda result: result.system.faulty.sum()}
        >>> data = faultyris.sweep(small, grid, "naive", 1, metrics=own, cores=1, progress=False)
        >>> dict(data["mcrb"].sizes)
        {'faults_count': 2, 'scheme': 1, 'trial': 1}
        >>> data["faults"].values.ravel()
        array([2., 4.])
    """
    combinations, chosen = Grid.of(as_scenario(scenario), grid), named(schemes)
    trials = _count("trials", trials)
    cores = _count("cores", joblib.cpu_count() if cores is None else cores)
    if not (system is None or callable(system)):
        raise InputError(
            f"system: must be a function from a System to a System, not {type(system).__name__}"
        )
    own_metrics = _own_metrics(metrics, combinations)
    whole = Sweep(combinations.points, system=system)
    _check([point.scenario for point in whole.points], list(chosen.values()), trials)

    evaluated, stopped = _run(whole, list(chosen.values()), own_metrics, trials, cores, progress)
    contents = Contents(
        schemes={name: scheme.label for name, scheme in chosen.items()},
        trials=trials,
        variables=[*EVALUATED, *(metrics or ())],
        metrics={name: name for name in metrics or ()},
        custom=[name for name, scheme in chosen.items() if not is_built_in(scheme)],
        key=combinations.keys[0] if len(combinations.keys) == 1 else "",
    )
    summary = _with_causes(summarise(whole, contents, evaluated), chosen, stopped)
    _sum_up(summary, stopped)
    attributes = {"grid": json.dumps(combinations.keys), "package_version": __version__}
    return combinations.unfolded(summary).assign_attrs(attributes)


def _count(name: str, value: Any) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not 0 < int(value) <= MAX_TRIALS
    ):
        raise InputError(f"{name}: must be a whole number from 1 to {MAX_TRIALS}, not {value!r}")
    return int(value)


def _own_metrics(functions: Mapping[str, Any] | None, grid: Grid) -> list[Metric]:
    if not isinstance(functions, Mapping | None):
        raise InputError('metrics: must map names to functions, such as {"name": function}')
    for name, function in (functions or {}).items():
        try:
            require_free_name(name)
        except InputError as error:
            raise InputError(f"metrics: {name!r}: {error}") from None
        if name in grid.coordinates:
            raise InputError(f"metrics: {name!r}: is a dimension of the grid; choose another name")
        if not callable(function):
            raise InputError(f"metrics: {name!r}: must be a function from a Result to a number")
    return [own_metric(name, each, name, Result) for name, each in (functions or {}).items()]


def _check(scenarios: list[Scenario], schemes: list[Scheme], trials: int) -> None:
    """Refuse what would fail later, and log what there is to say about files and settings."""
    for scheme in schemes:
        for scenario in scenarios:
            require_runnable(scheme, scenario)
    by_files = {(each.channel, each.faults, each.ris): each for each in scenarios}.values()
    for scenario in by_files:
        if trials > (allowed := trials_allowed(scenario) or trials):
            raise InputError(
                f"trials: {scenario.channel.file} holds {allowed} realisations, one for each "
                f"trial; ask for at most {allowed}, not {trials}"
            )
    warnings = [text for each in by_files for text in file_warnings(each)]
    warnings += [text for each in scenarios for text in setting_warnings(each, schemes)]
    for warning in dict.fromkeys(warnings):
        logger.warning("%s", warning)


def _run(
    whole: Sweep,
    schemes: list[Scheme],
    metrics: list[Metric],
    trials: int,
    cores: int,
    progress: bool,
) -> tuple[list[Evaluated], str]:
    """What was finished, and why the rest was not. A scheme's first failure is logged at once."""
    tasks = list(_tasks(whole.points, trials, cores))
    cores = min(cores, max(len(tasks), 2))  # even one task is worth a process that may crash
    evaluated: list[Evaluated] = []
    told: set[tuple[str, str]] = set()
    evaluating = partial(_evaluated, whole, schemes, metrics)
    with _bar(len(whole.points) * len(schemes) * trials, progress) as bar:
        try:
            for answer in workers.answers(evaluating, tasks, cores):
                evaluated += answer
                bar.update(len(answer))
                for point, name, data in answer:
                    if (status := data["status"].item()) != "ok" and (name, status) not in told:
                        told.add((name, status))
                        where = place(whole.points[point], data["trial"].item())
                        with tqdm.external_write_mode():
                            logger.warning(
                                "%s %s at %s: %s", name, _VERBS[status], where, data["cause"].item()
                            )
        except KeyboardInterrupt:
            return evaluated, "The sweep was interrupted"
        except BrokenProcessPool:
            return (
                evaluated,
                "A worker died, by a crash in a scheme or for lack of memory (see `cores`)",
            )
    return evaluated, ""


def _tasks(points: Sequence[Point], trials: int, cores: int) -> Iterator[tuple[int, list[int]]]:
    """Each a trial at some points: at all, so that they share designs, unless cores would idle."""
    together = len(points) if trials >= cores else max(len(points) * trials // cores, 1)
    for trial in range(trials):
        for first in range(0, len(points), together):
            yield trial, list(range(len(points)))[first : first + together]


def _evaluated(
    whole: Sweep, schemes: list[Scheme], metrics: list[Metric], task: tuple[int, list[int]]
) -> list[Evaluated]:
    trial, positions = task
    some = replace(whole, points=[whole.points[position] for position in positions])
    blocks = design_and_score(some, schemes, draw_systems(some, range(trial, trial + 1)), metrics)
    return [
        (position, name, data)
        for name, block in blocks.items()
        for position, data in zip(positions, block, strict=True)
    ]


def _bar(results: int, shown: bool) -> tqdm:
    redrawn = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    return tqdm(
        total=results,
        bar_format="Sweep {n}/{total} results |{bar:20}| {elapsed}, about {remaining} left",
        disable=not shown,
        mininterval=0.5 if redrawn else _LOGGED_SECONDS,
        miniters=1,
        smoothing=0,
    )


def _with_causes(
    summary: xarray.Dataset, schemes: Mapping[str, Scheme], stopped: str
) -> xarray.Dataset:
    """For a trial that was not run, and for one in which a user's scheme breaks a constraint."""
    status, cause, broken = (summary[name].values for name in ("status", "cause", "violations"))
    theirs = np.array([not is_built_in(scheme) for scheme in schemes.values()])[:, None]
    lines = np.array([where_it_ends(scheme.design) for scheme in schemes.values()])[:, None]
    cause = np.where(theirs & (broken != ""), np.strings.add(broken, lines), cause)
    described = summary["status"].assign_attrs(long_name=f"ok, infeasible, failed or {NOT_RUN}")
    return summary.assign(
        status=described.copy(data=np.where(status == "", NOT_RUN, status)),
        cause=summary["cause"].copy(data=np.where(status == "", stopped, cause)),
    )


def _sum_up(summary: xarray.Dataset, stopped: str) -> None:
    for line in WarningCounts(**attribute(summary, "warnings")).lines():
        logger.warning("%s", line)
    status = summary["status"]
    for name, (kind, verb) in itertools.product(summary["scheme"].values, _VERBS.items()):
        if (found := status.sel(scheme=name) == kind).any():
            logger.warning(
                "%s %s in %d of %d trials. They hold NaN, and `cause` says why.",
                *(name, verb, found.sum(), found.size),
            )
    if stopped:
        logger.warning(
            "%s. %d of %d results are finished; the rest have the status '%s'.",
            *(stopped, (status != NOT_RUN).sum(), status.size, NOT_RUN),
        )
