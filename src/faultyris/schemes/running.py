"""Run a scheme, and the schemes that it builds on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import cache

import scipy.linalg  # noqa: F401 - it brings a BLAS of its own, which must be loaded to be found
from threadpoolctl import ThreadpoolController

from faultyris.errors import InfeasibleError, InputError
from faultyris.model.system import Design, System
from faultyris.scenario.solver import Solver
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.registry import built_in_schemes, require_capable_on
from faultyris.schemes.task import Task, checked_design


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are too small to gain from threads, and threads change the rounding."""
    with _thread_pools().limit(limits=1):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding them takes as long as a short job."""
    return ThreadpoolController()


def run_scheme(
    system: System,
    settings: Solver,
    scheme: Scheme,
    stored: Callable[[str], Design | None] = lambda name: None,
) -> Design:
    """`stored` may supply finished designs of other schemes; the rest are computed on demand."""

    @cache
    def reference(name: str) -> Design:
        known = built_in_schemes()
        if name not in known:
            raise InputError(
                f"task.reference: no scheme '{name}'; the choices are {', '.join(known)}"
            )
        return stored(name) or run(known[name])

    def run(chosen: Scheme) -> Design:
        require_capable_on(chosen, system)
        seen = seen_by(chosen, system)
        if not seen.working.any():
            raise InfeasibleError(f"all {seen.elements} elements of the surface are faulty")
        # A scheme gets copies: what it writes into them cannot change how it is scored.
        task = Task(deepcopy(seen), settings, lambda name: deepcopy(reference(name)))
        return checked_design(seen, chosen.design(task))

    return run(scheme)


def seen_by(scheme: Scheme, system: System) -> System:
    return system.without_faults() if scheme.fault_free else system
