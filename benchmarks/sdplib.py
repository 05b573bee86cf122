"""Our solver on SDPLIB's max-cut problems, whose unit diagonal is that of the phase step."""

import argparse
import re
import sys
from pathlib import Path

import numpy as np

from benchmarks.common import print_table, timed
from faultyris.schemes.running import one_blas_thread
from faultyris.solvers import interior_point
from faultyris.solvers.program import Program

PUBLISHED = {"mcp100": 226.1574, "mcp124-1": 141.9905, "mcp250-1": 317.2643}  # SDPLIB 1.2


def read_max_cut(path):
    """The matrix to maximise, from SDPA's sparse format."""
    numbers = np.array(re.sub(r"[{},]", " ", path.read_text()).split(), dtype=float)
    size = int(numbers[0])
    right, entries = numbers[3 : 3 + size], numbers[3 + size :].reshape(-1, 5)
    cost, constraints = entries[entries[:, 0] == 0], entries[entries[:, 0] > 0]
    diagonal = [[i, 1, i, i, 1] for i in range(1, size + 1)]
    if not ((right == 1).all() and np.array_equal(constraints, diagonal)):
        sys.exit(f"{path}: its constraints are not a unit diagonal")
    matrix, (rows, columns) = np.zeros((size, size)), cost[:, 2:4].T.astype(int) - 1
    matrix[rows, columns] = matrix[columns, rows] = cost[:, 4]
    return matrix


def solve(path):
    program = Program(read_max_cut(path)[None, None], unit_diagonal=True)
    program.minimise(-program.traces[:, 0])
    solution, seconds = timed(interior_point.solve, program)
    return {
        "Problem": path.stem,
        "Published": str(PUBLISHED.get(path.stem, "")),
        "Ours": f"{-solution.objective:.5f}",
        "Status": solution.status,
        "Gap": solution.gap,
        "Largest residual": max(solution.primal_residual, solution.dual_residual),
        "Iterations": solution.iterations,
        "Seconds": seconds,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="such as mcp100.dat-s")
    options = parser.parse_args()
    with one_blas_thread():
        print_table([solve(path) for path in options.files])
