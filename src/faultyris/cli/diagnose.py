"""`faultyris diagnose`."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from xarray import Dataset

from faultyris.api.diagnosis import diagnosed
from faultyris.arrays import squared_modulus
from faultyris.bench.diagnosis import FAULTY, NOT_OBSERVED, WORKING
from faultyris.cli.options import add_scenario_arguments, given_settings
from faultyris.cli.outputs import check_output
from faultyris.cli.surface_options import add_log_arguments, row_by_row
from faultyris.errors import InputError
from faultyris.figures.drawing.verdicts import save_diagnosis
from faultyris.readers.log import Log
from faultyris.readers.log_file import Names, read_log
from faultyris.readers.scenario_file import file_warnings, intact_scenario, surface_scenario
from faultyris.readers.states_file import states_warnings
from faultyris.results.diagnosis import BLIND_SPOTS, Wording
from faultyris.scenario.schema import Scenario
from faultyris.store.tables import write_csv
from faultyris.units import to_db

_SIGNS = {WORKING: ".", FAULTY: "X", NOT_OBSERVED: "?"}
_MOST_LISTED = 10


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("log", type=Path, help="patterns and readings: .csv, .xlsx, .mat or .npz")
    add_scenario_arguments(parser, default="a surface of the log's size, with two states")
    add("--out", type=Path, metavar="FILE.csv", help="the fault map; default: LOG-faults.csv")
    add("--picture", type=Path, metavar="FILE", help=".png or .pdf; default: beside the map")
    add(
        "--channels",
        choices=("known", "unknown"),
        help="known takes the scenario's; default: known if it has a channel.file",
    )
    add("--powers-only", action="store_true", help="ignore the phases of complex readings")
    add_log_arguments(parser)
    readings = parser.add_mutually_exclusive_group()
    readings.add_argument("--power-dbm", metavar="NAME", help="the same, for powers")
    readings.add_argument("--response", metavar="NAME", help="the same, for complex readings")


def run(options: Namespace) -> int:
    settings = given_settings(options)
    scenario = surface_scenario(settings)
    known = options.channels == "known" if options.channels else scenario.channel.file is not None
    with_channels = intact_scenario(settings) if known else None
    out = options.out or Path(f"{options.log.stem}-faults.csv")
    picture = options.picture or out.with_suffix(".png")
    inputs = [options.log, scenario.ris.states_file]
    check_output("--out", out, (".csv",), inputs)
    check_output("--picture", picture, (".png", ".pdf"), inputs)
    names = Names(options.sheet, options.patterns, options.power_dbm, options.response)
    log = read_log(options.log, scenario, names)
    sized = not {("ris", "rows"), ("ris", "columns")}.isdisjoint(settings.values)
    rows, columns, guessed = _shape(options.log, log, scenario, sized=sized)
    first_index = scenario.faults.first_index

    def place(element: int) -> str:
        row, column = divmod(element, columns)
        return f"row {row + first_index}, column {column + first_index}"

    readings = log.readings
    if options.powers_only and np.iscomplexobj(readings):
        readings = to_db(squared_modulus(readings))
    coherent = np.iscomplexobj(readings)
    power_dbm, response = (None, readings) if coherent else (readings, None)
    wording = Wording(log.lines.__getitem__, place, powers_only="add --powers-only")
    try:
        patterns = row_by_row(log, rows, by_columns=options.by_columns)
        found = diagnosed(patterns, power_dbm, response, with_channels, options.trial or 0, wording)
    except InputError as error:
        hint = " (--channels unknown)" * str(error).endswith("without the channels")
        raise InputError(f"{options.log}: {error}{hint}") from None

    _write_map(out, found, columns, first_index)
    save_diagnosis(picture, found, rows, first_index)
    count, links = log.readings.shape
    print(
        f"Read {count} patterns of {rows} × {columns} elements from {options.log}, as "
        f"{log.states},\nwith {'complex readings' if coherent else 'powers'} on {links} "
        f"link{'s' * (links != 1)}. The channels are {found.attrs['channels']}.\n"
    )
    _describe(found, rows)
    _list_not_observed(found, place)
    of_files = file_warnings(with_channels) if with_channels else states_warnings(scenario)
    for warning in (*log.warnings, *guessed, *of_files, *found.attrs["warnings"]):
        print(f"Warning: {warning}")
    unobserved = found.sizes["rank"]
    caveat = f"; it counts the {unobserved} not observed as working" * bool(unobserved)
    print(f"Wrote {out}, for faults.file{caveat}\nWrote {picture}")
    return 0


def _shape(path: Path, log: Log, scenario: Scenario, *, sized: bool) -> tuple[int, int, list[str]]:
    """The rows and the columns, and a warning if they are a guess."""
    elements, ris = log.patterns.shape[1], scenario.ris
    side, own = math.isqrt(elements), (ris.rows, ris.columns)
    if log.shape is not None and (not sized or log.shape == own):
        return log.shape[0], log.shape[1], []
    if log.shape is None and elements == ris.elements:
        return *own, []
    if not sized and side**2 == elements:
        guess = f"{path}: the surface is taken to be square; if not, set ris.rows and ris.columns"
        return side, side, [guess]
    found = " × ".join(map(str, log.shape or [elements]))
    raise InputError(
        f"{path}: has patterns of {found} elements, but ris.rows × ris.columns is "
        f"{ris.rows} × {ris.columns}; set those, as in --set ris.rows=8 --set ris.columns=16"
    )


def _describe(found: Dataset, rows: int) -> None:
    verdict = found["verdict"].values
    print("Seen from the front; X is faulty, and ? is not observed:")
    for row in verdict.reshape(rows, -1):
        print(" ".join(_SIGNS[each] for each in row))
    print("\n" + ", ".join(f"{(verdict == name).sum()} {name}" for name in _SIGNS) + ".")
    if np.isfinite(error := found["fit_error_db"].item()):
        print(f"The model's error is {error:.1f} dB, on readings that its fit did not see.")
    if (verdict == WORKING).any():
        print(BLIND_SPOTS)


def _list_not_observed(found: Dataset, place: Callable[[int], str]) -> None:
    ranked = found.sel(element=found["check_first"])
    ranked = ranked.isel(rank=np.isfinite(ranked["fault_probability"]))
    if count := ranked.sizes["rank"]:
        print("\nNot observed, from the likeliest fault down:")
    shown = ranked.isel(rank=slice(_MOST_LISTED))
    for element, probability, reason in _by_element(
        shown, ("element", "fault_probability", "reason")
    ):
        print(f"  {place(element):<18} {probability:4.0%}  {reason}")
    if count > _MOST_LISTED:
        print(f"  and {count - _MOST_LISTED} more, which the fault map's notes give")


def _write_map(path: Path, found: Dataset, columns: int, first_index: int) -> None:
    names = ("element", "verdict", "reason", "gain_db", "fault_probability")
    entries = []
    for element, verdict, reason, gain, probability in _by_element(found, names):
        row, column = (each + first_index for each in divmod(element, columns))
        note = verdict + f" ({reason})" * bool(reason) + f" at {gain:.1f} dB" * math.isfinite(gain)
        if reason and math.isfinite(probability):
            note += f"; fault probability {probability:.0%}"
        entries.append(
            {"row": row, "column": column, "faulty": int(verdict == FAULTY), "note": note}
        )
    write_csv(path, entries)


def _by_element(found: Dataset, names: tuple[str, ...]) -> Iterator[tuple[Any, ...]]:
    return zip(*(found[name].values.tolist() for name in names), strict=True)
