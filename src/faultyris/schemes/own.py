"""A user's own function: how it is read from their file, and how a message names their line."""

import dis
import importlib.util
import inspect
import linecache
import sys
import traceback
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import CodeType
from typing import Any

from faultyris.errors import InputError
from faultyris.scenario.validation import suggestion
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.registry import built_in_schemes

#: What a user's code may raise. A call of `sys.exit` in it must not end our process.
OWN_FAILURES = (Exception, SystemExit)


@dataclass(frozen=True)
class FunctionInFile:
    """Called like the function `name` in `file`, which is read when it is first needed."""

    file: str
    name: str = "design"
    #: Keyword arguments that every call gets.
    params: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __call__(self, argument: Any) -> Any:
        return self.function(argument, **deepcopy(self.params))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (self.file, self.name, self.params)  # another process reads the file

    @cached_property
    def function(self) -> Callable[..., Any]:
        """Raises InputError if the file cannot be imported, or lacks a function that fits."""
        function = getattr(self._module(), self.name, None)
        if not callable(function):
            raise InputError(
                f"{self.file}: has no function '{self.name}'; define it, or name another"
            )
        try:
            inspect.signature(function).bind("its argument", **self.params)
        except TypeError as error:
            given = "one argument" + f" and the params {', '.join(self.params)}" * bool(self.params)
            raise InputError(f"{self.file}: {self.name} cannot take {given}: {error}") from None
        except ValueError:
            pass  # a compiled function need not tell its signature
        return function

    def _module(self) -> Any:
        path = Path(self.file)
        spec = importlib.util.spec_from_file_location(f"faultyris_user_{path.stem}", path)
        if not path.is_file():
            raise InputError(f"{path}: no such file")
        if spec is None:
            raise InputError(f"{path}: must be a Python file, ending in .py")
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        folder = str(path.absolute().parent)
        if folder not in sys.path:
            sys.path.append(folder)  # so that it can import the modules beside it
        caching, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            # From the source, never from cached bytecode, which a quick edit can leave stale.
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except OWN_FAILURES as error:
            cause = _with_last_line(error, path)
            raise InputError(f"{path}: cannot be imported: {cause}") from None
        finally:
            sys.dont_write_bytecode = caching
        return module


def scheme_named(name: str, entry: Mapping[str, Any] | None = None) -> Scheme:
    """One of ours, or the user's, if it has an `entry` under `custom_schemes` in their config."""
    if entry is None:
        if name not in (ours := built_in_schemes()):
            raise InputError(f"unknown scheme '{name}'; {suggestion(name, ours)}")
        return ours[name]
    function = FunctionInFile(entry["file"], entry["function"], entry["params"])
    return Scheme(name, entry.get("label") or name, function, tuple(entry["needs"]))


def failure_text(error: BaseException, function: Callable[..., Any]) -> str:
    """The error, with the last line of the user's own code that led to it."""
    code = _code_of(function)
    return _with_last_line(error, Path(code.co_filename) if code else None, where_it_ends(function))


def where_it_ends(function: Callable[..., Any]) -> str:
    """The line at which it returns or, if it can return in several places, at which it begins."""
    if (code := _code_of(function)) is None:
        return ""
    returns = {
        step.positions.lineno
        for step in dis.get_instructions(code)
        if step.opname.startswith("RETURN_") and step.positions and step.positions.lineno
    }
    return _at(code.co_filename, returns.pop() if len(returns) == 1 else code.co_firstlineno)


def _with_last_line(error: BaseException, file: Path | None, otherwise: str = "") -> str:
    exited = isinstance(error, SystemExit)
    text = f"it called exit({error})" if exited else f"{type(error).__name__}: {error}"
    own = [
        each for each in traceback.extract_tb(error.__traceback__) if Path(each.filename) == file
    ]
    return text + (_at(own[-1].filename, own[-1].lineno or 0) if own else otherwise)


def _at(file: str, line: int) -> str:
    source = linecache.getline(file, line).strip()
    return f" (at {Path(file).name}, line {line}{': ' * bool(source)}{source})"


def _code_of(function: Callable[..., Any]) -> CodeType | None:
    """Through decorators, a partial, or an object that can be called."""
    function = inspect.unwrap(function)
    if isinstance(function, FunctionInFile):
        function = function.function
    function = inspect.unwrap(getattr(function, "func", function))
    return getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
