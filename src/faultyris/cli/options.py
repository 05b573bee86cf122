"""Options that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from faultyris.readers.design_file import stored_scenario
from faultyris.readers.scenario_file import file_settings, scenario_from, unprefixed
from faultyris.scenario.schema import Scenario
from faultyris.scenario.settings import Settings


def add_scenario_arguments(parser: ArgumentParser, default: str = "the paper's") -> None:
    """An optional scenario file, --set and --trial. `scenario_and_trial` reads them."""
    parser.add_argument("scenario", nargs="?", type=Path, help=f"YAML; default: {default}")
    add_set_argument(parser, "faults.count=20")
    parser.add_argument("--trial", type=int, metavar="N", help="which random draw; default: 0")


def add_set_argument(parser: ArgumentParser, example: str) -> None:
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help=f"such as {example}"
    )


def scenario_and_trial(options: Namespace, design: Path | None = None) -> tuple[Scenario, int]:
    """What the options describe. With no scenario file, a stored `design` gives its own."""
    settings, trial = file_settings(options.scenario), options.trial
    if design is not None and options.scenario is None:
        settings, stored_trial = stored_scenario(design)
        trial = stored_trial if trial is None else trial
    return scenario_from(_with_assignments(settings, options)), trial or 0


def given_settings(options: Namespace) -> Settings:
    """The scenario file and --set, not yet checked."""
    return _with_assignments(file_settings(options.scenario), options)


def _with_assignments(settings: Settings, options: Namespace) -> Settings:
    for assignment in options.set:
        settings |= unprefixed(Settings.from_assignment(assignment))
    return settings


def positive(text: str) -> int:
    """An argparse type: a whole number from 1 up."""
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"must be a whole number from 1 up, not '{text}'")
    return int(text)
