"""Divide a plan's numerical work into jobs. What several figures share is computed once.

A *part* is one stage of one scheme at one point. Starting Python takes longer than many a part, so
each request's new parts are packed into *batches*: its designs by the fault-free design that they
stand on, and its other parts all together. A user's scheme has batches of its own, so that an edit
to it leaves our results alone. A *job* is one block of trials of one batch.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from faultyris.pipeline.digests import (
    NUMERICAL_LIBRARIES,
    Fingerprint,
    Fingerprints,
    digest,
    file_of,
)
from faultyris.pipeline.job import NOBODY, Part, to_settings
from faultyris.pipeline.job_file import JobFile
from faultyris.pipeline.paths import RESULTS, block_name
from faultyris.pipeline.plan import Plan
from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import FunctionInFile
from faultyris.schemes.registry import built_in_schemes
from faultyris.study.bundle import SCRIPTS
from faultyris.study.requests import Request
from faultyris.study.sharing import as_designed, as_drawn, as_fault_free, as_scored, references
from faultyris.study.stages import BEAMPATTERN, CHANNELS, DESIGN, EVALUATION, Stage

#: The rule, and the script, of each stage. Any other stage is an experiment.
RULES = {
    CHANNELS: "channels",
    DESIGN: "optimize",
    EVALUATION: "evaluate",
    BEAMPATTERN: "beampattern",
}
EXPERIMENT = "experiment"
_LONGEST_LABEL = 80


@dataclass(frozen=True, eq=False)
class Job:
    """One block of trials of a batch.

    Attributes:
        stage: Of all its parts.
        file: Tells its script what to do; the batch's blocks share it.
        trials: The block.
        parts: Those of the batch that have trials in the block.
        inputs: The folders of the jobs that it reads.
    """

    stage: Stage
    file: JobFile
    trials: range
    parts: list[Part]
    inputs: list[str]

    @property
    def folder(self) -> str:
        """Its output."""
        return f"{RESULTS}/{self.stage.name}/{self.file.name}/{block_name(self.trials)}"


class Schedule:
    """The numerical jobs of a plan.

    Attributes:
        fingerprints: Of the code, as it was read for this schedule.
        jobs: By folder, each after those that it reads.
        cells: For each summary that can be had, the names of its parts by point and scheme.
    """

    def __init__(self, plan: Plan) -> None:
        self.fingerprints = Fingerprints()
        self.jobs: dict[str, Job] = {}
        self.cells: dict[str, list[list[str]]] = {}
        self._plan = plan
        self._names: dict[tuple[Any, ...], str] = {}
        self._parts: dict[str, tuple[Stage, Part, Fingerprint]] = {}
        #: For each part, which job computes which of its trials.
        self._homes: dict[str, list[tuple[range, str]]] = defaultdict(list)
        for name, request in plan.requests.items():
            if not plan.study.published and not plan.why_impossible(name):
                self._add(request)

    def parts_under(self, names: Iterable[str]) -> list[str]:
        """These parts and all that they stand on, each after those that it reads."""
        found: dict[str, None] = {}
        for name in names:
            found |= dict.fromkeys([*self.parts_under(self._parts[name][1].reads), name])
        return list(found)

    def summary_parts(self, name: str) -> list[str]:
        return self.parts_under(part for row in self.cells[name] for part in row)

    def summary_inputs(self, name: str) -> list[str]:
        """The folders of a summary's jobs and, since it records their cost, of those below."""
        trials = range(self._plan.requests[name].trials)
        return sorted(self._folders(self.summary_parts(name), trials))

    def _folders(self, parts: Iterable[str], trials: range) -> set[str]:
        return {
            folder
            for part in parts
            for held, folder in self._homes[part]
            if held.start < trials.stop and trials.start < held.stop
        }

    def _add(self, request: Request) -> None:
        schemes = [self._plan.schemes[name] if name else NOBODY for name in request.schemes]
        self.cells[request.name] = rows = [
            [self._part(request.stage, point.scenario, each, request.options) for each in schemes]
            for point in request.points
        ]
        batches: dict[tuple[Stage, str, Any], list[Part]] = defaultdict(list)
        for name in self.summary_parts(request.name):
            stage, part, _ = self._parts[name]
            done = max((held.stop for held, _ in self._homes[name]), default=0)
            if done < request.trials:
                own = part.scheme.name if isinstance(part.scheme.design, FunctionInFile) else ""
                shared = {CHANNELS: name, DESIGN: as_fault_free(part.scenario)}.get(stage)
                batches[stage, own, shared].append(replace(part, first_trial=done))

        points: dict[Scenario, list[str]] = defaultdict(list)
        for point in request.points:
            points[as_fault_free(point.scenario)].append(point.label)
        stages = [CHANNELS, DESIGN, request.stage]
        for stage, own, shared in sorted(batches, key=lambda k: (stages.index(k[0]), bool(k[1]))):
            parts = batches[stage, own, shared]
            where = points.get(shared, [])
            words = [own, request.name, *(["at", *where] if len(where) == 1 < len(rows) else [])]
            self._add_batch(stage, _label(stage, words, parts[0].scenario), parts, request.trials)

    def _add_batch(self, stage: Stage, label: str, parts: list[Part], trials: int) -> None:
        key = digest([(part.name, part.first_trial) for part in parts])
        fingerprint = Fingerprint.of(key, (self._parts[part.name][2] for part in parts))
        file = JobFile(RULES.get(stage, EXPERIMENT), label, fingerprint, to_settings(stage, parts))
        size, first = self._plan.study.trials_per_job, min(part.first_trial for part in parts)
        for start in range(first - first % size, trials, size):
            block = range(max(start, first), min(start + size, trials))
            present = [part for part in parts if part.trials_in(block)]
            inputs = [self._folders(part.reads, part.trials_in(block)) for part in present]
            job = Job(stage, file, block, present, sorted(set().union(*inputs)))
            self.jobs[job.folder] = job
            for part in present:
                self._homes[part.name].append((part.trials_in(block), job.folder))

    def _part(
        self, stage: Stage, scenario: Scenario, scheme: Scheme, options: dict[str, Any]
    ) -> str:
        """The name of a part, which is planned with all that it reads if it is new."""
        scenario = (as_designed if stage == DESIGN else as_scored)(scenario, scheme)
        identity = (stage, scenario, scheme.name, json.dumps(options))
        if identity not in self._names:
            drawing = stage == CHANNELS
            read = references(scheme, scenario) if drawing or stage == DESIGN else [scheme]
            designs = {each.name: self._part(DESIGN, scenario, each, {}) for each in read}
            channels = None if drawing else self._part(CHANNELS, as_drawn(scenario), NOBODY, {})
            sources = [self._code(stage, scenario, scheme), self.fingerprints.of_scenario(scenario)]
            function = getattr(scheme.design, "name", None) or scheme.design.__name__
            settings = (stage.name, function, scheme.fault_free, options, designs, channels)
            key = digest([each.digest for each in sources], settings)
            self._names[identity] = name = f"{scheme.name}-{key}"
            part = Part(name, scenario, scheme, options, channels, designs)
            self._parts.setdefault(name, (stage, part, Fingerprint.of(key, sources)))
        return self._names[identity]

    def _code(self, stage: Stage, scenario: Scenario, scheme: Scheme) -> Fingerprint:
        files = [SCRIPTS / f"{RULES.get(stage, EXPERIMENT)}.py", file_of(stage.record)]
        libraries: list[str] = [*NUMERICAL_LIBRARIES]
        if stage == DESIGN and isinstance(scheme.design, FunctionInFile):
            # It may ask for any of our schemes, whatever it declares.
            ours = (file_of(each.design) for each in built_in_schemes().values())
            files += [Path(scheme.design.file), *ours]
        elif stage == DESIGN:
            files.append(file_of(scheme.design))
        if scenario.solver.backend != "native":
            libraries += ["cvxpy", scenario.solver.backend]
        return self.fingerprints.of_code(tuple(files), tuple(libraries))


def _label(stage: Stage, words: list[str], scenario: Scenario) -> str:
    """Such as "mcrb_vs_power_at_27". Channels go by their size, whichever figure asks first."""
    if stage == CHANNELS:
        words = [f"{scenario.ris.rows}x{scenario.ris.columns}", f"{scenario.users.count}", "users"]
    return re.sub(r"[^A-Za-z0-9-]+", "_", " ".join(words)).strip("_")[:_LONGEST_LABEL]
