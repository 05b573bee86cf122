"""MATLAB's files, versions 4 to 7, and whatever is nested in those of any version.

Plain arrays are read one at a time, and without `mat-io`: so an object that it cannot decode
costs only that object. Where `mat-io` is not installed, SciPy reads structs and cells up to
version 7, and the rest is named as unread.
"""

import warnings
from collections.abc import Mapping
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat, whosmat

from faultyris.arrays import Array
from faultyris.readers.formats.variable import EMPTY, Contents, Other, Variable, cell_of, flattened

_INTEGERS = (f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))
PLAIN_CLASSES = frozenset({"double", "single", "logical", "sparse", *_INTEGERS})
_NEEDS_MATIO = Other(
    "needs the package mat-io, which faultyris brings only up to Python 3.13; install it, or save "
    "plain arrays, structs or cells with -v7",
    may_hold_numbers=True,
)


def list_matlab(path: Path) -> Contents:
    """The variables of a file of version 4, 5, 6 or 7."""
    try:
        listed = {name: (shape, kind) for name, shape, kind in whosmat(path, appendmat=False)}
    except TypeError:  # SciPy cannot list a file with objects in it
        if not _has_matio():
            return flattened({name: _tree(v, set()) for name, v in _load_by_scipy(path).items()})
        listed = _matio().whosmat(path)
    tree: dict[str, Any] = {
        name: Variable(tuple(map(int, shape)), partial(_read_plain, path, name, kind))
        if kind.removeprefix("complex ") in PLAIN_CLASSES
        else None
        for name, (shape, kind) in listed.items()
        if not name.startswith("__")
    }
    return flattened(tree | read_nested(path, [name for name in tree if tree[name] is None]))


def read_nested(path: Path, names: list[str]) -> dict[str, Any]:
    """These structs, cells, tables and objects, as trees for `flattened`."""
    if not names:
        return {}
    load = _matio().load_from_mat if _has_matio() else _load_by_scipy
    try:
        with warnings.catch_warnings(action="ignore"):  # of each class that it does not know
            loaded = load(path, variable_names=list(names))
        return {name: _tree(loaded[name], set()) for name in names}
    except Exception as error:  # there is no end to the classes that a workspace can hold
        if isinstance(error, NotImplementedError) and not _has_matio():  # version 7.3
            return dict.fromkeys(names, _NEEDS_MATIO)
        if len(names) > 1:
            return {name: read_nested(path, [name])[name] for name in names}
        cause = f"cannot be decoded ({error}); save its arrays as variables of their own"
        return {names[0]: Other(cause, may_hold_numbers=True)}


def undecoded() -> Other:
    """What stands for a cell, a sparse array or an object of version 7.3 that was not decoded."""
    return Other("cannot be decoded", may_hold_numbers=True) if _has_matio() else _NEEDS_MATIO


def _has_matio() -> bool:
    return find_spec("matio") is not None


def _load_by_scipy(path: Path, variable_names: list[str] | None = None) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):  # objects may all have one name, to SciPy
        loaded = loadmat(path, variable_names=variable_names, appendmat=False)
    return {name: value for name, value in loaded.items() if not name.startswith("__")}


def _matio() -> Any:
    option = "future.infer_string"  # which importing mat-io sets, for the user's whole program
    with warnings.catch_warnings(action="ignore"), pd.option_context(option, pd.get_option(option)):
        import matio
    return matio


def _read_plain(path: Path, name: str, kind: str) -> Array:
    try:
        values = _load_by_scipy(path, [name])[name]
    except (ValueError, TypeError) as error:
        if kind != "logical":
            raise
        raise ValueError(
            f"{error}; Octave writes a sparse logical wrongly in this format: save full({name})"
        ) from None
    return values.toarray() if hasattr(values, "toarray") else values


def _tree(value: Any, seen: set[int]) -> Any:
    """`seen` ends the walk through handle objects that refer to each other."""
    kind = type(value).__name__
    if kind == "MatlabCanonicalEmpty":
        return EMPTY
    if kind == "MatlabFunction" or id(value) in seen:
        return Other()
    if kind == "MatlabOpaque":
        seen.add(id(value))
        return _tree(value.properties, seen) if _has_matio() else _NEEDS_MATIO
    if kind == "DataFrame":  # a table
        return {name: _tree(column.to_numpy(), seen) for name, column in value.items()}
    if isinstance(value, Mapping):
        return {name: _tree(child, seen) for name, child in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {name: _tree(np.asarray(value)[name], seen) for name in value.dtype.names}
    if isinstance(value, np.ndarray) and value.dtype == object:
        return cell_of([_tree(entry, seen) for entry in value.ravel(order="F")], value.shape)
    return value
