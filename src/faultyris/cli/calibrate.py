"""`faultyris calibrate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from numpy.typing import ArrayLike

from faultyris.api.calibration import Calibration
from faultyris.bench.calibration.fit import calibrated_surface
from faultyris.bench.calibration.measurement import checked_measurement
from faultyris.bench.calibration.summary import verdict_map
from faultyris.cli.options import add_set_argument, given_settings
from faultyris.cli.outputs import check_output
from faultyris.cli.surface_options import add_log_arguments, row_by_row
from faultyris.errors import InputError
from faultyris.figures.drawing.calibration import save_calibration_picture
from faultyris.readers.horn_log import HornLog, read_horn_log
from faultyris.readers.log_file import Names
from faultyris.readers.scenario_file import surface_scenario
from faultyris.readers.states_file import states_of, states_warnings
from faultyris.scenario.surface import Ris


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("log", type=Path, help="patterns and complex readings: .csv, .xlsx, .mat or .npz")
    add("scenario", nargs="?", type=Path, help="YAML with the surface, antennas and carrier")
    add_set_argument(parser, "channel.carrier_ghz=5.8")
    add(
        "--position",
        action="append",
        nargs=3,
        type=float,
        metavar=("X", "Y", "Z"),
        help="of the horn, in metres; once for each position, unless the log gives them",
    )
    add("--horn-gain-dbi", type=float, default=0.0, metavar="DB", help="default: %(default)g")
    add("--out", type=Path, metavar="FILE.nc", help="default: LOG-calibration.nc")
    add("--picture", type=Path, metavar="FILE", help=".png or .pdf; default: beside --out")
    add_log_arguments(parser)


def run(options: Namespace) -> int:
    scenario = surface_scenario(given_settings(options))
    out = options.out or Path(f"{options.log.stem}-calibration.nc")
    picture = options.picture or out.with_suffix(".png")
    inputs = [options.log, scenario.ris.states_file]
    check_output("--out", out, (".nc", ".nc4"), inputs)
    check_output("--picture", picture, (".png", ".pdf"), inputs)
    log = read_horn_log(options.log, scenario, Names(options.sheet, options.patterns))
    try:
        _require_size(log, scenario.ris)
        measured = checked_measurement(
            scenario,
            states_of(scenario),
            row_by_row(log, scenario.ris.rows, by_columns=options.by_columns),
            log.reference,
            _positions(log, options.position),
            log.users,
            options.horn_gain_dbi,
        )
        calibration = Calibration(**vars(calibrated_surface(scenario, measured, log.lines)))
    except InputError as error:
        raise InputError("\n".join([f"{options.log}: {error}", *log.warnings])) from None

    calibration.save(out)
    save_calibration_picture(picture, calibration, scenario.faults.first_index)
    print(f"Read {len(log.patterns)} patterns from {options.log}, as {log.states}.\n")
    print(f"{verdict_map(calibration)}\n\n{calibration}")
    for warning in (*log.warnings, *states_warnings(scenario)):
        print(f"Warning: {warning}")
    print(f"Wrote {out}, for channel.calibration\nWrote {picture}")
    return 0


def _require_size(log: HornLog, ris: Ris) -> None:
    own = (ris.rows, ris.columns)
    if log.patterns.shape[1] != ris.elements or log.shape not in (None, own):
        found = " × ".join(map(str, log.shape or log.patterns.shape[1:]))
        raise InputError(
            f"has patterns of {found} elements, but ris.rows × ris.columns is {ris.rows} × "
            f"{ris.columns}; name the scenario file that describes the surface"
        )


def _positions(log: HornLog, given: list[list[float]] | None) -> ArrayLike:
    if log.positions_m is not None:
        if given:
            raise InputError("gives the horn's positions itself; leave out --position")
        return log.positions_m
    count = log.reference.shape[1]
    if not given or len(given) != count:
        raise InputError(
            f"has readings at {count} position{'s' * (count != 1)} of the horn; give "
            "--position X Y Z for each, in metres and in the order of their numbers"
        )
    return given
