"""What a scheme says about itself. Each scheme's module ends with one of these, as `SCHEME`."""

from collections.abc import Callable
from dataclasses import dataclass

from faultyris.model.system import Design
from faultyris.scenario.schema import Scenario
from faultyris.schemes.task import Task

SchemeFunction = Callable[[Task], Design]


@dataclass(frozen=True)
class Look:
    """How a scheme is drawn. Marker and dashes differ too, so that a figure reads in grey."""

    color: str  #: as #rrggbb
    marker: str  #: as Matplotlib names it
    dashes: tuple[float, ...] = ()  #: lengths on and off, in line widths; none is a solid line


@dataclass(frozen=True)
class Scheme:
    """A way to design, with all that the workflow and the figures must know of it."""

    name: str  #: in configs, on the command line and in files
    label: str  #: in legends and tables
    design: SchemeFunction
    #: The schemes that it asks `task.reference` for, so that they are computed once.
    needs: tuple[str, ...] = ("perfect",)
    #: The same on a surface with states, if they differ there.
    needs_on_states: tuple[str, ...] | None = None
    #: The same for a sequence of patterns, if they differ there.
    needs_in_sequences: tuple[str, ...] | None = None
    #: The keys of `solver` that it reads itself; None for all. Others leave its results valid.
    settings: tuple[str, ...] | None = None
    #: Seconds for one design at the paper's size, without its `needs`; None if that is not known.
    seconds: float | None = None
    #: It solves SDPs with `solver.backend`, so time and memory grow faster with the surface.
    solves_sdps: bool = False
    #: It is designed and scored on the surface without its faults.
    fault_free: bool = False
    #: It can design for a surface that has only a few states.
    on_states: bool = False
    #: It can design a sequence of patterns, for `sensing.patterns` above 1.
    in_sequences: bool = False
    #: It can design on each element's own states, as `channel.calibration` gives them.
    on_calibrations: bool = False
    #: It designs for the scenario's `errors`. Any other scheme is only scored under them.
    designs_for_errors: bool = False
    look: Look | None = None  #: None takes the next spare one
    order: float = 100  #: its place in lists, lowest first

    def needs_for(self, scenario: Scenario) -> tuple[str, ...]:
        """The schemes that it asks `task.reference` for in this scenario."""
        if scenario.sensing.patterns > 1 and self.needs_in_sequences is not None:
            return self.needs_in_sequences
        if scenario.ris.has_states and self.needs_on_states is not None:
            return self.needs_on_states
        return self.needs
