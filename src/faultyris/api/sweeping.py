"""A whole study from Python: a grid of scenarios, some schemes, and many trials."""

import json
import logging
import sys
from collections.abc import Iterable, Mapping
from concurrent.futures.process import BrokenProcessPool
from dataclasses import fields
from numbers import Integral
from typing import Any

import joblib
import numpy as np
import xarray
from tqdm import tqdm

from faultyris.api import pool
from faultyris.api.choice import Choice, named, require_runnable
from faultyris.api.grid import Grid
from faultyris.api.troubles import Troubles, with_cause
from faultyris.api.work import Outcome, Work, plan
from faultyris.bounds.evaluation import Evaluation
from faultyris.errors import InputError
from faultyris.readers.scenario_file import ScenarioLike, as_scenario, file_warnings, trials_allowed
from faultyris.scenario.schema import MAX_TRIALS
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.registry import is_built_in
from faultyris.schemes.setting_use import setting_warnings
from faultyris.schemes.task import ASSUMED_BY_DEFAULT
from faultyris.store.labelled import to_dataset
from faultyris.store.netcdf import Table
from faultyris.store.records import Record, stacked
from faultyris.store.variables import VARIABLES
from faultyris.version import __version__

logger = logging.getLogger(__name__)

NOT_RUN = "not run"
_LOGGED_SECONDS = 30.0  # between updates of the bar where it cannot be redrawn in place

Cell = tuple[int, str, int]  #: a point, a scheme's name and a trial


def sweep(
    scenario: ScenarioLike,
    grid: Mapping[str, Iterable[Any]],
    schemes: Choice | Iterable[Choice] | Mapping[str, Choice] = ("perfect", "naive", "proposed"),
    trials: int = 5,
    *,
    cores: int | None = None,
    progress: bool = True,
) -> xarray.Dataset:
    """Design and score each scheme at each point of a grid, in trials 0 to `trials` − 1.

    The numbers are those of `design` and of the workflow. A design that several points or schemes
    share is computed once. A trial that goes wrong is logged as a warning, and the others go on.
    After an interrupt the finished trials are returned, and the rest have the status "not run".

    Args:
        scenario: From `load_scenario`, or a path or a mapping that it would take. It gives every
            key that the grid does not.
        grid: Scenario keys, each with its values, such as `{"faults.count": [0, 20, 40]}`.
        schemes: Names and functions, as for `design`. A mapping gives the functions their names.
        trials: Random draws at each point. All points and schemes share them.
        cores: Processes to use; by default one for each core. With 1, all runs in this process.
        progress: Whether to show a bar.

    Returns:
        A dimension for each key, with dots turned to underscores, then `scheme` and `trial`. It
        holds the fields of `Evaluation` with their units (angles in degrees, bounds in rad²),
        `served_share`, `stop_reason`, `status` and `cause`. A trial that is not "ok" holds NaN.
        A design that breaks a constraint is "ok", and has text in `violations`.

    Raises:
        InputError: before any work, for a bad key, value, scheme or number.

    Examples:
        >>> import faultyris
        >>> small = {"ris.rows": 4, "ris.columns": 6, "bs.antennas": 8, "faults.count": 0}
        >>> grid = {"faults.count": [2, 4]}
        >>> data = faultyris.sweep(small, grid, ["naive"], 1, cores=1, progress=False)
        >>> dict(data["mcrb"].sizes)
        {'faults_count': 2, 'scheme': 1, 'trial': 1}
    """
    points, chosen = Grid.of(as_scenario(scenario), grid), named(schemes)
    trials = _count("trials", trials)
    cores = _count("cores", joblib.cpu_count() if cores is None else cores)
    _check(points, list(chosen.values()), trials)

    works = plan(points.scenarios, list(chosen.values()))
    records: dict[Cell, Record] = {}
    troubles, stopped = Troubles(), ""
    assuming: set[str] = set()

    def keep(work: Work, trial: int, outcome: Outcome) -> None:
        name = work.scheme.name
        if name not in assuming and _leaves_the_receiver_open(work, outcome):
            assuming.add(name)
            with tqdm.external_write_mode():
                logger.warning("%s: %s", name, ASSUMED_BY_DEFAULT)
        for sharing, evaluation in zip(work.scored.values(), outcome.evaluations, strict=True):
            record = with_cause(evaluation, work.scheme)
            records.update({(point, name, trial): record for point in sharing})
            for point in sharing:
                troubles.note(name, points.describe(point), trial, record)
        bar.update()

    with _bar(len(works) * trials, progress) as bar:
        try:
            pool.run(works, trials, cores, keep)
        except KeyboardInterrupt:
            stopped = "The sweep was interrupted"
        except BrokenProcessPool:
            stopped = "A worker died, by a crash in a scheme or for lack of memory (see `cores`)"
    troubles.sum_up(len(points.scenarios) * trials)
    if stopped:
        total = len(points.scenarios) * len(chosen) * trials
        logger.warning(
            "%s. %d of %d results are finished; the rest have the status '%s'.",
            *(stopped, len(records), total, NOT_RUN),
        )
    return _dataset(records, points, chosen, trials, {"status": NOT_RUN, "cause": stopped})


def _leaves_the_receiver_open(work: Work, outcome: Outcome) -> bool:
    """Whether a user's scheme set phases of its own, and did not say what the receiver assumes."""
    usual = any(each.evaluation.assumed_surface != "commanded" for each in work.scored)
    return usual and not is_built_in(work.scheme) and bool(outcome.design.get("assumed_by_default"))


def _count(name: str, value: Any) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not 0 < int(value) <= MAX_TRIALS
    ):
        raise InputError(f"{name}: must be a whole number from 1 to {MAX_TRIALS}, not {value!r}")
    return int(value)


def _check(points: Grid, schemes: list[Scheme], trials: int) -> None:
    """Refuse what would fail later, and log what there is to say about files and settings."""
    for scheme in schemes:
        for scenario in points.scenarios:
            require_runnable(scheme, scenario)
    by_files = {(each.channel, each.faults, each.ris): each for each in points.scenarios}.values()
    for scenario in by_files:
        if trials > (allowed := trials_allowed(scenario) or trials):
            raise InputError(
                f"trials: {scenario.channel.file} holds {allowed} realisations, one for each "
                f"trial; ask for at most {allowed}, not {trials}"
            )
    warnings = [text for each in by_files for text in file_warnings(each)]
    warnings += [text for each in points.scenarios for text in setting_warnings(each, schemes)]
    for warning in dict.fromkeys(warnings):
        logger.warning("%s", warning)


def _bar(designs: int, shown: bool) -> tqdm:
    redrawn = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    return tqdm(
        total=designs,
        bar_format="Sweep {n}/{total} designs |{bar:20}| {elapsed}, about {remaining} left",
        disable=not shown,
        mininterval=0.5 if redrawn else _LOGGED_SECONDS,
        miniters=1,
        smoothing=0,
    )


def _dataset(
    records: Mapping[Cell, Record],
    points: Grid,
    schemes: Mapping[str, Scheme],
    trials: int,
    not_run: Record,
) -> xarray.Dataset:
    rows = [
        records.get((point, name, trial), not_run)
        for point in range(len(points.scenarios))
        for name in schemes
        for trial in range(trials)
    ]
    shape = (*points.shape, len(schemes), trials)
    blank = _blank(users=max(each.users.count for each in points.scenarios))
    values = {
        name: column[1:].reshape(*shape, *column.shape[1:])
        for name, column in stacked([blank, *rows]).items()
    }
    values |= {
        "scheme": np.array(list(schemes)),
        "scheme_label": np.array([scheme.label for scheme in schemes.values()]),
        "trial": np.arange(trials),
    }
    described = {
        "grid": [each.attrs["key"] for each in points.coordinates.values()],
        "custom": [name for name, scheme in schemes.items() if not is_built_in(scheme)],
        "scenario": points.scenarios[0].model_dump(),
    }
    attributes = {name: json.dumps(value) for name, value in described.items()}
    attributes["package_version"] = __version__
    data = to_dataset(Table(values, (*points.coordinates, "scheme", "trial"), attributes))
    data["status"].attrs["long_name"] = f"ok, infeasible, failed or {NOT_RUN}"
    return data.assign_coords(points.coordinates)


def _blank(users: int) -> Record:
    """Every variable with no value. Stacked with the trials, it sets their shapes and types."""
    texts = dict.fromkeys(("status", "cause", "stop_reason", "violations"), "")
    numbers = {
        name: np.full([users if d == "user" else 2 for d in VARIABLES[name].dimensions], np.nan)
        for name in (*(field.name for field in fields(Evaluation)), "served_share")
        if name not in texts
    }
    return texts | numbers
