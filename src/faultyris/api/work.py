"""The designs that a sweep needs, each listed once, and how one of them is computed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from faultyris.model.system import Design
from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.registry import is_built_in
from faultyris.schemes.running import one_blas_thread
from faultyris.store.records import Record
from faultyris.study.sharing import as_designed, as_scored, references
from faultyris.study.stages import DESIGN, EVALUATION, attempt, design_in
from faultyris.study.trial import Trial


@dataclass(frozen=True, eq=False)
class Work:
    """One design in each trial, and its evaluations."""

    scheme: Scheme
    scenario: Scenario  #: of the first point that needs it
    #: The designs that it may build on, by scheme, as places in the plan. All come before it.
    needs: dict[str, int]
    #: The scenarios that it is scored in, each with the numbers of the points that share the score.
    scored: dict[Scenario, list[int]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Outcome:
    design: Record
    evaluations: list[Record]  #: in the order of `Work.scored`


def plan(scenarios: Sequence[Scenario], schemes: Sequence[Scheme]) -> list[Work]:
    """The work of one trial, in an order in which it can be done."""
    works: list[Work] = []
    places: dict[tuple[str, Scenario], int] = {}
    scored_in: dict[tuple[str, Scenario], Scenario] = {}
    ours = [scheme for scheme in schemes if is_built_in(scheme)]

    def place_of(scheme: Scheme, scenario: Scenario) -> int:
        key = (scheme.name, as_designed(scenario, scheme))
        if key not in places:
            # A plain function cannot declare its needs, so it gets all that the sweep has anyway.
            wanted = references(scheme, scenario) + ([] if is_built_in(scheme) else ours)
            needs = {other.name: place_of(other, scenario) for other in wanted}
            places[key] = len(works)
            works.append(Work(scheme, scenario, needs))
        return places[key]

    for point, scenario in enumerate(scenarios):
        for scheme in schemes:
            first = scored_in.setdefault((scheme.name, as_scored(scenario, scheme)), scenario)
            works[place_of(scheme, scenario)].scored.setdefault(first, []).append(point)
    return works


def perform(work: Work, trial: int, finished: Mapping[str, Record]) -> Outcome:
    """Design and score one trial. `finished` holds the design records of `work.needs`."""

    def stored(name: str) -> Design | None:
        return design_in(finished[name], name) if name in finished else None

    with one_blas_thread():
        try:
            record = attempt(DESIGN, Trial(work.scenario, work.scheme, trial, stored), {})
        except SystemExit as leaving:
            record = {"status": "failed", "cause": f"it called exit({leaving.code!r})"}
        if record["status"] != "ok":
            return Outcome(record, [record] * len(work.scored))
        design = design_in(record)
        trials = [Trial(scenario, work.scheme, trial, finished=design) for scenario in work.scored]
        return Outcome(record, [_scored(each) for each in trials])


def _scored(trial: Trial) -> Record:
    """A user's design may be such that it cannot be scored. That costs only its own trial."""
    try:
        return attempt(EVALUATION, trial, {})
    except Exception as error:
        if is_built_in(trial.scheme) or isinstance(error, MemoryError):
            raise
        return {"status": "failed", "cause": f"its design cannot be scored: {error!r}"}
