"""The file of a calibration. docs/calibration.md describes it."""

import json
from dataclasses import fields
from pathlib import Path

import xarray

from faultyris.bench.calibration.surface import CalibratedSurface
from faultyris.errors import StorageError
from faultyris.store import netcdf
from faultyris.store.labelled import arrays_of, labelled
from faultyris.store.variables import VARIABLES, Variable

#: Those that a design's file does not have.
_OWN_VARIABLES = {
    "verdict": Variable(
        ("element",), "1", "sound, dead or stuck, short of states, or not at its place"
    ),
    "horn_position_m": Variable(("position", "space"), "m", "where the horn was taped"),
    "horn_slope": Variable(
        ("position", "axis"), "1", "how far the other positions put it off, in direction cosines"
    ),
    "horn_error_deg": Variable(("position",), "degree", "horn_slope as an angle"),
    "angle_error_deg": Variable((), "degree", "rms error of the angles; NaN for one position"),
    "fit_error_db": Variable((), "dB", "error on readings not seen, over the readings' variance"),
    "drift_deg": Variable((), "degree", "range of the phase reference that was followed"),
    "readings_used": Variable((), "1", "number of readings that the fit rests on"),
    "rows": Variable((), "1", "number of the surface's rows"),
    "spacing_wavelengths": Variable((), "wavelength", "between neighbouring elements"),
    "carrier_ghz": Variable((), "GHz", "frequency of the readings"),
    "ris_position_m": Variable(("space",), "m", "centre of the surface"),
}
_FIELDS = [field.name for field in fields(CalibratedSurface) if field.name != "warnings"]
_DERIVED = ["horn_error_deg", "angle_error_deg"]


def calibration_dataset(surface: CalibratedSurface) -> xarray.Dataset:
    values = {name: getattr(surface, name) for name in _FIELDS + _DERIVED}
    attributes = {"warnings": json.dumps(surface.warnings)}
    return labelled(values, attributes=attributes, variables=VARIABLES | _OWN_VARIABLES)


def load_calibration(path: Path) -> CalibratedSurface:
    """Raises StorageError if the file is missing, damaged, or of another kind."""
    data = netcdf.load(path)
    if missing := [name for name in _FIELDS if name not in data]:
        raise StorageError(f"{path}: is not a file from calibrate: it has no {missing[0]}")
    arrays = arrays_of(data[_FIELDS])
    values = {name: array if array.ndim else array.item() for name, array in arrays.items()}
    return CalibratedSurface(**values, warnings=tuple(json.loads(data.attrs.get("warnings", "[]"))))
