"""What the scripts share: their command line, their log and their exit status.

Import it first. It lets a conda environment, which holds only the dependencies, find `faultyris`.
"""

import argparse
import gc
import logging
import sys
from contextlib import contextmanager
from pathlib import Path

gc.disable()  # until the imports are over: they make no garbage, and collecting slows them

_ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(_ROOT.parents[1] if _ROOT.name == "bundle" else _ROOT / "src"))


@contextmanager
def command_line(purpose, *, trials=False, provenance=False):
    """The script's options. A foreseen error in the block ends it with one line and its status."""
    from faultyris.cli import lifetime
    from faultyris.errors import InputError, StorageError

    parser = argparse.ArgumentParser(description=purpose)
    add = parser.add_argument
    add("job", type=Path, help="what to compute: a file that `snakemake -n` writes in jobs/")
    add("inputs", type=Path, nargs="*", help="the results that it reads")
    add("--out", type=Path, required=True, help="the file or folder to write")
    if trials:
        add("--trials", type=_block, required=True, metavar="FIRST-LAST", help="such as 0-49")
    if provenance:
        add("--provenance", type=Path, required=True, metavar="FILE", help="gets a copy of `job`")
    options = parser.parse_args()

    lifetime.end_with(lifetime.SNAKEMAKE)
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("faultyris").setLevel(logging.INFO)
    logging.raiseExceptions = False  # a full disk must not bury its message under log errors
    gc.freeze()
    gc.enable()
    try:
        yield options
    except (InputError, StorageError) as error:
        sys.stderr.write(f"faultyris: {error}\n")
        sys.exit(2 if isinstance(error, InputError) else 1)
    gc.freeze()  # which spares Python a last search of every library's objects


def _block(text):
    first, _, last = text.partition("-")
    if not (first.isdecimal() and last.isdecimal() and int(first) <= int(last)):
        raise argparse.ArgumentTypeError(f"must be two trials, such as 0-49, not '{text}'")
    return text
