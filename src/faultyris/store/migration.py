"""Files of earlier format versions, brought up to the present one as they are read.

A change to what files hold raises `FORMAT_VERSION`, adds a step here, and leaves files of the
version before in tests/data/.
"""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from faultyris.store.coordinates import summary_coordinates

FORMAT_VERSION = 4

Values = dict[str, Any]


def added_since(values: Values, attributes: Values) -> Values:
    """The variables that the present version would store beside these, in a file so described."""
    added: Values = {}
    for version in range(int(attributes["format_version"]), FORMAT_VERSION):
        added |= _STEPS[version](values, attributes)
    return {name: value for name, value in added.items() if name not in values}


def _added_by_2(values: Values, attributes: Values) -> Values:
    """Summaries have coordinates, and a system lists its states: none, for continuous phases."""
    if "points" in attributes:
        described = ("points", "values", "labels", "snapshots")
        return summary_coordinates(*(json.loads(attributes[name]) for name in described))
    if "faulty" in values:
        shape = (*values["faulty"].shape[:-1], 0)
        return {"states": np.empty(shape, complex), "state_labels": np.empty(shape, str)}
    return {}


def _added_by_3(values: Values, attributes: Values) -> Values:
    """A system has errors: none. Nor has it a direct link, which a file shows by leaving it out."""
    if "faulty" not in values:
        return {}
    shape = values["faulty"].shape[:-1]
    return {name: np.zeros(shape) for name in ("ris_user_error", "bs_ris_error", "phase_error")}


def _added_by_4(values: Values, attributes: Values) -> Values:
    """A design may be a sequence. An earlier one has one pattern, which needs no axis."""
    return {"patterns": np.ones(values["faulty"].shape[:-1], int)} if "faulty" in values else {}


#: By the version that they start from: the variables that the next version adds.
_STEPS: dict[int, Callable[[Values, Values], Values]] = {
    1: _added_by_2,
    2: _added_by_3,
    3: _added_by_4,
}
