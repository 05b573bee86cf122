"""The `faultyris` command. Only this package prints."""

import logging
import os
import sys
from collections.abc import Sequence

from faultyris.cli.arguments import parse
from faultyris.errors import InfeasibleError, InputError, SolverError, StorageError

EXIT_STATUS = {SolverError: 1, StorageError: 1, InputError: 2, InfeasibleError: 3}
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(sys.argv[1:] if arguments is None else arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    handler = logging.StreamHandler()
    handler.setLevel(logging.WARNING)
    logging.basicConfig(format="faultyris: %(message)s", handlers=[handler])
    try:
        return options.run(options)
    except tuple(EXIT_STATUS) as error:
        status = next(code for kind, code in EXIT_STATUS.items() if isinstance(error, kind))
        prefix = "infeasible: " if isinstance(error, InfeasibleError) else ""
        print(f"faultyris: {prefix}{error}", file=sys.stderr)
        return status
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("faultyris: interrupted", file=sys.stderr)
        return INTERRUPTED
