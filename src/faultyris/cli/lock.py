"""One run at a time in a directory."""

import sys
from pathlib import Path
from typing import IO

from faultyris.errors import StorageError

LOCK = Path(".snakemake") / "faultyris.lock"


def lock_directory(directory: Path = Path()) -> IO[bytes]:
    """Held until the returned file is closed. Raises StorageError if another process holds it.

    Unlike Snakemake's lock file, this lock ends with the process, however that is killed.
    """
    (directory / LOCK).parent.mkdir(exist_ok=True)
    file = (directory / LOCK).open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise StorageError("another run is using this directory; let it finish") from None
    except OSError:
        pass  # some cluster file systems have no locks; results are written atomically regardless
    return file
