"""`faultyris retune`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from faultyris.api import load_result
from faultyris.api.retuning import PILOT_ERROR_DB, retune
from faultyris.cli.outputs import add_output_arguments, check_outputs, deliver


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", type=Path, help="the loaded design, as --out saved it")
    parser.add_argument(
        "measured",
        type=Path,
        help=".mat, .npz, .nc or .h5 with effective_channels: [patterns x] users x antennas",
    )
    parser.add_argument(
        "--pilot-error-db",
        type=float,
        default=PILOT_ERROR_DB,
        metavar="DB",
        help="the measurement's noise, relative to the channel; default: %(default)g",
    )
    parser.add_argument("--variable", metavar="NAME", help="the file's name for effective_channels")
    add_output_arguments(parser)


def run(options: Namespace) -> int:
    loaded = load_result(options.design)
    check_outputs(options, loaded.scenario, [options.design, options.measured])
    deliver(options, retune(loaded, options.measured, options.pilot_error_db, options.variable))
    return 0
