"""A result in words. The command prints these, and a `Result` prints as them."""

from pathlib import Path

import numpy as np

from faultyris.model.outage import TOLERATED_LOSS_DB
from faultyris.results.checks import warnings_about
from faultyris.results.outage import misses_outage, percent
from faultyris.results.scored import ScoredDesign, is_calibrated
from faultyris.schemes.external import EXTERNAL
from faultyris.store.export import state_indices
from faultyris.units import dbm_from_watts, to_db

_USERS_LISTED = 8  # with more, only the range of their SINRs fits on a line


def report(result: ScoredDesign, most_lines: int | None = None) -> str:
    """The summary, then each warning on a line, as far as `most_lines` allows."""
    lines = _summary(result)
    warnings = [f"Warning: {' '.join(text.splitlines())}" for text in warnings_about(result)]
    if most_lines is not None and len(lines) + len(warnings) > most_lines:
        shown = most_lines - len(lines) - 1
        warnings[shown:] = [f"And {len(warnings) - shown} more, in .warnings"]
    return "\n".join(lines + warnings)


def _summary(result: ScoredDesign) -> list[str]:
    """A row that does not apply to this result is left out."""
    system, scores = result.system, result.evaluation
    rows = {
        "phases": _phases(result),
        **(_error_after_calibration(result) if is_calibrated(result) else _bounds(result)),
        "error without measuring": f"{_root(scores.prior_error)} (the same targets)",
        "SINR": _sinr(result),
        "served under the errors": _served(result) if system.users and system.has_errors else "",
        "tolerance": _tolerance(result) if system.users else "",
        "power": f"{dbm_from_watts(scores.power):.2f} dBm",
        "constraints": _constraints(result),
        "stopped": " ".join(result.design.stop_reason.splitlines()),
    }
    heading = (
        f"{result.title or result.scheme}: {system.faulty.sum()} of {system.elements} elements "
        f"faulty, trial {system.trial}, T = {system.snapshots}"
        + f" over {system.patterns} patterns"
        * (system.patterns > 1)
    )
    return [heading, *(f"  {name:28}{text}" for name, text in rows.items() if text)]


def _bounds(result: ScoredDesign) -> dict[str, str]:
    scores, slope = result.evaluation, np.trace(result.evaluation.slope) / 2
    bias = f"{np.degrees(scores.bias):.3f} deg"
    if scores.error_bias:
        bias += f" rms ({np.degrees(scores.error_bias):.3f} deg from the errors alone)"
    return {
        "root MCRB": _root(scores.mcrb),
        "bias": bias,
        "root LB": _root(scores.lb),
        "root calibrated MCRB": f"{_root(scores.calibrated_mcrb)} (slope {slope:.2f})",
        "root regional LB": f"{_root(scores.regional_lb)} ({_targets(result)})",
    }


def _error_after_calibration(result: ScoredDesign) -> dict[str, str]:
    """On a real surface the calibration's error is usually the larger, so no bound stands alone."""
    noise, calibration = result.evaluation.regional_mcrb, result.system.calibration_error**2
    if np.isnan(calibration):
        return {"angle error": "unknown: the calibration cannot state its own error"}
    # Its error includes the bias from the errors that it states, but the scenario may set larger.
    further = max(result.evaluation.regional_lb - noise - calibration, 0)
    return {
        "angle error": f"{_root(noise + calibration + further)} rms ({_targets(result)})",
        "  from the calibration": _root(calibration),
        "  from further bias": _root(further) if further else "",
        "  from noise": _root(noise),
    }


def _targets(result: ScoredDesign) -> str:
    return f"targets within {np.degrees(result.system.angle_uncertainty):g} deg"


def _constraints(result: ScoredDesign) -> str:
    system = result.system
    if result.evaluation.violations:
        return "not all met"
    if not system.users:
        return "all met"
    if not system.has_errors:
        return "all met, if the channels are known exactly"
    if misses_outage(result):
        return "not met under the errors: users miss their SINR too often"
    if (result.evaluation.served_probability < 1 - system.outage).any():
        return "all met under these errors, the outage only within sampling error"
    return "all met under these errors, at the outage asked for"


def _served(result: ScoredDesign) -> str:
    shares = result.evaluation.served_probability
    listed = ", ".join(map(percent, shares))
    if len(shares) > _USERS_LISTED:
        listed = f"from {percent(shares.min())} to {percent(shares.max())}"
    return f"{listed} of fresh draws (asked: {percent(1 - result.system.outage)})"


def _tolerance(result: ScoredDesign) -> str:
    tolerance, loss = result.evaluation.error_tolerance, f"{TOLERATED_LOSS_DB:g} dB"
    if tolerance == 0:
        return f"none: a user is more than {loss} short already"
    return f"{to_db(tolerance):.0f} dB of RIS-user channel error; then users lose more than {loss}"


def _root(variance: float) -> str:
    return f"{np.degrees(np.sqrt(variance)):.3g} deg"


def _sinr(result: ScoredDesign) -> str:
    levels = to_db(result.evaluation.sinr)
    if not len(levels):
        return "no users"
    listed = ", ".join(f"{level:.2f}" for level in levels)
    if len(levels) > _USERS_LISTED:
        listed = f"from {levels.min():.2f} to {levels.max():.2f}"
    known = " in the worst pattern" * (result.system.patterns > 1)
    known += " without the errors" * result.system.has_errors
    return f"{listed} dB{known} (threshold {to_db(result.system.sinr_threshold):.4g} dB)"


def _phases(result: ScoredDesign) -> str:
    scenario, states = result.scenario, len(result.system.states)
    if states:
        file = scenario.channel.calibration or scenario.ris.states_file
        source = f"ris.bits = {scenario.ris.bits}" if scenario.ris.bits else "the system"
        source = Path(file).name if file else source
        return f"{'not all ' * bool(elements_off_states(result))}on the {states} states of {source}"
    if (bits := scenario.evaluation.phase_bits) is not None:
        return f"rounded afterwards to {2**bits} levels; all numbers are the rounded design's"
    return "as given" if result.scheme == EXTERNAL else "continuous"


def elements_off_states(result: ScoredDesign) -> int:
    system = result.system
    if not system.states.size:
        return 0
    off = np.atleast_2d(state_indices(system, result.design) < 0) & system.working
    return int(off.any(axis=0).sum())
