"""A sweep: named points, each a scenario, and what is recorded there. Its file is `sweep.yaml`."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from xarray import Dataset

from faultyris.errors import StorageError
from faultyris.model.system import System
from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import FunctionInFile
from faultyris.schemes.registry import built_in_schemes
from faultyris.store.atomic import atomic_path
from faultyris.store.coordinates import point_coordinates
from faultyris.store.labelled import labelled
from faultyris.study.requests import Point
from faultyris.study.stages import EVALUATION, Stage
from faultyris.version import __version__

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # the first is ten times as fast


@dataclass(frozen=True, eq=False)
class Sweep:
    """It has neither schemes nor trials, so that more of either leave its results as they are."""

    points: list[Point]
    stage: Stage = EVALUATION  #: the last one
    options: Mapping[str, Any] = field(default_factory=dict)  #: for that stage's function
    #: The user's change to each trial's system.
    system: Callable[[System], System] | None = None

    def coordinates(self) -> Dataset:
        """The labels of the points, as every file of the sweep has them."""
        points = self.points
        labels = point_coordinates(
            [each.label for each in points],
            [each.value for each in points],
            [each.scenario.sensing.snapshots for each in points],
            [each.curve for each in points],
        )
        return labelled(labels)

    def references(self, scheme: Scheme) -> list[Scheme]:
        """The schemes that this one builds on at every point. It computes any other itself."""
        first, *others = (scheme.needs_for(point.scenario) for point in self.points)
        return [built_in_schemes()[n] for n in first if all(n in needs for needs in others)]

    def settings(self) -> dict[str, Any]:
        """As plain data. A function of the user's must be one in a file."""
        record, own = self.stage.record, self.system
        assert own is None or isinstance(own, FunctionInFile)
        return {
            "version": __version__,
            "stage": self.stage.name,
            "record": f"{record.__module__}:{record.__name__}",
            "options": dict(self.options),
            "system": own and {"file": own.file, "name": own.name},
            "points": [vars(p) | {"scenario": p.scenario.model_dump()} for p in self.points],
        }


def place(point: Point, trial: int) -> str:
    """For a message: such as "point 40, trial 3"."""
    name = ", ".join(filter(None, [point.label, point.curve]))
    return f"point {name}, trial {trial}" if name else f"trial {trial}"


def read_sweep(path: Path) -> Sweep:
    """From a file of its `settings`. Raises StorageError for any other."""
    settings = read_yaml(path)
    try:
        points = [Point(**p | {"scenario": Scenario(**p["scenario"])}) for p in settings["points"]]
        stage = Stage(settings["stage"], pkgutil.resolve_name(settings["record"]))
        system = settings["system"] and FunctionInFile(**settings["system"])
        return Sweep(points, stage, settings["options"], system)
    except (KeyError, TypeError, ValueError):
        raise StorageError(f"{path}: is not a sweep.yaml as the rule `sweep` writes it") from None


def read_yaml(path: Path) -> Any:
    """One of the workflow's own files. A user's config is read by `Settings`."""
    try:
        return yaml.load(path.read_bytes(), _LOADER)
    except (OSError, yaml.YAMLError) as error:
        cause = getattr(error, "strerror", "it is damaged; delete it, and run the command again")
        raise StorageError(f"{path}: cannot be read: {cause}") from None


def write_yaml(path: str | Path, settings: Mapping[str, Any]) -> None:
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
    with atomic_path(Path(path)) as temporary:
        temporary.write_text(text, encoding="utf-8")
