"""From an echo to the target's angles: `locate`, and `simulate_echo` to try it on."""

import math
from dataclasses import replace
from functools import cached_property
from numbers import Real
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from xarray import DataArray

from faultyris.api import Result
from faultyris.arrays import Array, adjoint
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.location import Estimate, Locator, explained_shares, least_misfit
from faultyris.bounds.measurement import Measurement, as_correlation
from faultyris.errors import InputError
from faultyris.figures.drawing.likelihood import plot_likelihood
from faultyris.model.beampattern import RASTER
from faultyris.model.streams import complex_normal
from faultyris.model.system import signal_of
from faultyris.results.location import summary_of_location, warnings_about_location
from faultyris.schemes.running import one_blas_thread
from faultyris.schemes.task import checked_array

FALSE_ALARM = 0.001
FEWEST_ENTRIES = 3  # the gain and the two angles take up two complex numbers
_LEAST_ENERGY = 1e-100  # in W; beyond it and its inverse, the squares in the fit leave the floats

# A result keeps its search grids and thresholds for as long as it lives.
_LOCATORS: WeakKeyDictionary[Result, dict[tuple[bool, bool], Locator]] = WeakKeyDictionary()


class Location:
    """Where `locate` finds the target. It prints as the command's summary.

    Attributes:
        elevation_deg: Above the horizontal, as seen from the surface's centre.
        azimuth_deg: From the surface's normal, towards +y.
        error_deg: The predicted RMS distance from the true angles, over both axes. It holds the
            noise, and the bias from the faults, the ``errors`` or the calibration. It is NaN if
            nothing is detected, or if the calibration cannot tell its own error.
        detected: Whether the echo stands out from noise. If not, the angles mean nothing.
        false_alarm: The probability that noise alone counts as detected.
        warnings: What to know before trusting the angles.
    """

    def __init__(
        self, estimate: Estimate, receiver: Receiver, false_alarm: float, warnings: list[str]
    ) -> None:
        self.elevation_deg, self.azimuth_deg = map(math.degrees, estimate.peaks[0])
        self.error_deg = math.degrees(estimate.error)
        self.detected = estimate.detected
        self.false_alarm = false_alarm
        self.warnings = warnings
        self._estimate, self._receiver = estimate, receiver

    def __repr__(self) -> str:
        return summary_of_location(self._estimate, self.false_alarm, self.warnings)

    @cached_property
    def likelihood(self) -> DataArray:
        """The likelihood map, over `elevation` and `azimuth` from −90° to 90° in steps of 1°.

        Each value is the share of the echo's energy, from 0 to 1, that a target there explains at
        its best gain. The log-likelihood is that share times the energy over the noise.
        """
        raster = np.stack(np.meshgrid(RASTER, RASTER, indexing="ij"), axis=-1)
        aperture, measurement = self._receiver.search.aperture, self._estimate.fitted
        degrees = np.degrees(RASTER).round()
        axes = [(name, degrees, {"units": "degree"}) for name in ("elevation", "azimuth")]
        return DataArray(explained_shares(aperture, measurement, raster), axes, name="likelihood")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the likelihood map, with the estimate and the design's region.

        Args:
            ax: Where to draw; None opens a new figure.

        Returns:
            The axes.

        Examples:
            >>> import faultyris
            >>> from matplotlib.figure import Figure
            >>> result = faultyris.design({"users.count": 0}, "fault-aware")
            >>> found = faultyris.locate(result, faultyris.simulate_echo(result, (-9, 37), seed=1))
            >>> ax = Figure().subplots()
            >>> found.plot(ax) is ax
            True
        """
        system = self._receiver.system
        estimate = (self.elevation_deg, self.azimuth_deg) if self.detected else None
        region = np.degrees(system.target_angles), math.degrees(system.angle_uncertainty)
        return plot_likelihood(self.likelihood, estimate, *region, ax)


def locate(
    result: Result,
    echo: ArrayLike | None = None,
    background: ArrayLike | None = None,
    *,
    received: ArrayLike | None = None,
    transmitted: ArrayLike | None = None,
    reciprocal: bool = True,
    false_alarm: float = FALSE_ALARM,
) -> Location:
    r"""Find the target's angles in an echo, by maximum likelihood.

    This is the design's own receiver: it assumes ``result.design.assumed_surface``. It searches
    every direction in front of the surface for the best fit of

    .. math:: Y_p = \alpha\, b_p^*(\phi)\, b_p(\phi)^H X_p + N_p

    to all the patterns :math:`p`, with one unknown gain :math:`\alpha`. The first call on a result
    prepares the search, and later ones take milliseconds.

    Args:
        result: The design that was loaded while the echo was measured.
        echo: Y Xᴴ / T for each pattern, (pattern, antenna, antenna), complex, in W. X holds the T
            snapshots sent under that pattern, with the design's covariance, and Y those received.
            With one pattern the first axis may be left out, here and below.
        background: The same, measured without the target, to be subtracted. Beside samples, it
            may also be the samples received for the same `transmitted`.
        received: Y, (pattern, antenna, snapshot), in √W, in place of `echo`.
        transmitted: X, of the same shape. Its own covariance and length then count.
        reciprocal: Fit the echo that real hardware gives. False fits the paper's, with
            :math:`b_p` in place of :math:`b_p^*`.
        false_alarm: The probability that noise alone counts as detected.

    Returns:
        The angles, their predicted error, and any warnings.

    Raises:
        InputError: for a wrong shape, or an entry that is not finite.

    References:
        arXiv:2505.17970, eq. (19).

    Examples:
        >>> import faultyris
        >>> result = faultyris.design({"sensing.snapshots": 10**9}, "fault-aware")
        >>> found = faultyris.locate(result, faultyris.simulate_echo(result, (-10, 38), seed=1))
        >>> found.detected, round(found.elevation_deg, 1), round(found.azimuth_deg, 1)
        (True, -10.0, 38.0)
    """
    if not (isinstance(false_alarm, Real) and 0 < false_alarm < 1):
        raise InputError(f"false_alarm: must be a probability between 0 and 1, not {false_alarm!r}")
    locator = _locator(result, reciprocal=bool(reciprocal), subtracted=background is not None)
    other = _locator(result, reciprocal=not reciprocal)
    measurement = _measurement(locator.receiver, echo, background, received, transmitted)
    with one_blas_thread():
        estimate = locator.estimate(measurement, false_alarm)
        other_form_misfit = least_misfit(other.receiver.search, measurement)
    warnings = warnings_about_location(estimate, locator.receiver, other_form_misfit)
    return Location(estimate, locator.receiver, false_alarm, warnings)


def simulate_echo(
    result: Result,
    angles_deg: ArrayLike | None,
    *,
    seed: int | None = None,
    reciprocal: bool = True,
) -> Array:
    """The echo that `locate` would be given, with the scenario's noise.

    The world is the one that `result` is scored in: its faults, its ``evaluation.echo`` and one
    draw of its ``errors``. The scatterer is in it unless the design's receiver knows the faults,
    and so subtracts that echo itself.

    Args:
        result: A design.
        angles_deg: The target's elevation and azimuth, in degrees. None is the empty scene.
        seed: Of the noise and the errors. None draws fresh ones at each call.
        reciprocal: Give the echo of real hardware. False gives the paper's.

    Returns:
        Y Xᴴ / T for each pattern, (pattern, antenna, antenna), complex, in W. The first axis is
        there with one pattern too.

    Raises:
        InputError: if the angles are not one pair within ±90°.

    Examples:
        >>> import faultyris
        >>> result = faultyris.design({"users.count": 0}, "fault-aware")
        >>> empty = faultyris.simulate_echo(result, None, seed=1)
        >>> empty.shape, faultyris.locate(result, empty).detected
        ((1, 32, 32), False)
    """
    receiver = _locator(result, reciprocal=bool(reciprocal)).receiver
    try:
        random = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed: must be a whole number, 0 or more, not {seed!r}") from None
    if angles_deg is None:
        receiver = replace(receiver, system=replace(receiver.system, target_gain=0j))
    angles = receiver.system.target_angles if angles_deg is None else _radians(angles_deg)
    echo = receiver.drawn_echo(angles, random)
    noise = math.sqrt(receiver.noise) * complex_normal(random, *echo.shape)
    return as_correlation(echo + noise, receiver.design.signal)


def _locator(result: Result, *, reciprocal: bool, subtracted: bool = False) -> Locator:
    """For one form of the echo. A `subtracted` background takes the scatterer's echo with it."""
    if not isinstance(result, Result):
        raise InputError(
            f"result: is a {type(result).__name__}; give that of design, evaluate or load_result"
        )
    locators, key = _LOCATORS.setdefault(result, {}), (reciprocal, subtracted)
    if key not in locators:
        system = replace(result.system, scatterer_gain=0j) if subtracted else result.system
        exact_echo = result.scenario.evaluation.echo == "exact"
        locators[key] = Locator(Receiver(system, result.design, exact_echo, reciprocal=reciprocal))
    return locators[key]


def _radians(angles_deg: ArrayLike) -> Array:
    angles = checked_array("angles_deg", angles_deg, (2,))
    if angles.imag.any() or np.abs(angles).max() > 90:
        raise InputError("angles_deg: must be an elevation and an azimuth, each within ±90")
    return np.radians(angles.real)


def _measurement(
    receiver: Receiver,
    echo: ArrayLike | None,
    background: ArrayLike | None,
    received: ArrayLike | None,
    transmitted: ArrayLike | None,
) -> Measurement:
    """The caller's arrays, checked, less the background."""
    if (received is None) != (transmitted is None) or (echo is None) == (received is None):
        raise InputError("give either echo, or both received and transmitted")
    system, design = receiver.system, receiver.design
    square = (design.patterns, system.antennas, system.antennas)
    if echo is not None:
        correlation = _by_pattern("echo", echo, square)
        signal, noise = design.signal, receiver.noise
    else:
        sent = _transmitted(transmitted, square)
        correlation = _correlated("received", received, sent)
        signal = signal_of(_correlated("transmitted", sent, sent))
        noise = system.sensing_noise / sent.shape[-1]
        if _holds_samples(background, sent):
            background = _correlated("background", background, sent)
    if background is not None:  # it brings as much noise again
        correlation, noise = correlation - _by_pattern("background", background, square), 2 * noise

    with np.errstate(over="ignore", invalid="ignore"):
        measurement = Measurement.of(correlation, signal, noise)
        energy = measurement.energy
    if measurement.entries < FEWEST_ENTRIES:
        raise InputError("too little was sent to tell the angles: use more antennas or patterns")
    if not _LEAST_ENERGY < energy < 1 / _LEAST_ENERGY:
        name = "received" if echo is None else "echo"
        name += "" if background is None else " less background"
        raise InputError(f"{name}: is zero, or far from any power in W; a real one holds noise")
    return measurement


def _transmitted(value: ArrayLike | None, square: tuple[int, int, int]) -> Array:
    *_, before_last, last = (1, 1, *_shape(value))
    is_transposed = before_last != square[1] == last  # so that the error asks for the right shape
    snapshots = before_last if is_transposed else last
    sent = _by_pattern("transmitted", value, (*square[:2], snapshots))
    if not sent.any():
        raise InputError("transmitted: is zero; give the samples that were sent")
    return sent


def _correlated(name: str, samples: ArrayLike | None, sent: Array) -> Array:
    """Y Xᴴ / T."""
    return _by_pattern(name, samples, sent.shape) @ adjoint(sent) / sent.shape[-1]


def _holds_samples(background: ArrayLike | None, sent: Array) -> bool:
    _, antennas, snapshots = sent.shape
    if background is not None and snapshots == antennas:
        raise InputError(
            "background: with as many snapshots as antennas it could be samples or Y Xᴴ / T; "
            "give both the echo and the background as Y Xᴴ / T"
        )
    return _shape(background)[-1:] == (snapshots,)


def _by_pattern(name: str, value: ArrayLike | None, shape: tuple[int, ...]) -> Array:
    """An array of `shape`, whose first axis may be left out if there is one pattern."""
    if shape[0] == 1 and len(_shape(value)) == 2:
        return checked_array(name, value, shape[1:])[None]
    try:
        return checked_array(name, value, shape)
    except InputError as error:
        last = "antennas" if name in ("echo", "background") else "snapshots"
        axes = f", which is patterns by antennas by {last}" * (_shape(value) != shape)
        raise InputError(f"{error}{axes}") from None


def _shape(value: ArrayLike | None) -> tuple[int, ...]:
    try:
        return np.shape(value)  # type: ignore[arg-type]
    except ValueError:  # ragged
        return ()
