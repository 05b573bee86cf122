"""One draw of the world, and one design for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from faultyris.arrays import Array, adjoint, psd_factor
from faultyris.model import geometry
from faultyris.model.streams import stream
from faultyris.scenario.schema import Errors, Scenario

# Eigenvalues of a covariance this far below the largest are rounding error.
RANK_CUTOFF = 1e-14

_ERRORS = ("ris_user_error", "bs_ris_error", "direct_error", "phase_error", "pilot_error")
#: The arrays of a design that have a leading axis `pattern`, if it has more than one.
BY_PATTERN = ("surface", "assumed_surface", "beamformers", "sensing_covariance", "intended_beams")


def signal_of(covariance: Array) -> Array:
    """L with L Lᴴ = Rx, for each pattern.

    Args:
        covariance: Rx, ([pattern,] antenna, antenna), in W.

    Returns:
        ([pattern,] antenna, column), in √W, with orthogonal columns. There are as many as the
        highest rank, and a pattern of lower rank has zeros for the rest.
    """
    antennas = covariance.shape[-1]
    factors = [psd_factor(each, RANK_CUTOFF) for each in covariance.reshape(-1, antennas, antennas)]
    columns = max(factor.shape[1] for factor in factors)
    transposed = np.zeros((len(factors), columns, antennas), dtype=factors[0].dtype)
    for rows, factor in zip(transposed, factors, strict=True):
        rows[: factor.shape[1]] = factor.T
    return transposed.reshape(*covariance.shape[:-2], columns, antennas).mT


class _Contiguous:
    """BLAS rounds differently for different layouts, so a copy read from a file must share ours."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, np.ascontiguousarray(value))


@dataclass(frozen=True, eq=False)
class System(_Contiguous):
    """Channels, faults and budgets of one trial, in SI units and radians.

    Attributes:
        bs_ris_channel: H, (antenna, element).
        ris_user_channel: h_k, (user, element).
        element_position: y and z in wavelengths, (element, 2).
        faulty: bool, (element,).
        fault_values: the entry of v at each faulty element, and zero elsewhere, (element,).
        target_angles: φ, elevation then azimuth, (2,).
        scatterer_angles: φ', (2,).
        target_gain: α.
        scatterer_gain: α'.
        sensing_noise: σ² at the array, in W.
        user_noise: σ² at a user, in W.
        power_budget: Pmax, in W.
        sinr_threshold: γ, linear.
        snapshots: T, over all the patterns.
        angle_uncertainty: the target lies within this of φ, on each axis.
        seed: the scenario's.
        trial: the number of the draw.
        states: the entries of v that a working element can take, (state,). Empty for continuous
            phases.
        state_labels: what the hardware calls each state, as text, (state,).
        direct_channel: Hd, from the array to each user past the surface, (user, antenna). User k's
            row gains the conjugate of row k. Empty if there is no direct link.
        ris_user_error: the power of each entry's error in h_k, over the mean power of that user's
            entries; linear.
        bs_ris_error: the same for H.
        phase_error: the standard deviation of each working element's phase.
        outage: the share of the errors' draws in which a user may miss its SINR.
        measured_surface: v with which the users' rows were measured, (element,); empty if they
            were not. `direct_channel` then includes whatever the model did not foresee, and the
            errors above reach the users only through a turn away from this surface. For a
            sequence, both arrays have a leading axis `pattern`.
        pilot_error: the power of that measurement's noise, over that of each user's row; linear.
        patterns: how many patterns the surface steps through, for T / patterns snapshots each.
        direct_error: the power of each entry's error in Hd, over the mean power of that user's
            entries; linear.
        fault_kind: how fault values are drawn: "random", "dead" or "stuck".
        fault_amplitude: the amplitude of every drawn fault value; NaN leaves it to the kind.
        fault_values_drawn: whether the faults are a real surface's, whose values nobody measured.
            `fault_values` is then only one draw of them.
        element_states: each element's own entries of v, (element, state), as a calibration
            measures them. Empty if all elements share `states`.
        target_range: from the surface's centre, in wavelengths. Infinity is a plane wave.
        calibration_error: the RMS error of the angles that a calibration states. It is zero
            without a calibration, and NaN if the calibration cannot tell.
        scenario: the one that it was drawn from. `design` and `evaluate` take its `solver` and
            `evaluation` options; all else, they take from the attributes above.
    """

    bs_ris_channel: Array
    ris_user_channel: Array
    element_position: Array
    faulty: Array
    fault_values: Array
    target_angles: Array
    scatterer_angles: Array
    target_gain: complex
    scatterer_gain: complex
    sensing_noise: float
    user_noise: float
    power_budget: float
    sinr_threshold: float
    snapshots: int
    angle_uncertainty: float
    seed: int
    trial: int
    states: Array = field(default_factory=lambda: np.empty(0, dtype=complex))
    state_labels: Array = field(default_factory=lambda: np.empty(0, dtype=str))
    direct_channel: Array = field(default_factory=lambda: np.empty((0, 0), dtype=complex))
    ris_user_error: float = 0.0
    bs_ris_error: float = 0.0
    phase_error: float = 0.0
    outage: float = Errors().outage
    measured_surface: Array = field(default_factory=lambda: np.empty(0, dtype=complex))
    pilot_error: float = 0.0
    patterns: int = 1
    direct_error: float = 0.0
    fault_kind: str = "random"
    fault_amplitude: float = math.nan
    fault_values_drawn: bool = False
    element_states: Array = field(default_factory=lambda: np.empty((0, 0), dtype=complex))
    target_range: float = math.inf
    calibration_error: float = 0.0
    scenario: Scenario | None = field(default=None, repr=False)

    @property
    def antennas(self) -> int:
        return self.bs_ris_channel.shape[0]

    @property
    def elements(self) -> int:
        return self.bs_ris_channel.shape[1]

    @property
    def users(self) -> int:
        return self.ris_user_channel.shape[0]

    @property
    def working(self) -> Array:
        """Bool, (element,)."""
        return ~self.faulty

    @property
    def allowed_states(self) -> Array:
        """`element_states` (element, state) if there are any, and else `states` (state,)."""
        return self.element_states if self.element_states.size else self.states

    @property
    def has_states(self) -> bool:
        """Whether the elements take a few states, rather than any phase."""
        return bool(self.allowed_states.size)

    @property
    def averaged_noise(self) -> float:
        """σ²/T: the noise variance left after averaging the echo over T snapshots.

        Each pattern of a sequence has fewer snapshots, and so this times the number of patterns.
        """
        return self.sensing_noise / self.snapshots

    @property
    def noise_per_snapshot(self) -> float:
        """Another name for `averaged_noise`."""
        return self.averaged_noise

    @property
    def has_errors(self) -> bool:
        """Whether the channels or the phases are known only up to an error."""
        return any(getattr(self, name) for name in _ERRORS)

    def steering(self, angles: Array) -> Array:
        """a(φ), (..., element), towards points at `angles` (..., 2) and at the target's range."""
        return geometry.steering(self.element_position, angles, self.target_range)

    def steering_derivatives(self, angles: Array, order: int) -> Array:
        """The same and its derivatives by angle up to `order`, (..., derivative, element)."""
        positions = self.element_position
        return geometry.steering_derivatives(positions, angles, order, self.target_range)

    def with_direct_link(self, reflected: Array) -> Array:
        """`reflected`, which is H diag(v) h_k as (..., user, antenna), plus Hd if there is one."""
        return reflected + self.direct_channel if self.direct_channel.size else reflected

    def at_array(self, fields: Array) -> Array:
        """H x for each row x of `fields` (..., element). Shape (..., antenna)."""
        # As one product: NumPy would make a small one for each row.
        flat = fields.reshape(-1, self.elements) @ self.bs_ris_channel.T
        return flat.reshape(*fields.shape[:-1], self.antennas)

    def at_surface(self, weights: Array) -> Array:
        """wᵀ H for each row w of `weights` (..., antenna). Shape (..., element)."""
        flat = weights.reshape(-1, self.antennas) @ self.bs_ris_channel
        return flat.reshape(*weights.shape[:-1], self.elements)

    def realise(self, command: Array) -> Array:
        """v as it really is when the controller asks for `command` (..., element)."""
        return np.where(self.faulty, self.fault_values, command)

    def each_pattern(self, count: int) -> list["System"]:
        """The system as each of `count` patterns meets it.

        They differ only after a sequence is retuned, when each has its own measurement.
        """
        if self.measured_surface.ndim == 1:
            return [self] * count
        measured = zip(self.measured_surface, self.direct_channel, strict=True)
        return [replace(self, measured_surface=v, direct_channel=rest) for v, rest in measured]

    def without_faults(self) -> "System":
        """The same trial, with every element working."""
        return replace(
            self, faulty=np.zeros_like(self.faulty), fault_values=np.zeros_like(self.fault_values)
        )

    def without_errors(self) -> "System":
        """The same trial, with its channels and phases taken as exact."""
        exact: dict[str, Any] = dict.fromkeys(_ERRORS, 0.0)
        return replace(self, **exact)

    def random(self, name: str) -> np.random.Generator:
        """This trial's stream called `name`. Every call starts it afresh."""
        return stream(self.seed, self.trial, name)


@dataclass(frozen=True, eq=False)
class Design(_Contiguous):
    """What a scheme decides, and how it got there.

    The shapes are those of one pattern. With more, the surfaces, the beams and the covariances have
    a leading axis `pattern`.

    Attributes:
        surface: v as it really is, faulty elements included, (element,).
        assumed_surface: v as the receiver assumes it, (element,).
        beamformers: W, (antenna, user), in √W.
        sensing_covariance: Rs, (antenna, antenna), in W.
        stop_reason: why the scheme stopped.
        fault_aware: whether the receiver knows the faults, and subtracts the scatterer's echo.
        objective_history: the scheme's own objective by round or iteration. For Algorithm 3 it is
            that of (35a).
        mcrb_history: tr(MCRB) at the refitted pseudo-true parameter, by round of Algorithm 3.
        assumed_by_default: whether nobody said what the receiver assumes, and the fault-free
            design's phases were taken although the working elements have others.
        intended_beams: of a retuned design, the beams of the one that it began as, (antenna, beam),
            in √W: the users' first. Every round stays near these. Empty for any other design.
    """

    surface: Array
    assumed_surface: Array
    beamformers: Array
    sensing_covariance: Array
    stop_reason: str = "not iterative"
    fault_aware: bool = False
    objective_history: Array = field(default_factory=lambda: np.empty(0))
    mcrb_history: Array = field(default_factory=lambda: np.empty(0))
    assumed_by_default: bool = False
    intended_beams: Array = field(default_factory=lambda: np.empty((0, 0), dtype=complex))

    @property
    def patterns(self) -> int:
        return 1 if self.surface.ndim == 1 else len(self.surface)

    def each_pattern(self) -> list["Design"]:
        """The design of each pattern by itself."""
        if self.surface.ndim == 1:
            return [self]
        arrays = {name: getattr(self, name) for name in BY_PATTERN if len(getattr(self, name))}
        return [
            replace(self, **{name: array[index] for name, array in arrays.items()})
            for index in range(self.patterns)
        ]

    @staticmethod
    def sequence(designs: Sequence["Design"]) -> "Design":
        """These designs of one pattern each, in turn. All but the arrays is the first one's."""
        first = designs[0]
        if len(designs) == 1:
            return first
        names = [name for name in BY_PATTERN if len(getattr(first, name))]
        arrays: dict[str, Any] = {n: np.stack([getattr(d, n) for d in designs]) for n in names}
        return replace(first, **arrays)

    @property
    def covariance(self) -> Array:
        """Rx = W Wᴴ + Rs, eq. (2), in W. Shape ([pattern,] antenna, antenna)."""
        return self.beamformers @ adjoint(self.beamformers) + self.sensing_covariance

    @cached_property
    def signal(self) -> Array:
        """L with L Lᴴ = Rx, ([pattern,] antenna, column), in √W. It stands in for the snapshots."""
        return signal_of(self.covariance)

    @property
    def factor(self) -> Array:
        """Another name for `signal`."""
        return self.signal
