"""The schemes by name. A new one is a module with a function `design(task)`, and a line here."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from faultyris.errors import InputError
from faultyris.model.system import Design
from faultyris.schemes.task import Task

SchemeFunction = Callable[[Task], Design]


@dataclass(frozen=True)
class Scheme:
    label: str
    source: str  #: a module of this package, or the path of a user's file
    #: The schemes that it asks `task.reference` for, so that the workflow computes them once.
    needs: tuple[str, ...] = ("perfect",)
    function: str = "design"

    @property
    def custom(self) -> bool:
        return self.source.endswith(".py")

    def load(self) -> SchemeFunction:
        if not self.custom:
            return importlib.import_module(f"faultyris.schemes.{self.source}").design
        path = Path(self.source)
        spec = importlib.util.spec_from_file_location(f"faultyris_user_{path.stem}", path)
        if spec is None or not path.is_file():
            raise InputError(f"{path}: no such file")
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        try:
            # From the source, never from cached bytecode, which a quick edit can leave stale.
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except Exception as error:
            raise InputError(
                f"{path}: cannot be imported: {type(error).__name__}: {error}"
            ) from None
        function = getattr(module, self.function, None)
        if not callable(function):
            raise InputError(
                f"{path}: has no function '{self.function}'; define {self.function}(task)"
            )
        return function


#: The scheme that is designed and scored on the surface without its faults.
FAULT_FREE = "perfect"

SCHEMES = {
    "perfect": Scheme("Perfect (UB)", "perfect", needs=()),
    "proposed": Scheme("Proposed", "proposed"),
    "naive": Scheme("Naive", "naive"),
    "random": Scheme("Random", "random_phases", needs=("perfect", "proposed")),
    "as-printed": Scheme("As printed", "as_printed"),
    "direct": Scheme("Direct", "direct"),
    "regional": Scheme("Regional", "regional"),
    "fault-aware": Scheme("Fault-aware", "fault_aware", needs=()),
    "robust": Scheme("Robust", "robust"),
    "robust-pilots": Scheme("Robust + pilots", "robust_pilots", needs=("robust",)),
}
