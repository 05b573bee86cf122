"""Close the loop: a corrected design from what the users measure with the last one loaded."""

from dataclasses import replace
from numbers import Real
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from faultyris.api.result import Result
from faultyris.arrays import Array, outer, squared_modulus
from faultyris.bench.retune import apparent_error, calibrated, is_settled, retuned
from faultyris.bounds.evaluation import evaluate
from faultyris.errors import InputError
from faultyris.model.communication import effective_channels, sinr_through
from faultyris.model.system import Design, System
from faultyris.readers.measured_rows import read_measured_rows
from faultyris.schemes.running import one_blas_thread
from faultyris.schemes.task import checked_array
from faultyris.units import from_db, to_db

PILOT_ERROR_DB = -35.0
# A measurement that misses the model by this share of the weaker one's power owes it little.
_UNLIKE = 1.0
_CLEARLY_BETTER = 4.0  # times less misfit, for the conjugate to count as what was meant
_NOTE = "Retuning: "  # starts the warnings of one round, which the next one drops
_TITLE = ", retuned"


def retune(
    result: Result,
    measured: ArrayLike | str | Path,
    pilot_error_db: float = PILOT_ERROR_DB,
    variable: str | None = None,
) -> Result:
    """Correct a design from the users' channels, measured with that design loaded.

    The working phases turn a little, or a few states change, so that the measured leaks of each
    beam to the other users cancel. The transmit signal is then solved again, with a margin for the
    pilots' noise and for the model's error over the turn. That error is the scenario's `errors` or,
    if it has none, what the measurements suggest. Load the result and repeat, until no warning asks
    for another measurement.

    Only the users' links are mended. An error in the BS-RIS channel still biases the angles.

    Args:
        result: The design that was loaded: from `design`, `evaluate`, `load_result` or `retune`.
        measured: Each user's effective channel, (user, antenna), in the form and on the scale of
            `effective_channels`: user k hears `measured[k] @ x`, with the model's phase reference.
            Or a .mat, .npz, .nc or .h5 file that holds it as `effective_channels`.
        pilot_error_db: The power of each entry's noise, over the mean power of that user's entries.
        variable: The file's name for the measurement, if it is another.

    Returns:
        The corrected design. Its system is the model corrected by the measurement, so its SINRs are
        predictions for the measured channels.

    Raises:
        InputError: for a measurement of the wrong shape, or one that is clearly conjugated.
        InfeasibleError: if the budget cannot serve the users through the measured channels.

    Examples:
        >>> import faultyris
        >>> from dataclasses import replace
        >>> result = faultyris.design({"ris.columns": 6, "faults.count": 10}, "fault-aware")
        >>> truth = replace(result.system, fault_values=1j * result.system.fault_values)
        >>> for _ in range(2):
        ...     rows = faultyris.effective_channels(truth, truth.realise(result.design.surface))
        ...     result = faultyris.retune(result, rows)
        >>> bool(result.evaluation.sinr_met.all())
        True
    """
    if not isinstance(result, Result):
        raise InputError(
            f"result: must be a Result, as design and load_result give, not {type(result).__name__}"
        )
    if not (isinstance(pilot_error_db, Real) and pilot_error_db < 0):
        raise InputError(
            f"pilot_error_db: must be below 0, as -35 is for noise 35 dB below the channel, "
            f"not {pilot_error_db!r}"
        )
    if not result.system.users:
        raise InputError("result: has no users, so there is nothing to retune")
    scenario, system, loaded = result.scenario, result.system, result.design
    rows = _checked_rows(system, loaded, measured, variable)
    errors = scenario.errors
    with one_blas_thread():
        known = calibrated(system, loaded.surface, rows, from_db(pilot_error_db))
        if (errors.ris_user_db, errors.bs_ris_db, errors.phase_deg) == (None, None, None):
            known = replace(known, ris_user_error=apparent_error(system, loaded.surface, rows))
        design = retuned(system, loaded, _with_rounding(result, known))
        evaluation = evaluate(known, design, scenario.evaluation.echo == "exact")
        notes = [*_doubts(system, loaded, rows), *_next_round(known, design)]
    kept = [text for text in result.input_warnings if not text.startswith(_NOTE)]
    return replace(
        result,
        system=known,
        design=replace(design, stop_reason=_what_changed(system, loaded, design, rows)),
        evaluation=evaluation,
        input_warnings=(*kept, *(_NOTE + note for note in notes)),
        title=(result.title or result.scheme).removesuffix(_TITLE) + _TITLE,
    )


def _checked_rows(
    system: System, loaded: Design, measured: ArrayLike | str | Path, variable: str | None
) -> Array:
    if isinstance(measured, str | Path):
        source = str(measured)
        rows = read_measured_rows(Path(measured), system.users, system.antennas, variable)
    else:
        source = "measured"
        rows = checked_array(source, measured, (system.users, system.antennas))
    if (silent := np.flatnonzero(~rows.any(axis=1))).size:
        raise InputError(f"{source}: row {silent[0] + 1}, counted from 1, is all zero")
    if not rows.imag.any():
        raise InputError(f"{source}: is real; retuning needs each channel's phase too")
    as_given, conjugated = (_misfit(system, loaded, each).mean() for each in (rows, rows.conj()))
    if as_given > _CLEARLY_BETTER * conjugated:
        raise InputError(
            f"{source}: its conjugate fits the model far better. Conjugate it, so that user k "
            "hears row k times the transmitted vector"
        )
    return rows


def _misfit(system: System, loaded: Design, rows: Array) -> Array:
    """The power of what the model did not foresee, over that of the weaker of the two; (user,).

    The strongest path of H is left out. The design nulls the users along it, so that any error
    looks large there.
    """
    strongest = np.linalg.svd(system.bs_ris_channel, full_matrices=False)[0][:, 0]
    both = np.array([rows, effective_channels(system, loaded.surface)])
    both -= outer(both @ strongest, strongest)
    powers = squared_modulus(both).sum(axis=-1)
    return squared_modulus(both[0] - both[1]).sum(axis=-1) / powers.min(axis=0)


def _with_rounding(result: Result, system: System) -> System:
    """A design that `evaluation.phase_bits` rounded must stay on its levels."""
    if (bits := result.scenario.evaluation.phase_bits) is None:
        return system
    return replace(system, states=np.exp(2j * np.pi * np.arange(2**bits) / 2**bits))


def _doubts(system: System, loaded: Design, rows: Array) -> list[str]:
    if np.median(_misfit(system, loaded, rows)) < _UNLIKE:
        return []
    return [
        "the measured channels are unlike the model's, so the turn may not help. Check that this "
        "design was loaded, the order of users and antennas, and that the measurement has the "
        "scale and the phase reference of the scenario's channels."
    ]


def _next_round(known: System, design: Design) -> list[str]:
    if is_settled(known, design):
        return []
    return [
        "the surface changed by more than the model can follow, so the users take power as a "
        "margin, at a cost in sensing. Load this design, measure, and retune again."
    ]


def _what_changed(system: System, loaded: Design, design: Design, rows: Array) -> str:
    working = system.working
    turns = np.angle(design.surface[working] * loaded.surface[working].conj())
    change = f"phases turned by {np.degrees(np.sqrt(np.mean(turns**2))):.2g} deg rms"
    if len(system.states):
        change = f"{(~np.isclose(design.surface, loaded.surface)).sum()} states changed"
    worst = to_db(sinr_through(system, loaded, rows).min())
    return f"retuned from a lowest measured SINR of {worst:.1f} dB; {change}"
