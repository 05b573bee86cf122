"""Messages about a sweep's trials that went wrong."""

import dis
import inspect
import linecache
import logging
from collections import Counter
from pathlib import Path

from tqdm import tqdm

from faultyris.schemes.declaration import Scheme, SchemeFunction
from faultyris.schemes.own import FunctionInFile
from faultyris.schemes.registry import is_built_in
from faultyris.store.records import Record

logger = logging.getLogger(__name__)

_MESSAGES_A_SCHEME = 5  # of one kind; the rest are counted
_BREAKS = "breaks a constraint"
_KINDS = {"failed": "failed", "infeasible": "is infeasible", "ok": _BREAKS}


def with_cause(record: Record, scheme: Scheme) -> Record:
    """The record of a user's scheme, with a `cause` that names their line if anything is wrong.

    A design that breaks a constraint keeps its status and its numbers, as in the workflow.
    """
    cause = record["cause"] or record["violations"]
    if is_built_in(scheme) or not cause or ("(at " in cause and ", line " in cause):
        return record
    return record | {"cause": cause + _place(scheme.design)}


class Troubles:
    """Logs the first trouble of each kind at each point as it happens, and counts the rest."""

    def __init__(self) -> None:
        self._points: dict[tuple[str, str], Counter[str]] = {}

    def note(self, scheme: str, point: str, trial: int, record: Record) -> None:
        if not record["cause"]:
            return
        kind = _KINDS[record["status"]]
        points = self._points.setdefault((scheme, kind), Counter())
        points[point] += 1
        if points[point] == 1 and len(points) <= _MESSAGES_A_SCHEME:
            with tqdm.external_write_mode():
                logger.warning(
                    "%s %s at %s, trial %d: %s", scheme, kind, point, trial, record["cause"]
                )

    def sum_up(self, trials_a_scheme: int) -> None:
        for (scheme, kind), points in self._points.items():
            where = "They keep their numbers, with text in `violations`"
            logger.warning(
                "%s %s in %d of %d trials. %s, and `cause` says why.",
                *(scheme, kind, points.total(), trials_a_scheme),
                where if kind == _BREAKS else "They hold NaN",
            )


def _place(function: SchemeFunction) -> str:
    """Where the function returns or, if it can return in several places, where it begins."""
    if isinstance(function, FunctionInFile):
        function = function.function
    function = inspect.unwrap(getattr(function, "func", function))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    if code is None:
        return ""
    returns = {
        step.positions.lineno
        for step in dis.get_instructions(code)
        if step.opname.startswith("RETURN_") and step.positions and step.positions.lineno
    }
    line = returns.pop() if len(returns) == 1 else code.co_firstlineno
    source = linecache.getline(code.co_filename, line).strip()
    return f" (at {Path(code.co_filename).name}, line {line}{': ' * bool(source)}{source})"
