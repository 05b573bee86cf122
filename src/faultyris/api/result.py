"""One design with its bounds, and its file."""

import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path

from matplotlib.axes import Axes
from xarray import Dataset

from faultyris.bounds.evaluation import Evaluation, evaluate
from faultyris.errors import StorageError
from faultyris.figures.drawing.beam import plot_beam
from faultyris.figures.drawing.surface import plot_surface
from faultyris.model.beampattern import Beampattern, beampattern
from faultyris.model.system import Design, System
from faultyris.results.checks import warnings_about
from faultyris.results.export import export_warnings, how_to_load
from faultyris.results.scored import ScoredDesign
from faultyris.results.summary import report
from faultyris.scenario.schema import Scenario
from faultyris.schemes.running import one_blas_thread
from faultyris.store import netcdf
from faultyris.store.export import export_phases
from faultyris.store.labelled import arrays_of, labelled
from faultyris.store.records import from_record, to_record

logger = logging.getLogger(__name__)

_MOST_LINES = 25


@dataclass(frozen=True, eq=False, repr=False)
class Result(ScoredDesign):
    """A design with all that is needed to check its numbers.

    `design`, `evaluate` and `load_result` return one. It prints as the command's summary, in at
    most 25 lines. Its dataclasses hold SI units and radians.

    Attributes:
        scenario: What was asked for.
        scheme: The scheme's name, or ``"external"`` for a design from `evaluate`.
        system: The channels and faults that it is scored on.
        design: As it is scored: with ``evaluation.phase_bits``, the rounded one.
        evaluation: The bounds, the users' SINR, and how much channel error the design tolerates.
        input_warnings: Those of `warnings` that are about the user's files and arrays.
        title: What the summary calls a user's scheme or design. It is empty for a built-in one.
    """

    def __repr__(self) -> str:
        return report(self, _MOST_LINES)

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the numbers: just those that the command prints."""
        return warnings_about(self)

    def to_dataset(self) -> Dataset:
        """The variables of the file that `save` writes, with their dimensions and units.

        Returns:
            Angles in degrees, and bounds in rad². A complex array has a last dimension `complex`:
            real, imaginary.

        Examples:
            >>> import faultyris
            >>> result = faultyris.design({"users.count": 0}, "naive")
            >>> data = result.to_dataset()
            >>> data["surface"].dims, data["mcrb"].units
            (('element', 'complex'), 'rad^2')
        """
        attributes = {
            "scenario": self.scenario.model_dump_json(),
            "solver": self.scenario.solver.backend,
            "scheme": self.scheme,
            "title": self.title,
            "stop_reason": self.design.stop_reason,
            "input_warnings": json.dumps(self.input_warnings),
        }
        return labelled(to_record(self.system, self.design, self.evaluation), (), attributes)

    def beampattern(self) -> Dataset:
        r"""The power that leaves the surface in each direction.

        .. math:: P(\phi) = b(\phi)^H R_x\, b(\phi), \qquad b(\phi) = H\,\mathrm{diag}(a(\phi))\,v.

        For a sequence, it is the mean over the patterns.

        Returns:
            `beam_gain` in W over `elevation` and `azimuth`, from −90° to 90° in steps of 1°, with
            `peak_angles`, `peak_gain`, `gain_at_target`, `sidelobe_level` and `beam_area`.

        Examples:
            >>> import faultyris
            >>> result = faultyris.design({"users.count": 0}, "naive")
            >>> dict(result.beampattern()["beam_gain"].sizes)
            {'elevation': 181, 'azimuth': 181}
        """
        return labelled(to_record(beampattern(self.system, self.design)))

    def plot_beam(self, ax: Axes | None = None) -> Axes:
        """Draw the beampattern in dB below its peak, with the target and the peak marked.

        Args:
            ax: Where to draw; None opens a new figure.

        Returns:
            The axes.

        Examples:
            >>> import faultyris
            >>> result = faultyris.design({"users.count": 0}, "naive")
            >>> from matplotlib.figure import Figure
            >>> ax = Figure().subplots()
            >>> result.plot_beam(ax) is ax
            True
        """
        pattern = beampattern(self.system, self.design)
        each = beampatterns_in_turn(self)
        return plot_beam(pattern, self.system.target_angles, ax, self.scheme, each)

    def plot_surface(self, ax: Axes | None = None) -> Axes:
        """Draw the reflection phase to set at each element, and the faults, seen from the front.

        Args:
            ax: Where to draw; None opens a new figure.

        Returns:
            The axes.

        Examples:
            >>> import faultyris
            >>> result = faultyris.design({"users.count": 0}, "naive")
            >>> from matplotlib.figure import Figure
            >>> ax = Figure().subplots()
            >>> result.plot_surface(ax) is ax
            True
        """
        shape = (self.scenario.ris.rows, self.scenario.ris.columns)
        reflection = self.design.surface.conj().reshape(*self.design.surface.shape[:-1], *shape)
        faulty, first = self.system.faulty.reshape(shape), self.scenario.faults.first_index
        return plot_surface(reflection, faulty, ax, self.scheme, first)

    def save(self, path: str | Path) -> None:
        """Write a NetCDF file that `load_result` reads back, as do xarray and MATLAB.

        Args:
            path: The file, usually ending in .nc. One that exists is replaced.

        Raises:
            StorageError: if it cannot be written.

        Examples:
            >>> import faultyris
            >>> result = faultyris.design({"users.count": 0}, "naive")
            >>> result.save("design.nc")
            >>> faultyris.load_result("design.nc").scheme
            'naive'
        """
        netcdf.save(Path(path), self.to_dataset())

    def export_phases(self, path: str | Path) -> None:
        """Write the phases for a real surface: load `reflection_phase_deg`, or `state`.

        Time goes as exp(+jωt), and rows and columns are seen from the front. A warning is logged
        if the design is for a random channel or random faults, or if it tolerates a channel error
        of less than −40 dB.

        Args:
            path: A .csv with a line for each element, or a .mat that holds W and Rs as well.

        Raises:
            InputError: for any other suffix.
            StorageError: if it cannot be written.

        Examples:
            >>> import faultyris
            >>> result = faultyris.design({"users.count": 0}, "naive")
            >>> from pathlib import Path
            >>> result.export_phases("table.csv")
            >>> Path("table.csv").read_text().splitlines()[0]
            'row,column,amplitude,phase_deg,faulty,reflection_phase_deg'
        """
        export_phases(Path(path), self.scenario, self.system, self.design)
        logger.info("%s: %s", path, how_to_load(self))
        for warning in export_warnings(self):
            logger.warning("%s: %s", path, warning)


def beampatterns_in_turn(result: Result) -> list[Beampattern]:
    """Those of a sequence's patterns, whose peaks a plot marks; none for a single pattern."""
    designs = result.design.each_pattern()
    return [beampattern(result.system, each) for each in designs] if designs[1:] else []


def load_result(path: str | Path) -> Result:
    """Read a file that `Result.save` or `faultyris design` wrote, in this or an earlier version.

    Args:
        path: The NetCDF file. The files that its scenario names need not exist.

    Returns:
        The stored numbers. A measure that is newer than the file is computed from its design.

    Raises:
        StorageError: if the file is missing, damaged, or of another kind.

    Examples:
        >>> import faultyris
        >>> result = faultyris.design({"users.count": 0}, "naive")
        >>> result.save("design.nc")
        >>> faultyris.load_result("design.nc").evaluation.mcrb == result.evaluation.mcrb
        True
    """
    data = netcdf.load(Path(path))
    record = arrays_of(data)

    def evaluated_afresh() -> Evaluation:
        with one_blas_thread():
            return evaluate(system, design, scenario.evaluation.echo == "exact")

    try:
        scenario = Scenario.model_validate(json.loads(data.attrs["scenario"]))
        scheme = data.attrs["scheme"]
        system, design = from_record(System, record), from_record(Design, record)
    except KeyError as missing:
        raise StorageError(f"{path}: is not a file of one design: it has no {missing}") from None
    system = replace(system, scenario=scenario)
    evaluation = from_record(Evaluation, record, evaluated_afresh)
    input_warnings = tuple(json.loads(data.attrs.get("input_warnings", "[]")))
    title = data.attrs.get("title", "")
    return Result(scenario, scheme, system, design, evaluation, input_warnings, title)
