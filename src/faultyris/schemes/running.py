"""Run a scheme, and the schemes that it builds on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import cache

from threadpoolctl import threadpool_limits

from faultyris.errors import InputError
from faultyris.model.system import Design, System
from faultyris.scenario.schema import Solver
from faultyris.schemes.registry import FAULT_FREE, SCHEMES, SchemeFunction
from faultyris.schemes.task import Task, checked_design


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are too small to gain from threads, and threads change the rounding."""
    import scipy.linalg  # noqa: F401 - it brings a BLAS of its own, which must be loaded to be limited

    with threadpool_limits(1):
        yield


def run_scheme(
    system: System,
    settings: Solver,
    scheme: SchemeFunction,
    stored: Callable[[str], Design | None] = lambda name: None,
) -> Design:
    """`stored` may supply finished designs of other schemes; the rest are computed on demand."""

    @cache
    def reference(name: str) -> Design:
        if name not in SCHEMES:
            raise InputError(
                f"task.reference: no scheme '{name}'; the choices are {', '.join(SCHEMES)}"
            )
        return stored(name) or run(SCHEMES[name].load(), seen_by(name, system))

    def run(function: SchemeFunction, seen: System) -> Design:
        # A scheme gets copies: what it writes into them cannot change how it is scored.
        task = Task(deepcopy(seen), settings, lambda name: deepcopy(reference(name)))
        return checked_design(seen, function(task))

    return run(scheme, system)


def seen_by(scheme: str, system: System) -> System:
    return system.without_faults() if scheme == FAULT_FREE else system
