"""The command line: a table of commands, each of which lives in the module of its name.

Such a module has `add_arguments(parser)` and `run(options)`, which returns the exit status. It is
imported only when its command is chosen, so `faultyris --help` waits for none of them.
"""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from faultyris.cli.options import add_set_argument, positive
from faultyris.study.bundle import PRESETS
from faultyris.version import __version__

COMMANDS = {
    "design": "design for one scenario, and give its bounds",
    "evaluate": "score a design made elsewhere",
    "patterns": "write patterns to measure, for diagnose",
    "diagnose": "find the faulty elements from a log of patterns and readings",
    "figures": "build figures into DIR/figures",
    "clean": "remove results that the config does not refer to",
    "init": "write an editable config, with comments",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """The options, with the chosen command's function as `run`."""
    parser = _Parser(
        prog="faultyris",
        description="Sensing and communication through a surface with faulty elements.",
        epilog="Exit status: 0 done, 1 a solver or the disk failed, 2 bad input, 3 infeasible.",
    )
    parser.add_argument("--version", action="version", version=f"faultyris {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    chosen = next((word for word in arguments if not word.startswith("-")), None)
    for name, purpose in COMMANDS.items():
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(name, help=purpose, description=description)
        if name == chosen:
            module = import_module(f"faultyris.cli.{name}")
            getattr(module, "add_arguments", globals().get(f"_{name}"))(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(arguments)


def _figures(figures: argparse.ArgumentParser) -> None:
    figures.add_argument(
        "names", nargs="*", metavar="NAME", help="a figure, all (the default), extensions or report"
    )
    figures.add_argument("--preset", choices=list(PRESETS), default="default")
    figures.add_argument("--cores", type=positive, metavar="N", help="default: all of them")
    figures.add_argument("--directory", type=Path, default=Path(), metavar="DIR")
    figures.add_argument(
        "--config", type=Path, metavar="FILE", help="default: DIR/config.yaml, if any"
    )
    add_set_argument(figures, "trials=10 or scenario.faults.count=20")
    figures.add_argument(
        "--published",
        action="store_true",
        help="redraw the paper preset from its stored results, without optimising",
    )
    figures.add_argument("--dry-run", action="store_true", help="count the jobs, and run none")
    figures.add_argument("--profile", metavar="NAME", help="slurm, or a Snakemake profile's folder")
    figures.add_argument("--force", action="store_true", help="compute finished results again")
    figures.add_argument("--verbose", action="store_true", help="show every job, in place of a bar")


def _clean(clean: argparse.ArgumentParser) -> None:
    clean.add_argument("--directory", type=Path, default=Path(), metavar="DIR")
    clean.add_argument(
        "--config",
        type=Path,
        action="append",
        metavar="FILE",
        help="keep its results; may be repeated. Default: as for figures",
    )
    clean.add_argument("--preset", choices=list(PRESETS), help="keep only its; default: all")
    add_set_argument(clean, "faults.count=20, as it was given to figures")
    clean.add_argument("--dry-run", action="store_true", help="say what would be removed")


def _init(init: argparse.ArgumentParser) -> None:
    init.add_argument("directory", type=Path, metavar="DIR")
