"""Run a sweep's work through joblib, each piece after the designs that it builds on."""

import io
import linecache
import logging
import marshal
import pickle
import signal
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import CodeType
from typing import Any

import cloudpickle
from joblib import Parallel, delayed, parallel_config

from faultyris.api.work import Outcome, Work, perform
from faultyris.store.records import Record

logger = logging.getLogger(__name__)

_TRIALS_A_CORE = 4  # in one round: more keep the cores busier, fewer finish whole trials sooner
_IDLE_SECONDS = 30  # after which a worker ends

Keep = Callable[[Work, int, Outcome], None]


def run(works: Sequence[Work], trials: int, cores: int, keep: Keep) -> None:
    """Do the work of each trial, earlier trials first, and hand each outcome to `keep`.

    Raises:
        KeyboardInterrupt, BrokenProcessPool: what was handed over until then stays valid.
    """
    cores = min(cores, len(works) * trials)
    # The token gives each sweep new processes, so that none holds an old copy of a user's module.
    workers = {"initializer": _start_worker, "initargs": (_notebook_cells(), uuid.uuid4())}
    with parallel_config(
        "loky", inner_max_num_threads=1, idle_worker_timeout=_IDLE_SECONDS, **workers
    ):
        packed = _packed(works, cores) if cores > 1 else None
        step = _TRIALS_A_CORE * cores if packed else 1
        options = {"return_as": "generator_unordered", "batch_size": 1, "max_nbytes": None}
        with Parallel(cores if packed else 1, **options) as parallel:
            for first in range(0, trials, step):
                _round(parallel, works, packed, range(first, min(first + step, trials)), keep)


def _round(
    parallel: Parallel,
    works: Sequence[Work],
    packed: Mapping[str, bytes] | None,
    trials: range,
    keep: Keep,
) -> None:
    """Some trials, in waves: the designs of a wave build only on those of earlier waves."""
    waves: list[int] = []
    for work in works:
        waves.append(max((waves[place] + 1 for place in work.needs.values()), default=0))
    needed = {place for work in works for place in work.needs.values()}
    designs: dict[tuple[int, int], Record] = {}

    def task(trial: int, place: int) -> Any:
        work = works[place]
        finished = {name: designs[trial, other] for name, other in work.needs.items()}
        if packed is None:
            return delayed(_perform)(work, None, trial, place, finished)
        bare = replace(work, scheme=None)  # type: ignore[arg-type]
        return delayed(_perform)(bare, packed[work.scheme.name], trial, place, finished)

    for wave in range(max(waves) + 1):
        places = [place for place, each in enumerate(waves) if each == wave]
        for trial, place, outcome in parallel([task(t, p) for t in trials for p in places]):
            keep(works[place], trial, outcome)
            if place in needed:
                designs[trial, place] = outcome.design


def _perform(
    work: Work, scheme: bytes | None, trial: int, place: int, finished: Mapping[str, Record]
) -> tuple[int, int, Outcome]:
    whole = replace(work, scheme=pickle.loads(scheme)) if scheme else work
    return trial, place, perform(whole, trial, finished)


def _packed(works: Sequence[Work], cores: int) -> dict[str, bytes] | None:
    """Each scheme as a worker receives it; None, with a warning, if one cannot be sent."""
    packed = {}
    try:
        for name, scheme in {work.scheme.name: work.scheme for work in works}.items():
            _Pickler(stream := io.BytesIO()).dump(scheme)
            packed[name] = stream.getvalue()
        Parallel(cores, max_nbytes=None)([delayed(_unpack)(list(packed.values()))])
    except Exception as error:  # a user's object may raise anything as it is pickled or loaded
        logger.warning("Using one core: a scheme cannot be sent to another process (%s)", error)
        return None
    return packed


def _unpack(schemes: list[bytes]) -> None:
    for each in schemes:
        pickle.loads(each)


class _Pickler(cloudpickle.Pickler):
    """joblib's own would erase the name of a function's file, by which the user's line is found."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):
            return marshal.loads, (marshal.dumps(item),)
        return super().reducer_override(item)


def _notebook_cells() -> dict[str, Any]:
    """Source that is in no file. A worker needs it to quote the user's line in a message."""
    entries = dict(linecache.cache)
    return {name: entry for name, entry in entries.items() if len(entry) == 4 and entry[1] is None}


def _start_worker(cells: dict[str, Any], token: uuid.UUID) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process decides what an interrupt does
    linecache.cache.update(cells)
