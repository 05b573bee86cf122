"""Close the loop: a corrected design from what the users measure with the last one loaded."""

from dataclasses import replace
from numbers import Real
from pathlib import Path

from numpy.typing import ArrayLike

from faultyris.api.result import Result
from faultyris.arrays import Array
from faultyris.bench.retune import known_after, retuned
from faultyris.bounds.evaluation import evaluate
from faultyris.errors import InputError
from faultyris.readers.measurements import read_measured_rows
from faultyris.results.retuning import check_measurement, title_after, warnings_after, what_changed
from faultyris.schemes.running import one_blas_thread
from faultyris.schemes.task import checked_array
from faultyris.units import from_db

PILOT_ERROR_DB = -35.0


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

    A design on a calibration keeps its states, whose inverse pairs protect the angle, and only its
    transmit signal changes. It needs no phase reference. Retune it twice: the second measurement is
    averaged with the first, and shows how noisy they are.

    Only the users' links are mended. An error in the BS-RIS channel still biases the angles.

    Args:
        result: The design that was loaded: from `design`, `evaluate`, `load_result` or `retune`.
        measured: Each user's effective channel, (user, antenna), in the form and on the scale of
            `effective_channels`: user k hears `measured[k] @ x`, with the model's phase reference.
            For a sequence it is (pattern, user, antenna), measured under each pattern in turn.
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
    rows, pilot_error = _checked_rows(result, measured, variable), from_db(pilot_error_db)
    with one_blas_thread():
        known = known_after(system, loaded.surface, rows, pilot_error, scenario.errors)
        design = retuned(system, loaded, known, scenario.evaluation.phase_bits)
        return replace(
            result,
            system=known,
            design=replace(design, stop_reason=what_changed(result, rows, design)),
            evaluation=evaluate(known, design, scenario.evaluation.echo == "exact"),
            input_warnings=warnings_after(result, rows, pilot_error, known, design),
            title=title_after(result),
        )


def _checked_rows(result: Result, measured: ArrayLike | str | Path, variable: str | None) -> Array:
    users, antennas, patterns = result.system.users, result.system.antennas, result.design.patterns
    if isinstance(measured, str | Path):
        source = str(measured)
        rows = read_measured_rows(Path(measured), users, antennas, variable, patterns)
    else:
        source = "measured"
        rows = checked_array(source, measured, (*result.design.surface.shape[:-1], users, antennas))
    check_measurement(result, rows, source)
    return rows
