"""Timing, tables, and subproblems taken from real runs."""

import time
from dataclasses import replace

import faultyris
from faultyris.schemes import proposed
from faultyris.solvers import interior_point


def timed(function, *arguments, **keywords):
    """Processor seconds, which a busy machine disturbs less than it does the clock."""
    start = time.process_time()
    result = function(*arguments, **keywords)
    return result, time.process_time() - start


def print_table(rows):
    print("| " + " | ".join(rows[0]) + " |\n|" + "---|" * len(rows[0]))
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row.values())
        print("| " + " | ".join(cells) + " |", flush=True)
    print()


def recorded_programs(trials):
    """Every phase SDP and every beamforming SDP of `proposed` at the paper's default point."""
    programs = []

    def recording(program):
        programs.append((replace(program), program.linear, program.squares))
        return interior_point.solve(program)

    for trial in range(trials):
        faultyris.design(faultyris.load_scenario(), lambda t: proposed.design(t, recording), trial)
    for program, linear, squares in programs:
        program.minimise(linear, squares)
    phase = [program for program, *_ in programs if program.unit_diagonal]
    return phase, [program for program, *_ in programs if not program.unit_diagonal]
