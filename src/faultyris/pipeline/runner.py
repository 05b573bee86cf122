"""What the numerical rules do: compute each part of a job, and store them all as one folder."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from faultyris.model.system import Design, System
from faultyris.pipeline.job import Part, from_settings
from faultyris.pipeline.job_file import JobFile, whole_folder
from faultyris.pipeline.parts import by_trial, read_part
from faultyris.readers.system import draw_system
from faultyris.schemes.running import one_blas_thread
from faultyris.store import netcdf
from faultyris.store.netcdf import Table
from faultyris.store.records import Record, stacked
from faultyris.study.stages import CHANNELS, Stage, attempt, design_in
from faultyris.study.trial import Trial

logger = logging.getLogger(__name__)

_LINKS = ("bs_ris_channel", "ris_user_channel", "direct_channel")
_PARTS_KEPT = 8  # in memory once read; neighbouring parts read the same few


def run_job(job: JobFile, trials: range, inputs: Sequence[Path], out: Path) -> None:
    """Compute a block of trials, and write the folder `out`, with a file for each part.

    A trial that fails or is infeasible is stored as such, with its cause.

    Args:
        job: From `jobs/`.
        trials: The block.
        inputs: The folders that hold the channels and designs of those trials.
        out: Appears whole, or not at all.

    Raises:
        StorageError: if an input is damaged, `out` cannot be written, or the code was changed.
    """
    stage, parts = from_settings(job.settings)
    tables: dict[str, Table] = {}

    @lru_cache(_PARTS_KEPT)
    def stored(name: str, numbers: range) -> list[Record]:
        made_here = [tables[name]] if name in tables else []
        return by_trial(name, [*read_part(name, inputs).values(), *made_here], numbers)

    for part in parts:
        if numbers := part.trials_in(trials):
            tables[part.name] = _table(stage, part, numbers, stored)
    with whole_folder(out, job) as folder:
        for name, table in tables.items():
            netcdf.write(folder / f"{name}.nc", table)


def _table(
    stage: Stage, part: Part, trials: range, stored: Callable[[str, range], list[Record]]
) -> Table:
    inputs = {name: stored(name, trials) for name in part.reads}
    # Drawing channels has no use for SciPy, which limiting its threads would load.
    compute = _record if stage == CHANNELS else one_blas_thread()(_record)
    records, seconds = [], []
    for index, number in enumerate(trials):
        channels = inputs[part.channels][index] if part.channels else {}
        designs = {scheme: inputs[name][index] for scheme, name in part.designs.items()}
        start = time.perf_counter()
        record = compute(stage, part, number, channels, designs)
        seconds.append(time.perf_counter() - start)
        records.append(record | {"trial": number})
        logger.info("%s, trial %d: %s %s", part.name, number, record["status"], record["cause"])
    attributes = {
        "scenario": part.scenario.model_dump_json(),
        "solver": part.scenario.solver.backend,
        "scheme": part.scheme.name,
        "seconds": seconds,
    }
    return Table(stacked(records), ("trial",), attributes)


def _record(
    stage: Stage, part: Part, number: int, channels: Record, designs: dict[str, Record]
) -> Record:
    def reference(name: str) -> Design | None:
        return design_in(designs[name], name) if name in designs else None

    own = designs.get(part.scheme.name)
    if own is not None and own["status"] != "ok":
        return {"status": own["status"], "cause": own["cause"]}
    finished = design_in(own) if own else None
    trial = _TrialOnChannels(
        part.scenario, part.scheme, number, reference, finished, links=channels
    )
    return attempt(stage, trial, part.options)


@dataclass(frozen=True, eq=False)
class _TrialOnChannels(Trial):
    """A trial whose channels are those that the rule `channels` stored."""

    links: Record | None = None

    @cached_property
    def drawn(self) -> System:
        system, links = draw_system(self.scenario, self.number), self.links or {}
        # In the library's own memory order, on which the rounding of matrix products depends.
        arrays = {name: np.empty_like(getattr(system, name)) for name in _LINKS if name in links}
        for name, array in arrays.items():
            array[...] = links[name].reshape(array.shape)
        return replace(system, **arrays)
