"""The command line: a table of commands, each of which lives in the module of its name.

Such a module has `add_arguments(parser)` and `run(options)`, which returns the exit status. It is
imported only when its command is chosen, so `faultyris --help` waits for none of them.
"""

import argparse
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from faultyris.version import __version__

COMMANDS = {
    "design": "design for one scenario, and give its bounds",
    "evaluate": "score a design made elsewhere",
    "patterns": "write patterns to measure, for diagnose or calibrate",
    "diagnose": "find the faulty elements from a log of patterns and readings",
    "calibrate": "measure a real surface, from a log of readings at a horn",
    "retune": "correct a loaded design from the channels that its users measure",
    "locate": "find the target's angles in a measured echo",
    "figures": "build figures into DIR/figures",
    "clean": "remove results that the config does not refer to",
    "init": "write an editable config, and a requirements.txt",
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
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(arguments)
