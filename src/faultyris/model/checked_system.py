"""The checks on a `System` that a user has built or changed."""

from dataclasses import replace
from numbers import Real
from typing import Any, get_args

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model.system import System
from faultyris.scenario.schema import Faults

_POSITIVE = ("sensing_noise", "user_noise", "power_budget", "sinr_threshold", "outage")
_FAULT_KINDS = get_args(Faults.model_fields["kind"].annotation)
_NOT_NEGATIVE = (
    "angle_uncertainty",
    "ris_user_error",
    "bs_ris_error",
    "direct_error",
    "phase_error",
)


def checked_system(system: object) -> System:
    """The same system, with its arrays of the types that the library computes in.

    Raises:
        InputError: naming the attribute, if it has the wrong shape or an impossible value.
    """
    if not isinstance(system, System):
        raise InputError(
            "system: must be a System, such as dataclasses.replace(system, ...) gives, "
            f"not {type(system).__name__}"
        )
    channel = _array(system, "bs_ris_channel", complex, {"antenna": None, "element": None})
    antenna, element = {"antenna": channel.shape[0]}, {"element": channel.shape[1]}
    arrays: dict[str, Any] = {
        "bs_ris_channel": channel,
        "ris_user_channel": _array(system, "ris_user_channel", complex, {"user": None, **element}),
        "element_position": _array(system, "element_position", float, {**element, "2": 2}),
        "faulty": _array(system, "faulty", bool, element),
        "fault_values": _array(system, "fault_values", complex, element),
        "target_angles": _angles(system, "target_angles"),
        "scatterer_angles": _angles(system, "scatterer_angles"),
        "states": _array(system, "states", complex, {"state": None}),
    }
    arrays["fault_values"] = np.where(arrays["faulty"], arrays["fault_values"], 0)
    if np.size(system.element_states):
        own = _array(system, "element_states", complex, {**element, "state": None})
        arrays["element_states"] = own
        if len(arrays["states"]) != own.shape[1]:  # they stand for the nominal ones
            arrays["states"] = own.mean(axis=0)
    if np.size(system.direct_channel) and not np.size(system.measured_surface):
        user = {"user": len(arrays["ris_user_channel"])}
        arrays["direct_channel"] = _array(system, "direct_channel", complex, user | antenna)
    if len(system.state_labels) != len(arrays["states"]):
        arrays["state_labels"] = np.arange(len(arrays["states"])).astype(str)
    for name in ("target_gain", "scatterer_gain"):
        arrays[name] = complex(_array(system, name, complex, {}))
    if not arrays["target_gain"]:
        raise InputError("system.target_gain: is zero, so the target has no echo")
    if system.fault_kind not in _FAULT_KINDS:
        kinds = ", ".join(_FAULT_KINDS)
        raise InputError(f"system.fault_kind: must be one of {kinds}, not {system.fault_kind!r}")
    _check_numbers(system)
    arrays |= {"snapshots": int(system.snapshots), "patterns": int(system.patterns)}
    return replace(system, **arrays)


def _array(system: System, name: str, kind: type, axes: dict[str, int | None]) -> Array:
    """`axes` gives each axis its length, or None for any."""
    given = np.asarray(getattr(system, name))
    if given.dtype.kind not in "biufc" or not np.isfinite(given).all():
        raise InputError(f"system.{name}: every entry must be a finite number")
    lengths = zip(given.shape, axes.values(), strict=False)
    if given.ndim != len(axes) or any(wanted not in (None, found) for found, wanted in lengths):
        wanted = ", ".join(str(length or axis) for axis, length in axes.items())
        raise InputError(
            f"system.{name}: has shape {given.shape}; it must be ({wanted}), by {', '.join(axes)}"
            if axes
            else f"system.{name}: must be a single number"
        )
    array: Array = (given if kind is complex else given.real).astype(kind)
    if (array != given).any():
        raise InputError(f"system.{name}: must be {'True or False' if kind is bool else 'real'}")
    return array


def _angles(system: System, name: str) -> Array:
    angles = _array(system, name, float, {"angle": 2})
    if np.abs(angles).max() > np.pi / 2:
        raise InputError(f"system.{name}: must be in radians, within ±π/2, not {angles.tolist()}")
    return angles


def _check_numbers(system: System) -> None:
    for name in (*_POSITIVE, *_NOT_NEGATIVE):
        value, positive = getattr(system, name), name in _POSITIVE
        if not (isinstance(value, Real) and 0 <= float(value) < np.inf) or (positive and not value):
            least = "above zero" if positive else "zero or more"
            raise InputError(f"system.{name}: must be {least}, and not in dB; it is {value!r}")
    for name in ("snapshots", "patterns"):
        value = getattr(system, name)
        if not (isinstance(value, Real) and float(value).is_integer() and float(value) >= 1):
            raise InputError(f"system.{name}: must be a whole number from 1 up, not {value!r}")
    if not (isinstance(system.target_range, Real) and system.target_range > 0):
        raise InputError(
            "system.target_range: must be above zero, in wavelengths, or infinite; "
            f"it is {system.target_range!r}"
        )
