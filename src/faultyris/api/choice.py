"""From what a user gives as a scheme to its declaration, under a name of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from faultyris.errors import InputError
from faultyris.scenario.schema import Scenario
from faultyris.scenario.validation import suggestion
from faultyris.schemes.declaration import Scheme, SchemeFunction
from faultyris.schemes.external import EXTERNAL
from faultyris.schemes.own import FunctionInFile
from faultyris.schemes.registry import built_in_schemes, is_built_in, require_capable
from faultyris.solvers.backends import get_backend

#: A built-in scheme's name, "FILE.py", "FILE.py:FUNCTION", or a function.
Choice = str | Path | SchemeFunction


def declared(choice: Choice) -> Scheme:
    """The scheme. A function never takes a built-in scheme's name, which files give a meaning."""
    known = built_in_schemes()
    if isinstance(choice, Path):
        choice = str(choice)
    if isinstance(choice, str):
        if choice in known:
            return known[choice]
        stem, suffix, function = choice.rpartition(".py")
        if not suffix:
            raise InputError(f"unknown scheme '{choice}'; {suggestion(choice, known)}")
        choice = FunctionInFile(stem + suffix, function.removeprefix(":") or "design")
        _ = choice.function  # so that a bad file is refused before any work
        name = Path(stem).name
    elif callable(choice):
        name = getattr(getattr(choice, "func", choice), "__name__", "custom")
    else:
        raise InputError(f"a scheme is a name or a function of a task, not {choice!r}")
    name = f"own-{name}" if name in known or name == EXTERNAL else name
    return Scheme(name, name, choice)


def title_of(scheme: Scheme) -> str:
    """How a result's header names a user's scheme, so that it can be found; "" for ours."""
    function = getattr(scheme.design, "func", scheme.design)  # through a partial
    if is_built_in(scheme):
        return ""
    if isinstance(function, FunctionInFile):
        file = Path(function.file).name
        return f"your scheme {file if function.name == 'design' else f'{file}:{function.name}'}"
    name = getattr(function, "__name__", type(function).__name__)
    if name == "design":  # which every scheme's function is called
        name = (getattr(function, "__module__", None) or "").rpartition(".")[2]
    return "your scheme" if name in ("<lambda>", "__main__", "") else f"your scheme {name}"


def named(choices: Choice | Iterable[Choice] | Mapping[str, Choice]) -> dict[str, Scheme]:
    """The schemes of a sweep by name. Functions that share a name get -2, -3 and so on."""
    if isinstance(choices, Mapping):
        schemes = {name: _called(name, declared(choice)) for name, choice in choices.items()}
    else:
        single = isinstance(choices, str) or not isinstance(choices, Iterable)
        schemes = _numbered([choices] if single else list(choices))  # type: ignore[arg-type,list-item]
    if not schemes:
        raise InputError("schemes: is empty; give at least one name or function")
    return schemes


def require_runnable(scheme: Scheme, scenario: Scenario) -> None:
    """Raises InputError if the scenario rules the scheme out, or its solver is not installed."""
    get_backend(scenario.solver.backend)
    require_capable(scheme, scenario)


def _numbered(choices: list[Choice]) -> dict[str, Scheme]:
    schemes: dict[str, Scheme] = {}
    for index, choice in enumerate(choices):
        scheme = declared(choice)
        if choice in choices[:index]:
            raise InputError(f"schemes: {scheme.name} is listed twice; keep one")
        name, number = scheme.name, 1
        while name in schemes:
            number += 1
            name = f"{scheme.name}-{number}"
        schemes[name] = _called(name, scheme)
    return schemes


def _called(name: str, scheme: Scheme) -> Scheme:
    if name == scheme.name:
        return scheme
    if is_built_in(scheme):
        raise InputError(f"schemes: {scheme.name} is built in, and cannot be renamed {name!r}")
    if not isinstance(name, str) or not name or name in built_in_schemes():
        raise InputError(f"schemes: {name!r} cannot name a function; use text that names no other")
    return replace(scheme, name=name, label=name)
