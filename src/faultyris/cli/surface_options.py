"""The scenario of the commands that run before the faults are known."""

from argparse import Namespace

from faultyris.readers.scenario_file import file_settings, unprefixed
from faultyris.scenario.settings import Settings


def surface_settings(options: Namespace) -> Settings:
    """The scenario file and --set, without the faults, whose map may not exist yet."""
    settings = file_settings(options.scenario)
    for assignment in options.set:
        settings |= unprefixed(Settings.from_assignment(assignment))
    no_faults = {"faults.count": 0, "faults.file": None, "faults.variable": None}
    return settings | Settings.from_mapping(no_faults, "the command")
