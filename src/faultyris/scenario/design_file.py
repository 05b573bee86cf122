"""A design made elsewhere. docs/files.md gives the conventions."""

from pathlib import Path

from faultyris.arrays import Array
from faultyris.scenario.array_file import ArrayFile
from faultyris.scenario.channel_file import in_reading_order
from faultyris.scenario.schema import Scenario


def read_design_arrays(path: Path, scenario: Scenario) -> dict[str, Array]:
    """The keyword arguments of `faultyris.evaluate` that the file supplies."""
    file, ris = ArrayFile.open(path), scenario.ris
    antennas, users = scenario.bs.antennas, scenario.users.count

    def surface(name: str) -> Array:
        if file.shapes[name] == (ris.rows, ris.columns):  # as seen from the front
            return file.load(name).astype(complex).ravel()
        values = file.load_complex(name, (ris.elements,), "one entry for each element")
        return in_reading_order(values, scenario) if name in ("v", "v_assumed") else values

    arrays = {"surface": surface(str(file.find(("v", "surface"))))}
    if name := file.find(("v_assumed", "assumed_surface"), required=False):
        arrays["assumed_surface"] = surface(name)
    if users:
        name = str(file.find(("W", "beamformers")))
        arrays["beamformers"] = file.load_complex(
            name, (antennas, users), "bs.antennas by users.count"
        )
    if name := file.find(("Rs", "R_s", "sensing_covariance"), required=not users):
        shape = (antennas, antennas)
        arrays["sensing_covariance"] = file.load_complex(name, shape, "bs.antennas each way")
    return arrays
