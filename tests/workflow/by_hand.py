"""Run the commands of a dry run in one Python, which saves the tests most of their time.

Usage: snakemake --dry-run --printshellcmds | python by_hand.py, in the directory of the run.
"""

import runpy
import shlex
import sys

from faultyris.study.bundle import SCRIPTS

if __name__ == "__main__":
    sys.path.insert(0, str(SCRIPTS))
    for line in sys.stdin.read().splitlines():
        if line.endswith(" 2>&1"):
            words = shlex.split(line.removeprefix("Shell command: "))
            sys.argv = words[1 : words.index(">")]
            runpy.run_path(sys.argv[0], run_name="__main__")
