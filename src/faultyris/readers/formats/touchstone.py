"""Touchstone files of network analysers and field solvers, read by scikit-rf."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.scenario.text import MEGABYTE, read_text

MAX_BYTES = 100 * MEGABYTE
_SUFFIX = re.compile(r"\.(s\d+p|ts)", re.IGNORECASE)
_OPTION_LINE = re.compile(r"^\s*#", re.MULTILINE)


def is_touchstone(path: Path) -> bool:
    """Whether the name ends in .s1p, .s2p and so on, or in .ts."""
    return bool(_SUFFIX.fullmatch(path.suffix))


def touchstone_files(folder: Path) -> list[Path]:
    """Those in the folder that are not hidden, with `state2` before `state10`."""

    def in_natural_order(path: Path) -> list[str | int]:
        runs = re.split(r"(\d+)", path.name)
        return [int(run) if run.isdecimal() else run for run in runs]

    visible = (path for path in folder.iterdir() if not path.name.startswith("."))
    return sorted(filter(is_touchstone, visible), key=in_natural_order)


def read_touchstone(path: Path) -> tuple[Array, Array]:
    """The frequencies in Hz, (frequency,), and the S-parameters, (frequency, port, port).

    Raises:
        InputError: if the file cannot be read, or scikit-rf is not installed.
    """
    try:
        from skrf.io.touchstone import Touchstone  # and not Network, which would unpickle a file
    except ImportError:
        raise InputError(
            f"{path}: reading Touchstone needs scikit-rf; install it with pip install scikit-rf"
        ) from None
    stream = io.StringIO(read_text(path, only_ascii_matters=True, limit=MAX_BYTES))
    stream.name = path.name.lower()  # its ending gives the number of ports
    if not _OPTION_LINE.search(stream.getvalue()):
        raise InputError(f"{path}: has no line that gives its units, such as '# GHz S DB R 50'")
    try:
        with warnings.catch_warnings(action="ignore"):
            frequencies, parameters = Touchstone(stream).get_sparameter_arrays()
    except Exception as error:  # scikit-rf has no error class of its own
        raise InputError(f"{path}: cannot be read as a Touchstone file ({error})") from None
    if not len(frequencies) or not np.isfinite(parameters).all():
        raise InputError(f"{path}: has {'NaN or infinite' if len(frequencies) else 'no'} values")
    return frequencies, parameters
