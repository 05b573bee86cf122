"""Run one function on many tasks in other processes, even if it is a notebook's."""

import io
import linecache
import logging
import marshal
import pickle
import signal
import uuid
from collections.abc import Callable, Iterator, Sequence
from types import CodeType
from typing import Any, TypeVar

import cloudpickle
from joblib import Parallel, delayed, parallel_config

logger = logging.getLogger(__name__)

_IDLE_SECONDS = 30  # after which a worker ends

Answer = TypeVar("Answer")


def answers(
    function: Callable[[Any], Answer], tasks: Sequence[Any], cores: int
) -> Iterator[Answer]:
    """`function(task)` for each task, as each is finished. With one core, all runs in this process.

    Raises:
        KeyboardInterrupt, BrokenProcessPool: the answers until then stay valid.
    """
    # The token gives each call new processes, so that none holds an old copy of a user's module.
    workers = {"initializer": _start_worker, "initargs": (_notebook_cells(), uuid.uuid4())}
    with parallel_config(
        "loky", inner_max_num_threads=1, idle_worker_timeout=_IDLE_SECONDS, **workers
    ):
        if cores > 1 and (packed := _packed(function, cores)):
            parallel = Parallel(
                cores, return_as="generator_unordered", batch_size=1, max_nbytes=None
            )
            yield from parallel(delayed(_call)(packed, task) for task in tasks)
            return
    yield from map(function, tasks)


def _call(packed: bytes, task: Any) -> Any:
    return pickle.loads(packed)(task)


def _packed(function: Callable[[Any], Any], cores: int) -> bytes | None:
    """The function as a worker receives it; None, with a warning, if it cannot be sent."""
    try:
        _Pickler(stream := io.BytesIO()).dump(function)
        Parallel(cores, max_nbytes=None)([delayed(_unpack)(stream.getvalue())])
    except Exception as error:  # a user's object may raise anything as it is pickled or loaded
        logger.warning("Using one core: a function cannot be sent to another process (%s)", error)
        return None
    return stream.getvalue()


def _unpack(packed: bytes) -> None:
    pickle.loads(packed)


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
