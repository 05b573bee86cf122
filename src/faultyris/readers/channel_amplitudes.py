"""Whether a user's array can be a channel: complex linear amplitudes, with their path loss."""

import math

import numpy as np

from faultyris.arrays import Array, squared_modulus
from faultyris.errors import InputError

# One element catches less than this of what one antenna sends, a metre away at 300 MHz or more.
MAX_MEAN_GAIN = 0.01
# A passive link cannot deliver all that is sent; an array scaled to unit norm says that it does.
MAX_TOTAL_GAIN = 0.99
# An amplitude below this in every entry's real part is the logarithm of one.
DECIBELS_BELOW = -3.0
# The bounds hold a channel's eighth power, which must stay within double precision.
SMALLEST, LARGEST = 1e-36, 1e36


def check_amplitudes(where: str, values: Array, *, optional: bool) -> list[str]:
    """Refuse what cannot be complex amplitudes, and warn of what is unlikely to be.

    Args:
        where: The file and the variable.
        values: (realisation, row, column).
        optional: Another link can stand in for this one, which may then be as weak as it likes.
    """
    if not values.any():
        return []
    _require_range(where, values, optional)
    low, high, real = values.real.min(), values.real.max(), not values.imag.any()
    wanted = "it must hold complex linear amplitudes, such as 10.^(dB/20) .* exp(1j*phase)"
    if high < DECIBELS_BELOW or (real and max(high, -low) > 1):
        what = "dB" if high < DECIBELS_BELOW else "dB, or phases in radians or degrees"
        raise InputError(
            f"{where}: {'is real' if real else 'has a real part'} from {low:.3g} to {high:.3g}, "
            f"which looks like {what}; {wanted}"
        )
    if 0 <= low <= high < 1 < np.abs(values.imag).max():
        raise InputError(
            f"{where}: has a real part from {low:.3g} to {high:.3g} and an imaginary part of up to "
            f"{np.abs(values.imag).max():.3g}, which look like a magnitude and a phase; {wanted}"
        )
    if real and len(values) == 2:
        raise InputError(
            f"{where}: is real, with an axis of 2; if that holds the real and imaginary parts, "
            "make it the last axis or save complex numbers"
        )
    if real and 0 <= low < high:
        raise InputError(
            f"{where}: is real and never negative, like magnitudes with no phase; {wanted}"
        )
    warnings = [f"{where}: is real; check that its imaginary part was saved"] if real else []
    gain = float(squared_modulus(values).mean())
    if gain > MAX_MEAN_GAIN or gain * math.prod(values.shape[1:]) > MAX_TOTAL_GAIN:
        warnings.append(
            f"{where}: has a mean gain of {10 * math.log10(gain):.1f} dB, so it seems to have no "
            "path loss, and every error will be far too small; give linear amplitudes with the "
            "path loss included, not normalised and not in dB"
        )
    return warnings


def _require_range(where: str, values: Array, optional: bool) -> None:
    """A row of zeros is a blocked link, which has a message of its own."""
    peaks = np.maximum(np.abs(values.real), np.abs(values.imag)).max(axis=2)
    weakest = peaks[peaks > 0].min()
    if peaks.max() > LARGEST:
        cause = f"has entries of {peaks.max():.1e}, too large"
    elif weakest < SMALLEST and not optional:
        cause = f"has a row with no entry above {weakest:.1e}, too small"
    else:
        return
    raise InputError(
        f"{where}: {cause} to compute with; it must hold linear amplitudes, such as 1e-4 for a "
        "path loss of 80 dB. Check its units, and that no factor was applied twice"
    )
