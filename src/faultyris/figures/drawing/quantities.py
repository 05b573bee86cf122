"""How the evaluation's quantities, and the scenario's keys, are named and scaled."""

import re
from typing import NamedTuple

from xarray import DataArray

from faultyris.figures.drawing.chart import Axis
from faultyris.store.variables import VARIABLES

#: A bias below this is none. That of a receiver with the right model is rounding error.
LEAST_BIAS_DEG = 0.01

_UNITS = {"rad^2": "rad²", "degree": "degrees", "wavelength": "wavelengths", "1": "", "": ""}
_CSV_ENDINGS = {"rad^2": "_rad2", "degree": "_deg", "W": "_w"}
_NAMES = {
    "fault_aware_crb": "fault-aware CRB",
    "fault_aware_crb_unknown_scatterer": "CRB with an unknown scatterer",
    "threshold_snapshots": "threshold of T",
    "served_share": "share of users served",
    "min_rate": "lowest rate of a user",
    "seconds": "time of a design",
}
_INITIALS = ("mcrb", "crb", "lb", "sinr")


class KeyName(NamedTuple):
    """What a scenario key is called."""

    noun: str
    symbol: str = ""  #: the paper's, in TeX
    units: str = ""
    words: str = ""  #: in a sentence, if not "the number of" and its noun

    @property
    def plain(self) -> str:
        """As a summary stores it."""
        return with_units(self.noun, self.units) + f", {self.symbol}" * (len(self.symbol) == 1)

    @property
    def label(self) -> str:
        """Of a figure's axis."""
        return with_units(self.noun + f", ${self.symbol}$" * bool(self.symbol), self.units)

    @property
    def phrase(self) -> str:
        return self.words or f"the number of {self.noun.lower()}"


KEY_NAMES = {
    "faults.count": KeyName("Faulty elements", "F"),
    "faults.probability": KeyName("Probability of a fault", words="the probability of a fault"),
    "faults.pattern": KeyName("Pattern of the faults", words="the pattern of the faults"),
    "ris.columns": KeyName("Columns of the surface", "R_y"),
    "ris.rows": KeyName("Rows of the surface", "R_z"),
    "bs.antennas": KeyName("Antennas", "N_t"),
    "bs.power_dbm": KeyName("Transmit power", r"P_{\max}", "dBm", "the transmit power"),
    "users.count": KeyName("Users", "K"),
    "users.sinr_threshold_db": KeyName("SINR threshold", r"\gamma", "dB", "the SINR threshold"),
    "sensing.snapshots": KeyName("Snapshots", "T"),
    "sensing.patterns": KeyName("Patterns in the sequence"),
    "channel.bs_ris_paths": KeyName("Paths of the BS–RIS channel", words="the number of paths"),
}
FAULTS = KEY_NAMES["faults.count"]
#: The paper's sweep along `ris.columns` counts the elements.
ELEMENTS = KeyName("Elements of the surface", "R", words="the number of elements")


def key_name(key: str, units: str) -> KeyName:
    """For a dotted scenario key. Any other text just gains its units."""
    return KEY_NAMES.get(key) or KeyName(key, "", units, key)


def curve_label(curve: str) -> str:
    """A curve's "key = value" for a legend: with the paper's symbol, if the key has one."""
    key, _, value = curve.partition(" = ")
    name = KEY_NAMES.get(key)
    if name and name.symbol:
        return f"${name.symbol}$ = {value} {name.units}".strip()
    return f"{key.rpartition('.')[2]} = {value}"


def words_for(name: str) -> str:
    plain = " ".join(word.upper() if word in _INITIALS else word for word in name.split("_"))
    return _NAMES.get(name, plain)


def capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


def in_sentence(label: str) -> str:
    """A user's label without its unit, and without its capital unless that begins an acronym."""
    bare = re.sub(r" \([^()$]*\)$", "", label)
    return bare[0].lower() + bare[1:] if bare[1:2].islower() else bare


def with_units(words: str, units: str) -> str:
    shown = _UNITS.get(units, units)
    return f"{words} ({shown})" if shown and not words.endswith(")") else words


def csv_name(variable: DataArray) -> str:
    return f"{variable.name}{_CSV_ENDINGS.get(variable.attrs.get('units', ''), '')}"


def is_variance(variable: DataArray) -> bool:
    return bool(variable.attrs.get("units") == "rad^2")


def root_axis(name: str, statistic: str) -> Axis:
    """For the root of a statistic of the variance `name`."""
    return Axis(f"Root {statistic} {words_for(name)} (degrees)", log=True)


def quantity_axis(variable: DataArray, statistic: str) -> Axis:
    """Logarithmic for variances and angles, and for whatever else spans two decades."""
    units, name = variable.attrs.get("units", ""), str(variable.name)
    label = with_units(capitalised(f"{statistic} {words_for(name)}".strip()), units)
    if name not in VARIABLES:  # a user's metric, which has its own label
        label = variable.attrs.get("long_name", name)
    least, most = float(variable.min()), float(variable.max())
    if units == "degree" and least >= 0:
        return Axis(label, log=True, floor=LEAST_BIAS_DEG)
    return Axis(label, log=is_variance(variable) or 0 < 100 * least < most)
