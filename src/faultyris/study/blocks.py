"""Designing and scoring a block of trials. The workflow and `faultyris.sweep` run these stages.

Each takes and gives a Dataset for every point of the sweep, with the dimension `trial`. A trial
that fails or is infeasible is a result too: its `status` says so, and its `cause` says why.
"""

import hashlib
import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from xarray import Dataset

from faultyris.errors import InfeasibleError, InputError, SolverError
from faultyris.model.scenario_of import scenario_of
from faultyris.model.system import Design, System
from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import OWN_FAILURES, failure_text
from faultyris.schemes.registry import built_in_schemes, is_built_in
from faultyris.schemes.running import one_blas_thread, run_scheme, seen_by
from faultyris.schemes.setting_use import solver_keys_read
from faultyris.schemes.task import checked_design
from faultyris.store.labelled import by_trial, labelled
from faultyris.store.records import Record, from_record, stacked, to_record
from faultyris.store.variables import VARIABLES
from faultyris.study.metrics import Metric
from faultyris.study.requests import Point
from faultyris.study.stages import DESIGN
from faultyris.study.sweep import Sweep, place
from faultyris.study.trial import Trial

logger = logging.getLogger(__name__)

#: One stage's results on a block of trials: a Dataset for each point, in the sweep's order.
Block = list[Dataset]

OK = {"status": "ok", "cause": ""}


def point_dataset(
    point: Point, records: Iterable[Record], metrics: Sequence[Metric] = ()
) -> Dataset:
    """One point's trials. Its attribute `seconds` is the time that the records took to come."""
    start, listed = time.perf_counter(), []
    for record in records:
        logger.info("%s: %s %s", place(point, record["trial"]), record["status"], record["cause"])
        listed.append(record)
    variables = VARIABLES | {metric.name: metric.variable for metric in metrics}
    return labelled(stacked(listed), ["trial"], {"seconds": time.perf_counter() - start}, variables)


@one_blas_thread()
def design_for(
    sweep: Sweep, scheme: Scheme, systems: Block, references: Mapping[str, Block]
) -> Block:
    """One scheme's designs. Points that pose it the same problem get one design between them.

    Args:
        sweep: gives each point's `solver` settings.
        scheme: ours or the user's.
        systems: from `draw_systems`.
        references: the finished designs of other schemes, by name, for it to build on.
    """
    finished: dict[bytes, Record] = {}

    def records(index: int, point: Point) -> Iterator[Record]:
        theirs = {name: list(_stored(block[index])) for name, block in references.items()}
        for row, system in enumerate(_systems(point, systems[index])):
            others = {name: designs[row] for name, designs in theirs.items()}
            problem = _problem_digest(scheme, point.scenario, system, others.values())
            if problem not in finished:
                designing = partial(_design, point.scenario, scheme, system, others)
                finished[problem] = _attempt(designing, scheme)
            yield finished[problem] | {"trial": system.trial}

    return [point_dataset(point, records(index, point)) for index, point in enumerate(sweep.points)]


@one_blas_thread()
def score_designs(
    sweep: Sweep, scheme: Scheme, systems: Block, designs: Block, metrics: Sequence[Metric] = ()
) -> Block:
    """The sweep's last stage, such as the evaluation or the beampattern, of one scheme's designs.

    Raises InputError for a design that does not fit its system, as one of a user's own may not.
    """

    def records(index: int, point: Point) -> Iterator[Record]:
        pairs = zip(_systems(point, systems[index]), _stored(designs[index]), strict=True)
        for system, stored in pairs:
            record = {name: stored[name] for name in ("trial", "status", "cause")}
            if stored["status"] == "ok":
                design = _design_in(stored, seen_by(scheme, system))
                scenario = scenario_of(system) if sweep.system else point.scenario
                trial = Trial(scenario, scheme, system, design, metrics)
                record |= _attempt(partial(sweep.stage.record, trial, **sweep.options), scheme)
            if record["status"] == "ok":
                record |= {
                    "stop_reason": design.stop_reason,
                    "seconds": stored.get("seconds", np.nan),
                }
            yield record

    return [point_dataset(p, records(index, p), metrics) for index, p in enumerate(sweep.points)]


def design_and_score(
    sweep: Sweep, schemes: Sequence[Scheme], systems: Block, metrics: Sequence[Metric] = ()
) -> dict[str, Block]:
    """Both stages in memory, for several schemes: the last one's results, by scheme."""
    designs: dict[str, Block] = {}

    def designed(scheme: Scheme) -> Block:
        if scheme.name not in designs:
            # A plain function cannot declare its needs, so it gets all that the sweep has anyway.
            ours = [] if is_built_in(scheme) else filter(is_built_in, schemes)
            others = {each.name: designed(each) for each in (*sweep.references(scheme), *ours)}
            designs[scheme.name] = design_for(sweep, scheme, systems, others)
        return designs[scheme.name]

    return {
        each.name: score_designs(sweep, each, systems, designed(each), metrics) for each in schemes
    }


def _design(
    scenario: Scenario, scheme: Scheme, system: System, others: Mapping[str, Record]
) -> Record:
    def reference(name: str) -> Design | None:
        if name not in others:
            return None
        if (status := others[name]["status"]) != "ok":
            failure = InfeasibleError if status == "infeasible" else SolverError
            raise failure(f"no `{name}` design to build on: {others[name]['cause']}")
        return _design_in(others[name], seen_by(built_in_schemes()[name], system))

    start = time.perf_counter()
    design = run_scheme(system, scenario.solver, scheme, reference)
    return DESIGN.record(design) | {"seconds": time.perf_counter() - start}


def _attempt(compute: Callable[[], Record], scheme: Scheme) -> Record:
    """A fault in a user's scheme costs only its trial. Ours, or a lack of memory, is raised."""
    try:
        return OK | compute()
    except InfeasibleError as error:
        return {"status": "infeasible", "cause": str(error)}
    except OWN_FAILURES as error:
        if not is_built_in(scheme) and not isinstance(error, MemoryError):
            logger.info("%s failed", scheme.name, exc_info=True)
            return {"status": "failed", "cause": failure_text(error, scheme.design)}
        if isinstance(error, SolverError | np.linalg.LinAlgError):
            return {"status": "failed", "cause": str(error)}
        raise


def _problem_digest(
    scheme: Scheme, scenario: Scenario, system: System, others: Iterable[Record]
) -> bytes:
    """Of all that a design depends on. Without faults there is no echo of the scatterer."""
    solver = sorted(
        (key, getattr(scenario.solver, key)) for key in solver_keys_read(scheme, scenario)
    )
    # A user's scheme can read the whole scenario, through its system.
    rest = "" if is_built_in(scheme) else scenario.model_dump_json(exclude={"evaluation"})
    digest = hashlib.sha256(f"{solver}{rest}".encode())
    ignored = ("seconds", "source", *["scatterer"] * scheme.fault_free)
    for record in (to_record(seen_by(scheme, system)), *others):
        for name, value in record.items():
            if not name.startswith(ignored):
                digest.update(f"{name}{np.shape(value)}".encode() + np.asarray(value).tobytes())
    return digest.digest()


def _systems(point: Point, data: Dataset) -> Iterator[System]:
    for record in by_trial(data):
        yield replace(from_record(System, record), scenario=point.scenario)


def _stored(designs: Dataset) -> Iterator[Record]:
    """A user who replaces the file may leave out `status`."""
    return (OK | each | {"source": designs.encoding.get("source")} for each in by_trial(designs))


def _design_in(record: Record, system: System) -> Design:
    """Checked like any that a scheme returns, since a user may have replaced its file."""
    try:
        return checked_design(system, from_record(Design, record))
    except (InputError, KeyError) as error:
        cause = f"has no variable {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{record['source']}, trial {record['trial']}: {cause}") from None
