"""A numerical job: one stage of several schemes and points, for a block of trials."""

import pickle
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from faultyris.scenario.schema import Scenario
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import FunctionInFile
from faultyris.schemes.registry import built_in_schemes
from faultyris.study.stages import Stage


def _no_design(task: Any) -> Any:
    raise TypeError("a request for more than the channels must name its schemes")


#: Stands in where there is no scheme, as for the channels.
NOBODY = Scheme("system", "", _no_design, needs=(), settings=())


@dataclass(frozen=True, eq=False)
class Part:
    """One stage of one scheme at one point. It is one file in the folder of each block.

    Attributes:
        name: Of that file: the scheme, and a digest of the settings, the code and the inputs.
        scenario: With all that the scheme never reads at a fixed value.
        scheme: Whose design is made or scored.
        options: For the stage's function.
        channels: The name of the part that holds its channels; None if it draws them.
        designs: The names of the designs that it reads, by scheme: its own, or those it builds on.
        first_trial: The trials before this one belong to another job.
    """

    name: str
    scenario: Scenario
    scheme: Scheme
    options: dict[str, Any]
    channels: str | None
    designs: dict[str, str]
    first_trial: int = 0

    @property
    def reads(self) -> list[str]:
        """The names of all the parts that it reads."""
        return [*filter(None, [self.channels]), *self.designs.values()]

    def trials_in(self, block: range) -> range:
        """Those of the block that it computes."""
        return range(max(block.start, self.first_trial), block.stop)


def to_settings(stage: Stage, parts: Iterable[Part]) -> dict[str, Any]:
    """What the script of a numerical rule is told, as plain data."""
    listed = [
        vars(part) | {"scenario": part.scenario.model_dump(), "scheme": _plain(part.scheme)}
        for part in parts
    ]
    # Any module may declare a stage, and a pickle names its functions wherever they are.
    return {"stage": pickle.dumps(stage, protocol=0).decode("latin-1"), "parts": listed}


def from_settings(settings: dict[str, Any]) -> tuple[Stage, list[Part]]:
    """The reverse of `to_settings`."""
    parts = [
        Part(**each | {"scenario": Scenario(**each["scenario"]), "scheme": _scheme(each["scheme"])})
        for each in settings["parts"]
    ]
    return pickle.loads(settings["stage"].encode("latin-1")), parts


def _plain(scheme: Scheme) -> dict[str, Any]:
    if isinstance(scheme.design, FunctionInFile):
        own = {"file": scheme.design.file, "function": scheme.design.name, "needs": scheme.needs}
        return {"name": scheme.name} | own
    return {"name": "" if scheme is NOBODY else scheme.name}


def _scheme(plain: dict[str, Any]) -> Scheme:
    name = plain["name"]
    if "file" in plain:
        function = FunctionInFile(plain["file"], plain["function"])
        return Scheme(name, name, function, tuple(plain["needs"]))
    return built_in_schemes()[name] if name else NOBODY
