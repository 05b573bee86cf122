"""The scenario of the commands that run before the faults are known."""

from argparse import Namespace

from faultyris.readers.scenario_file import file_settings, unprefixed
from faultyris.scenario.settings import Settings


def surface_settings(options: Namespace) -> Settings:
    """The scenario file and --set, without the files that these commands come before."""
    settings = file_settings(options.scenario)
    for assignment in options.set:
        settings |= unprefixed(Settings.from_assignment(assignment))
    unset = ("faults.file", "faults.variable", "faults.probability", "channel.calibration")
    intact = {"faults.count": 0, **dict.fromkeys(unset)}
    return settings | Settings.from_mapping(intact, "the command")
