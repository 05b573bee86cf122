"""What to refuse in a measurement for `retune`, and what to say of the retuned design."""

import numpy as np

from faultyris.arrays import Array, outer, squared_modulus
from faultyris.bench.retune import in_models_phase, is_settled, keeps_surface
from faultyris.errors import InputError
from faultyris.model.communication import effective_channels, sinr_through
from faultyris.model.system import Design, System
from faultyris.results.scored import ScoredDesign, is_retuned
from faultyris.units import to_db

# A measurement that misses the model by this share of the weaker one's power owes it little.
_UNLIKE = 1.0
_CLEARLY_BETTER = 4.0  # times less misfit, for the conjugate to count as what was meant
_CLEARLY_NOISIER = 4.0  # times the stated noise: the worst of many rows stays below that
_PREFIX = "Retuning: "  # starts the warnings of one round, which the next one drops
_TITLE = ", retuned"


def check_measurement(loaded: ScoredDesign, rows: Array, source: str) -> None:
    """Raises InputError, naming `source`, for rows that cannot be the users' channels."""
    if (silent := np.argwhere(~rows.any(axis=-1)) + 1).size:
        of_pattern = f" of pattern {silent[0, 0]}" * (rows.ndim == 3)
        raise InputError(f"{source}: row {silent[0, -1]}{of_pattern}, counted from 1, is all zero")
    if not rows.imag.any():
        raise InputError(f"{source}: is real; retuning needs each channel's phase too")
    if _misfit(loaded, rows).mean() > _CLEARLY_BETTER * _misfit(loaded, rows.conj()).mean():
        raise InputError(
            f"{source}: its conjugate fits the model far better. Conjugate it, so that user k "
            "hears row k times the transmitted vector"
        )


def warnings_after(
    loaded: ScoredDesign, rows: Array, pilot_error: float, known: System, design: Design
) -> tuple[str, ...]:
    """The `input_warnings` of the retuned `design`, whose system is `known`."""
    notes = [*_unlike_the_model(loaded, rows), *_next_round(loaded, pilot_error, known, design)]
    kept = [text for text in loaded.input_warnings if not text.startswith(_PREFIX)]
    return (*kept, *(_PREFIX + note for note in notes))


def title_after(loaded: ScoredDesign) -> str:
    return (loaded.title or loaded.scheme).removesuffix(_TITLE) + _TITLE


def what_changed(loaded: ScoredDesign, rows: Array, design: Design) -> str:
    """The stop reason of the retuned `design`."""
    system, before, after = loaded.system, loaded.design.surface, design.surface
    if keeps_surface(system):
        change = "the states stay, and only the transmit signal changed"
    elif system.has_states:
        change = f"{(~np.isclose(after, before)).sum()} states changed"
    else:
        turns = np.angle(after * before.conj())[..., system.working]
        change = f"phases turned by {np.degrees(np.sqrt(np.mean(turns**2))):.2g} deg rms"
    worst = to_db(sinr_through(system, loaded.design, rows).min())
    return f"retuned from a lowest measured SINR of {worst:.1f} dB; {change}"


def _misfit(loaded: ScoredDesign, rows: Array) -> Array:
    """The power of what the model did not foresee, over that of the weaker of the two, by row.

    The strongest path of H is left out. The design nulls the users along it, so that any error
    looks large there.
    """
    system, surface = loaded.system, loaded.design.surface
    strongest = np.linalg.svd(system.bs_ris_channel, full_matrices=False)[0][:, 0]
    both = np.array([in_models_phase(system, surface, rows), effective_channels(system, surface)])
    both -= outer(both @ strongest, strongest)
    powers = squared_modulus(both).sum(axis=-1)
    return squared_modulus(both[0] - both[1]).sum(axis=-1) / powers.min(axis=0)


def _unlike_the_model(loaded: ScoredDesign, rows: Array) -> list[str]:
    unlike = np.median(np.atleast_2d(_misfit(loaded, rows)), axis=1) >= _UNLIKE
    if not unlike.any():
        return []
    if rows.ndim == 2:
        which, order = "", "users and antennas"
    else:
        which, order = f" in {unlike.sum()} of {len(rows)} patterns", "patterns, users and antennas"
    phase = "" if keeps_surface(loaded.system) else " and the phase reference"
    return [
        f"the measured channels are unlike the model's{which}, so retuning may not help. Check "
        f"that this design was loaded, the order of {order}, and that the measurement has the "
        f"scale{phase} of the scenario's channels."
    ]


def _next_round(
    loaded: ScoredDesign, pilot_error: float, known: System, design: Design
) -> list[str]:
    if not keeps_surface(known):
        return [
            "the surface changed by more than the model can follow, so the users take power as a "
            "margin, at a cost in sensing. Load this design, measure, and retune again."
        ] * (not is_settled(known, design))
    if not is_retuned(loaded):
        return [
            f"the users' margin is for pilots with noise at {to_db(pilot_error):.0f} dB, which one "
            "measurement cannot confirm. Measure the same patterns once more, and retune again."
        ]
    noise = 2 * known.pilot_error  # of one of the two measurements that were averaged
    return [
        f"this measurement and the last differ as if their noise were at {to_db(noise):.0f} dB, "
        f"not {to_db(pilot_error):.0f} dB. Their mean is used, with a margin for that. If a user "
        "has moved, retune the first design instead."
    ] * (noise > _CLEARLY_NOISIER * pilot_error)
