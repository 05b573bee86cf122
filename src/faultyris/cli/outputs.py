"""The files that a command writes of one result, and what it prints of it."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

from faultyris.api.result import Result, beampatterns_in_turn
from faultyris.cli import describe
from faultyris.errors import InputError
from faultyris.figures.drawing.beam import save_beampattern
from faultyris.model.beampattern import beampattern
from faultyris.readers.scenario_file import named_files
from faultyris.scenario.schema import Scenario
from faultyris.store import export

_SUFFIXES = {"out": (".nc", ".nc4"), "beampattern": (".png", ".pdf"), "phases": export.SUFFIXES}

Inputs = Iterable[str | Path | None]


def add_output_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="FILE.nc", help="save the whole result")
    parser.add_argument("--beampattern", type=Path, metavar="FILE", help="draw it: .png or .pdf")
    parser.add_argument("--phases", type=Path, metavar="FILE", help="export them: .csv or .mat")


def check_outputs(options: Namespace, scenario: Scenario, inputs: Inputs = ()) -> None:
    """Before any work, so that none is lost, and so that no input is overwritten."""
    taken = [getattr(options, "scenario", None), *named_files(scenario), *inputs]
    for flag, suffixes in _SUFFIXES.items():
        if (path := getattr(options, flag)) is not None:
            check_output(f"--{flag}", path, suffixes, taken)


def check_output(flag: str, path: Path, suffixes: Sequence[str], inputs: Inputs = ()) -> None:
    """Raises InputError unless `path` can be written, has such a suffix, and is no input."""
    folder = next((parent for parent in path.absolute().parents if parent.exists()), path)
    if path.resolve() in {Path(each).resolve() for each in inputs if each}:
        raise InputError(f"{flag} {path}: is one of the inputs; choose another name")
    if path.is_dir() or path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} {path}: must name a file ending in {' or '.join(suffixes)}")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{flag} {path}: {folder} is not a folder that can be written to")


def deliver(options: Namespace, result: Result) -> None:
    """Write the files that were asked for, and print the summary with its warnings."""
    _write(options, result)  # first, so that a closed pipe cannot lose the files
    describe.result(result)
    written = [path for flag in _SUFFIXES if (path := getattr(options, flag))]
    for path in written:
        print(f"Wrote {path}")
    if options.phases:
        describe.exported(result)
    if not written:
        print("Nothing was saved. To keep this result, add --out FILE.nc")


def _write(options: Namespace, result: Result) -> None:
    if options.out:
        result.save(options.out)
    if options.phases:
        export.export_phases(options.phases, result.scenario, result.system, result.design)
    if options.beampattern:
        pattern = beampattern(result.system, result.design)
        target, each = result.system.target_angles, beampatterns_in_turn(result)
        save_beampattern(options.beampattern, pattern, target, result.scheme, each)
