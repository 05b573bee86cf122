"""The checks on the keys that name a user's functions, made before any work."""

from itertools import filterfalse
from pathlib import Path
from typing import Any

from faultyris.errors import InputError
from faultyris.scenario.settings import Key, Settings
from faultyris.schemes.own import FunctionInFile
from faultyris.study.metrics import require_free_name
from faultyris.study.schema import Study
from faultyris.study.sweep_checks import refusal


def check_own_code(study: Study, settings: Settings) -> None:
    """Load each function, and look for each file under `inputs`.

    Raises:
        InputError: naming the key and its line.
    """
    entries: dict[Key, Any] = {("system",): study.system}
    for section in ("custom_schemes", "custom_metrics", "custom_figures"):
        entries |= {(section, name): entry for name, entry in getattr(study, section).items()}
    for key, entry in entries.items():
        if entry is None:
            continue
        try:
            if key[0] == "custom_metrics":
                require_free_name(key[1])
            _ = FunctionInFile(entry.file, entry.function, getattr(entry, "params", {})).function
        except InputError as error:
            raise refusal(settings, key, str(error)) from None
        if key[0] == "custom_schemes":
            for path in filterfalse(Path.exists, map(Path, entry.inputs)):
                raise refusal(settings, (*key, "inputs"), f"{path}: no such file or folder")
