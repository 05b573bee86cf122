"""`faultyris patterns`."""

import csv
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from faultyris.api.diagnosis import probe_indices, probed_states
from faultyris.bench.patterns import PATTERNS_AN_ELEMENT
from faultyris.cli.options import add_set_argument, given_settings, positive
from faultyris.cli.outputs import check_output
from faultyris.readers.log_file import require_readable
from faultyris.readers.scenario_file import surface_scenario
from faultyris.readers.states_file import states_warnings
from faultyris.store.atomic import atomic_path
from faultyris.store.tables import cell

_BYTES_A_STATE = 90  # that `diagnose` needs for each element of each pattern


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", type=Path, help="YAML; default: the paper's")
    add_set_argument(parser, "ris.bits=1")
    parser.add_argument(
        "--count", type=positive, metavar="N", help=f"default: {PATTERNS_AN_ELEMENT} an element"
    )
    parser.add_argument(
        "--out", type=Path, default="patterns.csv", metavar="FILE.csv", help="default: %(default)s"
    )


def run(options: Namespace) -> int:
    scenario = surface_scenario(given_settings(options))
    ris = scenario.ris
    check_output("--out", options.out, (".csv",), [ris.states_file])
    states, count = probed_states(scenario), options.count or PATTERNS_AN_ELEMENT * ris.elements
    heading, labels, what = "e", states.labels, "its state"
    if not ris.has_states:
        phases = np.round(np.angle(states.values.conj(), deg=True)) % 360
        heading, labels, what = "phase_deg_", phases.astype(int), "its reflection phase in degrees"
    written = np.array([str(cell(label)) for label in labels.tolist()])
    longest = max(len(label.encode()) for label in written) + len('""')
    require_readable(count, ris.elements, longest)
    indices = probe_indices(scenario, count)
    with atomic_path(options.out) as path, path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(f"{heading}{element}" for element in range(1, ris.elements + 1))
        writer.writerows(written[row].tolist() for row in indices)
    print(
        f"Wrote {options.out}: {len(indices)} patterns for {ris.rows} × {ris.columns} elements.\n"
        f"A column is an element, row by row as seen from the front, and holds {what}: "
        f"{', '.join(map(str, labels[np.unique(indices)]))}.\n"
        "Load each pattern, and add what each link reads in a column such as rx1_dbm, or rx1_real "
        "and rx1_imag.\nUse five links or more. Then run `faultyris diagnose` on the file, with "
        "the same scenario.\n`faultyris calibrate` takes the same patterns, read with a horn."
    )
    for warning in states_warnings(scenario):
        print(f"Warning: {warning}")
    if (gigabytes := _BYTES_A_STATE * indices.size / 1e9) > 1:
        print(f"Warning: `diagnose` will need about {gigabytes:.1f} GB for so long a log.")
    return 0
