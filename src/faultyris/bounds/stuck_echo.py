"""The echo through what a calibration cannot measure.

A calibration sees only what switches. Stuck elements add an unknown vector c to the beam b of
every pattern, so the target's echo is α (b + c)(b + c)ᴴ L, or its reciprocal form. Between a
pattern and its inverse, b changes sign and c does not. So the terms in both b and c cancel from the
fit, but c cᴴ remains and biases the angles. Those same terms measure c, so all can be removed.

A wave that bounces between two coupled elements changes sign twice, and so acts like c too, though
differently for each pair. Each pair therefore gets a c of its own.
"""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array, adjoint
from faultyris.bounds.measurement import Measurement
from faultyris.bounds.pseudo_true import AngleSearch, expand, polish
from faultyris.model.echo import by_pattern, returning, stacked

ROUNDS = 4  # each leaves about |c| / |b| of the last one's error, or less
# Two patterns are inverses if their correlation is below this. It is −1 for ideal states.
_OPPOSED = -0.5


def inverse_pairs(surface: Array) -> list[list[int]]:
    """The patterns of `surface` ([pattern,] element) in pairs; none, unless each has an inverse."""
    patterns = np.atleast_2d(surface)
    patterns = patterns / np.linalg.norm(patterns, axis=1, keepdims=True)
    correlation = (patterns @ adjoint(patterns)).real
    pairs, left = [], list(range(len(patterns)))
    while len(left) > 1:
        first = left.pop(0)
        second = left.pop(correlation[first, left].argmin())
        pairs.append([first, second])
    are_inverses = all(correlation[first, second] < _OPPOSED for first, second in pairs)
    return pairs if are_inverses and not left else []


def without_stuck_echo(
    search: AngleSearch, measurement: Measurement, groups: list[list[int]]
) -> Measurement:
    """The measurement as it would be if only what switches reflected.

    It fits the target and c in turn. On an echo that is not a target's this can diverge, and the
    measurement is then returned as it is.

    Args:
        search: for the surface that the receiver assumes.
        measurement: of a sequence.
        groups: the patterns that share one c. Each pattern is in one group.
    """
    aperture, signal, echo = search.aperture, measurement.signal, measurement.echo
    angles, reciprocal = search.fit(signal, echo), aperture.reciprocal
    stuck = np.zeros(signal.shape[:2], dtype=complex)
    first_misfit = expand(aperture, signal, echo, angles).misfit
    for _ in range(ROUNDS):
        [angles], _ = polish(aperture, signal, echo[None], angles[None])
        fit = expand(aperture, signal, echo, angles)
        beams = by_pattern(aperture.beam(angles), signal)
        unexplained = fit.residual.reshape(signal.shape) / fit.gain
        for group in groups:
            whole = beams[group] + stuck[group]
            stuck[group] += _step(whole, signal[group], unexplained[group], reciprocal)
        with_stuck, without = (_echo(b, b, signal, reciprocal) for b in (beams + stuck, beams))
        echo = measurement.echo - fit.gain * (with_stuck - without)
    has_helped = expand(aperture, signal, echo, angles).misfit < first_misfit
    return replace(measurement, echo=echo) if has_helped else measurement


def _step(beams: Array, signal: Array, unexplained: Array, reciprocal: bool) -> Array:
    """The change (antenna,) of all `beams` that best explains the rest of an echo, to first order.

    The echo is linear in the change's real and imaginary parts, so this is least squares.
    """
    unit = np.eye(beams.shape[-1])
    changes = np.vstack([unit, 1j * unit])[:, None]
    slopes = _echo(changes, beams, signal, reciprocal) + _echo(beams, changes, signal, reciprocal)
    jacobian = slopes.reshape(len(changes), -1).view(float).T
    real, imaginary = np.split(np.linalg.lstsq(jacobian, unexplained.ravel().view(float))[0], 2)
    return real + 1j * imaginary


def _echo(out: Array, back: Array, signal: Array, reciprocal: bool) -> Array:
    """The echo that leaves along `out` and returns along `back`, each (..., pattern, antenna)."""
    return stacked(returning(back, reciprocal)[..., None] * (out.conj()[..., None, :] @ signal))
