"""Run the notebooks of examples/, or those named, and store their outputs for the manual.

uv run --group test python tools/execute_notebooks.py [FILE.ipynb ...]
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbclient
import nbformat

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def execute(path: Path) -> None:
    """In an empty folder, and with no times or versions stored, so that a diff shows results."""
    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)
    with TemporaryDirectory() as folder:
        nbclient.execute(notebook, cwd=folder, record_timing=False, coalesce_streams=True)
    notebook.metadata = nbformat.from_dict(metadata)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ.pop("MPLBACKEND", None)  # the kernel then picks its inline one
    for each in sys.argv[1:] or sorted(EXAMPLES.glob("*.ipynb")):
        execute(Path(each))
