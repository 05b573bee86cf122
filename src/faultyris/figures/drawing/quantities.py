"""How the evaluation's quantities, and the scenario's keys, are named and scaled."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from faultyris.figures.drawing.chart import Axis
from faultyris.figures.drawing.series import FAULTS_AXIS, SNAPSHOTS_AXIS

if TYPE_CHECKING:
    from xarray import DataArray

#: A bias below this is none. That of a receiver with the right model is rounding error.
LEAST_BIAS_DEG = 0.01

_UNITS = {"rad^2": "rad²", "degree": "degrees", "wavelength": "wavelengths", "1": "", "": ""}
_CSV_ENDINGS = {"rad^2": "_rad2", "degree": "_deg", "W": "_w"}
_NAMES = {
    "fault_aware_crb": "fault-aware CRB",
    "fault_aware_crb_unknown_scatterer": "CRB with an unknown scatterer",
    "threshold_snapshots": "threshold of T",
    "served_share": "share of users served",
}
_INITIALS = ("mcrb", "crb", "lb", "sinr")


class KeyName(NamedTuple):
    """What a scenario key is called."""

    axis: str  #: summaries of format 1 are recognised by it, so a new wording needs the old too
    words: str  #: in a sentence


KEY_NAMES = {
    "faults.count": KeyName(FAULTS_AXIS, "the number of faulty elements"),
    "faults.pattern": KeyName("Pattern of the faults", "the pattern of the faults"),
    "ris.columns": KeyName("Columns of the surface", "the number of elements"),
    "ris.rows": KeyName("Rows of the surface", "the number of rows"),
    "bs.antennas": KeyName("Antennas", "the number of antennas"),
    "bs.power_dbm": KeyName("Transmit power (dBm)", "the transmit power"),
    "users.count": KeyName("Users, K", "the number of users"),
    "users.sinr_threshold_db": KeyName("SINR threshold (dB)", "the SINR threshold"),
    "sensing.snapshots": KeyName(SNAPSHOTS_AXIS, "the number of snapshots"),
}
#: The paper's sweep along `ris.columns` counts the elements.
ELEMENTS_AXIS = "Elements of the surface, R"
#: The scenario key behind an axis's label.
KEY_OF_AXIS = {name.axis: key for key, name in KEY_NAMES.items()} | {ELEMENTS_AXIS: "ris.columns"}


def words_for(name: str) -> str:
    plain = " ".join(word.upper() if word in _INITIALS else word for word in name.split("_"))
    return _NAMES.get(name, plain)


def with_units(words: str, units: str) -> str:
    shown = _UNITS.get(units, units)
    return f"{words} ({shown})" if shown and not words.endswith(")") else words


def key_label(key: str, units: str) -> str:
    """For the axis of a dotted scenario key. Any other text just gains its units."""
    return KEY_NAMES[key].axis if key in KEY_NAMES else with_units(key, units)


def csv_name(variable: DataArray) -> str:
    return f"{variable.name}{_CSV_ENDINGS.get(variable.attrs.get('units', ''), '')}"


def is_variance(variable: DataArray) -> bool:
    return bool(variable.attrs.get("units") == "rad^2")


def root_axis(name: str, statistic: str) -> Axis:
    """For the root of a statistic of the variance `name`."""
    return Axis(f"Root of the {statistic} {words_for(name)} (degrees)", log=True)


def quantity_axis(variable: DataArray, statistic: str) -> Axis:
    """Logarithmic for variances and angles, and for whatever else spans two decades."""
    units = variable.attrs.get("units", "")
    words = f"{statistic} {words_for(str(variable.name))}".strip()
    label = with_units(words[0].upper() + words[1:], units)
    least, most = float(variable.min()), float(variable.max())
    if units == "degree" and least >= 0:
        return Axis(label, log=True, floor=LEAST_BIAS_DEG)
    return Axis(label, log=is_variance(variable) or 0 < 100 * least < most)
