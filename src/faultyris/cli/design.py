"""`faultyris design`."""

from argparse import ArgumentParser, Namespace

from faultyris import api
from faultyris.cli import describe
from faultyris.cli.options import add_scenario_arguments, scenario_and_trial
from faultyris.cli.outputs import add_output_arguments, check_outputs, deliver
from faultyris.cli.progress import library_progress
from faultyris.schemes.registry import built_in_schemes


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument(
        "--scheme",
        default="proposed",
        metavar="NAME",
        help=f"{', '.join(built_in_schemes())}, or your own as FILE.py or FILE.py:FUNCTION; "
        "default: %(default)s",
    )
    add_output_arguments(parser)


def run(options: Namespace) -> int:
    scenario, trial = scenario_and_trial(options)
    check_outputs(options, scenario)
    describe.fault_map(scenario)
    with library_progress():
        result = api.design(scenario, options.scheme, trial)
    deliver(options, result)
    return 0
