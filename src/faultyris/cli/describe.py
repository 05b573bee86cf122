"""What the command says about its inputs, its result and its files."""

from faultyris.api import Result
from faultyris.readers.fault_map import read_fault_map
from faultyris.results.export import export_warnings, how_to_load
from faultyris.results.summary import report
from faultyris.scenario.schema import Scenario


def fault_map(scenario: Scenario) -> None:
    """Show the map as it was read, so that a mirrored or inverted one is noticed."""
    if scenario.faults.file is not None:
        found = read_fault_map(scenario)
        values = "drawn at random" if found.values is None else "from the file"
        print(
            f"Read {found.mask.sum()} faulty elements of {found.mask.size} from "
            f"{scenario.faults.file}, with amplitudes and phases {values}.\n"
            f"Seen from the front, X is faulty:\n{found.picture()}\n",
            flush=True,
        )


def result(found: Result) -> None:
    """The summary, and every one of `Result.warnings`."""
    print(report(found))


def exported(found: Result) -> None:
    """How to load the exported phases, and why they may not suit a real surface."""
    print(f"Note: {how_to_load(found)}")
    for warning in export_warnings(found):
        print(f"Warning: {warning}")
