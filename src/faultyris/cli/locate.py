"""`faultyris locate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from matplotlib.figure import Figure

from faultyris.api import load_result
from faultyris.api.location import FALSE_ALARM, locate
from faultyris.cli.outputs import check_output
from faultyris.errors import InputError
from faultyris.figures.drawing.files import save_picture
from faultyris.readers.measurements import read_echo


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", type=Path, help="the loaded design, as --out saved it")
    parser.add_argument(
        "echo",
        type=Path,
        help=".mat, .npz, .nc or .h5 with echo (Y X^H / T: patterns x antennas x antennas), or "
        "with the samples received and transmitted; it may hold a background too",
    )
    parser.add_argument(
        "--background", type=Path, metavar="FILE", help="the same, measured without the target"
    )
    parser.add_argument("--variable", metavar="NAME", help="the file's name for echo")
    parser.add_argument(
        "--paper-echo",
        action="store_true",
        help="fit the paper's b b^H, and not the reciprocal echo of real hardware",
    )
    parser.add_argument(
        "--false-alarm",
        type=float,
        default=FALSE_ALARM,
        metavar="RATE",
        help="how often noise alone may count as a target; default: %(default)g",
    )
    parser.add_argument(
        "--map", type=Path, metavar="FILE", help="draw the likelihood: .png or .pdf"
    )


def run(options: Namespace) -> int:
    if options.map:
        check_output("--map", options.map, (".png", ".pdf"))
    result = load_result(options.design)
    sizes = (result.design.patterns, result.system.antennas)
    files = [read_echo(options.echo, *sizes, options.variable)]
    if options.background:
        if "background" in files[0].arguments:
            raise InputError(f"--background: {options.echo} holds a background already")
        files.append(read_echo(options.background, *sizes, background=True))
    arrays = {name: array for file in files for name, array in file.arguments.items()}
    found = locate(
        result, **arrays, reciprocal=not options.paper_echo, false_alarm=options.false_alarm
    )
    if options.map:
        figure = Figure(figsize=(5.6, 4.6), layout="constrained")
        found.plot(figure.subplots())
        save_picture(figure, options.map)
    about_files = [warning for file in files for warning in file.warnings]
    found.warnings = about_files + found.warnings
    print(found)
    if options.map:
        print(f"Wrote {options.map}")
    return 0
