"""What the scripts share: their command line, their log and their exit status.

Import it first. It lets a conda environment, which holds only the dependencies, find `faultyris`.
"""

import argparse
import gc
import json
import logging
import re
import sys
from contextlib import contextmanager
from pathlib import Path

gc.disable()  # until the imports are over: they make no garbage, and collecting slows them

_ROOT = Path(__file__).resolve().parents[1]
# A user's `import channels` means a module of theirs, never a script of ours.
sys.path[:] = [each for each in sys.path if Path(each).resolve() != _ROOT / "scripts"]
sys.path.append(str(_ROOT.parents[1] if _ROOT.name == "bundle" else _ROOT / "src"))

from faultyris.cli import lifetime  # noqa: E402
from faultyris.errors import InputError, StorageError  # noqa: E402


def _block(text):
    match = re.fullmatch(r"(\d+)-(\d+)", text)
    if not match or int(match[1]) > int(match[2]):
        raise argparse.ArgumentTypeError(f"must be two trials, such as 0-49, not '{text}'")
    return range(int(match[1]), int(match[2]) + 1)


#: Every option that some script takes. One with no default is required.
_OPTIONS = {
    "sweep": {"type": Path, "help": "the sweep.yaml of a folder in results/"},
    "config": {"type": Path, "help": "the resolved config, results/config-DIGEST.yaml"},
    "trials": {"type": _block, "metavar": "FIRST-LAST", "help": "such as 0-49"},
    "scheme": {"help": "its name"},
    "own": {"type": json.loads, "default": None, "help": "its entry in custom_schemes, as JSON"},
    "metrics": {"type": json.loads, "default": {}, "help": "entries of custom_metrics, as JSON"},
    "systems": {"type": Path, "help": "the file of the rule channels"},
    "designs": {"type": Path, "help": "the file of the rule optimize"},
    "references": {"type": Path, "nargs": "*", "default": [], "help": "designs to build on"},
    "contents": {"type": json.loads, "help": "schemes, trials and variables to keep, as JSON"},
    "trials-per-job": {"type": json.loads, "default": None, "help": "as in the config"},
    "figure": {"help": "its name"},
    "summaries": {"type": Path, "nargs": "*", "default": [], "help": "files of the rule summarise"},
    "out": {"type": Path, "help": "where to write"},
}


@contextmanager
def command_line(purpose, names):
    """The options so named. A foreseen error in the block ends it with one line and its status."""
    parser = argparse.ArgumentParser(description=purpose)
    for name in names.split():
        parser.add_argument(f"--{name}", required="default" not in _OPTIONS[name], **_OPTIONS[name])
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
