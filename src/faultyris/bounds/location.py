"""The target's angles from one measured echo, and how far to trust them."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from faultyris.arrays import Array, squared_modulus, trace
from faultyris.bounds.detection import independent_directions, threshold_share
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.measurement import Measurement, strong_columns
from faultyris.bounds.pseudo_true import AngleSearch, expand
from faultyris.bounds.stuck_echo import inverse_pairs, without_stuck_echo
from faultyris.model.echo import Aperture
from faultyris.model.region import scoring_targets

# One echo may leave this many times the mean misfit that the known faults and errors cause.
MISFIT_MARGIN = 3.0
# What a calibration may leave unexplained beyond its stated errors, as from coupled elements.
CALIBRATION_SHARE = 0.01
ROUNDING_SHARE = 1e-8  # of an echo in single precision, once it is whitened
_DRAWS = 200  # of the errors and of unmeasured fault values; an RMS bias is then known to about 4%


@dataclass(frozen=True, eq=False)
class Estimate:
    """The peaks of one echo's likelihood. Energies are in W, and angles in radians.

    Attributes:
        measurement: as it was given.
        fitted: the same, but on a calibration without the echo through stuck elements.
        peaks: the distinct peaks, (peak, 2), best first.
        misfits: the energy that each leaves unexplained, (peak,).
        detected: whether noise alone would rarely be explained as well.
        expected_misfit: how much the model's known flaws may leave unexplained.
        noise: the variance of each entry's noise. It is the stated one, or more if the misfit
            beyond `expected_misfit` says so.
        variance: the squared error that this noise causes at the best peak, in rad².
        squared_bias: the squared error that the model's flaws cause, in rad²; NaN if unknown.
    """

    measurement: Measurement
    fitted: Measurement
    peaks: Array
    misfits: Array
    detected: bool
    expected_misfit: float
    noise: float
    variance: float
    squared_bias: float

    @property
    def error(self) -> float:
        """The predicted RMS error of the best peak. NaN without a target, or if it is unknown."""
        return math.sqrt(self.variance + self.squared_bias) if self.detected else math.nan


@dataclass(frozen=True, eq=False)
class Locator:
    """A design's receiver, with all that it can work out before it sees an echo."""

    receiver: Receiver
    _directions: dict[float, float] = field(default_factory=dict, init=False)

    def estimate(self, measurement: Measurement, false_alarm: float) -> Estimate:
        """Search every direction for the one that explains `measurement` best.

        Args:
            measurement: of the receiver's design.
            false_alarm: the probability that noise alone counts as detected.
        """
        search, design, fitted = self.receiver.search, self.receiver.design, measurement
        if self.receiver.system.calibration_error != 0 and design.patterns > 1:
            groups = inverse_pairs(design.assumed_surface) or [list(range(design.patterns))]
            fitted = without_stuck_echo(search, measurement, groups)
        signal, echo = fitted.signal, fitted.echo
        peaks = search.local_fits(signal, echo)
        fits = expand(search.aperture, signal, echo, peaks)

        squared_bias, unexplained_share = self._model_errors
        expected_misfit = unexplained_share * measurement.energy
        # The fit takes up two complex numbers: the gain, and the pair of angles.
        seen_noise = (fits.misfit[0] - expected_misfit) / max(measurement.entries - 2, 1)
        noise = max(measurement.noise, float(seen_noise))
        variance = float(trace(expand(search.aperture, signal, echo, peaks[0]).mcrb(noise)))

        [explained] = search.grid.explained(signal, [measurement.echo])
        threshold = self._threshold(false_alarm, measurement.entries)
        detected = bool(explained.max() > threshold * measurement.energy)
        return Estimate(
            measurement,
            fitted,
            peaks,
            fits.misfit,
            detected,
            expected_misfit,
            noise,
            variance,
            squared_bias,
        )

    def _threshold(self, false_alarm: float, entries: int) -> float:
        if false_alarm not in self._directions:
            grid, signal = self.receiver.search.grid, strong_columns(self.receiver.design.signal)
            random = self.receiver.system.random("alarms")
            count = independent_directions(grid, signal, false_alarm, random)
            self._directions[false_alarm] = count
        return threshold_share(false_alarm, self._directions[false_alarm], entries)

    @cached_property
    def _model_errors(self) -> tuple[float, float]:
        """The mean squared bias over the region, and the share of an echo that may be left over.

        Both come from noise-free echoes, under the faults and the errors that the system states.
        A calibration has measured its own bias, which includes that of the errors that it states.
        Larger errors, or a receiver that assumes other phases, can give more.
        """
        receiver, system = self.receiver, self.receiver.system
        is_random = receiver.echo_has_errors or system.fault_values_drawn
        targets, weights = scoring_targets(system, _DRAWS if is_random else 1)
        if system.fault_values_drawn:
            echoes = receiver.echo_with_fresh_faults(targets)
        else:
            echoes = receiver.drawn_echo(targets)
        angles, fits = receiver.fitted(echoes, targets)
        shares = fits.misfit / squared_modulus(echoes).sum(axis=(1, 2))
        share = MISFIT_MARGIN * float(weights @ shares) + ROUNDING_SHARE
        squared_bias = float(weights @ ((angles - targets) ** 2).sum(axis=1))
        if system.calibration_error != 0:  # np.maximum keeps a NaN
            return np.maximum(system.calibration_error**2, squared_bias), share + CALIBRATION_SHARE
        return squared_bias, share


def explained_shares(aperture: Aperture, measurement: Measurement, raster: Array) -> Array:
    """The share of the echo's energy that a target explains, at each of `raster` (m, n, 2)."""
    echo, shares = measurement.echo.ravel(), np.empty(raster.shape[:2])
    for line, angles in zip(shares, raster, strict=True):
        models = aperture.echo_derivatives(angles, measurement.signal, 0).reshape(len(angles), -1)
        energies = squared_modulus(models).sum(axis=1) * measurement.energy
        line[:] = squared_modulus(np.vecdot(models, echo)) / np.where(energies, energies, np.inf)
    return shares


def least_misfit(search: AngleSearch, measurement: Measurement) -> float:
    """The energy, in W, that the best direction of `search` leaves unexplained."""
    signal, echo = measurement.signal, measurement.echo
    return float(expand(search.aperture, signal, echo, search.fit(signal, echo)).misfit)
