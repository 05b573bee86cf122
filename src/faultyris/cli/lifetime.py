"""No process outlives the run that it belongs to, however that run ends."""

import os
import threading
import time
from contextlib import suppress

import psutil

#: Variables of the environment, with the process ids of `faultyris figures` and of Snakemake.
COMMAND, SNAKEMAKE = "FAULTYRIS_COMMAND_PID", "FAULTYRIS_SNAKEMAKE_PID"
_POLL_SECONDS = 0.2


def end_with(variable: str) -> None:
    """End this process when the one that a variable of the environment names has ended."""
    if variable in os.environ:
        threading.Thread(target=_watch, args=[int(os.environ[variable])], daemon=True).start()


def _watch(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(1)
