"""Following a phase reference that drifts from one reading to the next.

The other readings predict each reading but for its phase. The phase by which it misses is noisy,
so it is averaged over the readings before and after, and taken out. That improves the predictions,
and the two steps alternate.
"""

from collections.abc import Callable

import numpy as np

from faultyris.arrays import Array

_MOST_ROUNDS = 60
_SETTLED = 1e-6  # the mean square of a round's change, in rad²: far below any instrument's noise


def drift_phasors(readings: Array, held_out: Callable[[Array], Array], step: float) -> Array:
    """exp(jθ) of the phase reference at each reading, up to a constant for each receiver.

    Args:
        readings: (reading, receiver, antenna), in the order of time. The antennas share a drift.
        held_out: from such readings, what the others predict for each.
        step: the share of each correction to apply. It is that of the readings which the fit has to
            spare: a longer step overshoots, since each phase also moves the others' predictions.

    Returns:
        (reading, receiver). It is constant for a receiver whose readings show no drift.
    """
    phasors = np.ones(readings.shape[:2], dtype=complex)
    for _ in range(_MOST_ROUNDS):
        predicted = held_out(readings * phasors.conj()[..., None])
        turns = np.angle(_smoothed_phasors(np.vecdot(predicted, readings)) * phasors.conj())
        phasors = phasors * np.exp(1j * step * turns)
        if turns.var(axis=0).max() < _SETTLED:
            break
    return phasors


def _smoothed_phasors(misses: Array) -> Array:
    """The phase of a moving average of `misses` (reading, receiver), as a phasor.

    The weights fall exponentially, which is best for a random walk. A reading has no weight in its
    own average, so the width that agrees best with the readings is chosen without overfitting.
    """
    count = len(misses)
    lags = np.abs(np.fft.fftfreq(2 * count, 1 / (2 * count)))
    widths = 2.0 ** np.arange(np.log2(count))
    windows = np.fft.fft(np.exp(-lags / widths[:, None]) * (lags > 0))
    averages = np.fft.ifft(windows[:, :, None] * np.fft.fft(misses, 2 * count, axis=0), axis=1)
    steady = np.broadcast_to(misses.sum(axis=0), (1, *misses.shape))
    candidates = np.exp(1j * np.angle(np.concatenate([steady, averages[:, :count]])))
    best = (candidates.conj() * misses).real.sum(axis=1).argmax(axis=0)
    return np.take_along_axis(candidates, best[None, None], axis=0)[0]
