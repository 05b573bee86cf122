"""`faultyris evaluate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from faultyris import api
from faultyris.cli import describe
from faultyris.cli.options import add_scenario_arguments, scenario_and_trial
from faultyris.cli.outputs import add_output_arguments, check_outputs, deliver
from faultyris.cli.progress import library_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "design", type=Path, help=".mat, .npz or .nc with v, W and Rs, or a table from --phases"
    )
    add_scenario_arguments(parser, default="the one stored with the design, or the paper's")
    add_output_arguments(parser)


def run(options: Namespace) -> int:
    scenario, trial = scenario_and_trial(options, options.design)
    check_outputs(options, scenario, [options.design])
    describe.fault_map(scenario)
    with library_progress():
        result = api.evaluate(scenario, options.design, trial=trial)
    deliver(options, result)
    return 0
