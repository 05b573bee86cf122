"""Every figure of merit of one design, at the pseudo-true parameter refitted to it."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from faultyris.arrays import Array, trace
from faultyris.bounds.crb import angle_crb, crb_with_unknown_scatterer
from faultyris.bounds.information import Expansion, calibrated
from faultyris.bounds.pseudo_true import AngleSearch, expand
from faultyris.bounds.threshold import threshold_snapshots
from faultyris.errors import InfeasibleError
from faultyris.model.channel_errors import perturbed
from faultyris.model.communication import check_feasibility
from faultyris.model.echo import Aperture, TrueEcho
from faultyris.model.faults import draw_fault_values
from faultyris.model.outage import error_tolerance, served_probability
from faultyris.model.region import scoring_targets
from faultyris.model.system import Design, System

# Draws of the errors behind each mean. The root of a squared error is then known to about 3%.
ECHO_DRAWS = 400


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A design's scores. Bounds are traces of the angle block, in rad²; angles are in radians.

    With errors in the BS-RIS channel or the phases, `mcrb`, `lb`, `regional_lb` and `regional_mcrb`
    are means over fresh draws of them, and `bias` is a root mean square. `served_probability`
    counts every error. The other numbers are those of the channels as they are known.

    Attributes:
        mcrb: eq. (28).
        lb: eq. (26): `mcrb` plus the squared bias.
        pseudo_true_angles: φ₀ of eq. (20), (2,).
        bias: ‖φ₀ − φ‖.
        slope: J = ∂φ₀/∂φ, with the design held fixed, (2, 2).
        calibrated_mcrb: tr(J⁻¹ MCRB J⁻ᵀ): once the estimate is rescaled to follow the target.
        regional_lb: `lb` averaged over the target's uncertainty.
        regional_mcrb: the part of `regional_lb` that falls as 1/T.
        prior_error: the mean squared error of guessing the region's centre, without measuring.
        fault_aware_crb: the CRB of a receiver that knows the faults and the scatterer's echo.
        fault_aware_crb_unknown_scatterer: the same, if it must estimate the scatterer.
        threshold_snapshots: below this T, an estimator's error does not follow the bounds.
        sinr: eq. (15), linear, (user,). Under a sequence, that of each user's worst pattern.
        sinr_met: bool, (user,).
        power: tr(Rx), in W, in the pattern that sends most.
        modulus_error: the furthest that a working element is from modulus 1, or from a state.
        violations: the constraints that the design breaks; empty if it keeps them all.
        served_probability: the share of fresh draws of the scenario's `errors` in which each user
            meets its SINR, (user,). With no errors it is 0 or 1.
        error_tolerance: the relative power of an error in the RIS-user channels up to which every
            user stays within 1 dB of the threshold, in all but `errors.outage` of the draws;
            linear. It is zero if a user is more than 1 dB short already; with no users, infinite.
        error_bias: the root mean square of how far the errors move φ₀.
    """

    mcrb: float
    lb: float
    pseudo_true_angles: Array
    bias: float
    slope: Array
    calibrated_mcrb: float
    regional_lb: float
    regional_mcrb: float
    prior_error: float
    fault_aware_crb: float
    fault_aware_crb_unknown_scatterer: float
    threshold_snapshots: float
    sinr: Array
    sinr_met: Array
    power: float
    modulus_error: float
    violations: str
    served_probability: Array
    error_tolerance: float
    error_bias: float


@dataclass(frozen=True, eq=False)
class Receiver:
    """A design's receiver facing the true echo, with the target wherever one puts it."""

    system: System
    design: Design
    exact_echo: bool = False  #: whether the truth keeps the cross paths that Remark 1 drops
    _: KW_ONLY
    reciprocal: bool = False  #: whether the true and the assumed echo are the reciprocal ones

    @property
    def noise(self) -> float:
        """The variance of each entry of an echo, in W: σ² over the snapshots of one pattern."""
        return self.system.averaged_noise * self.design.patterns

    @cached_property
    def search(self) -> AngleSearch:
        assumed = self.design.assumed_surface
        return AngleSearch(Aperture.of(self.system, assumed, reciprocal=self.reciprocal))

    @cached_property
    def truth(self) -> TrueEcho:
        return self._truth_in(self.system)

    def _truth_in(self, system: System) -> TrueEcho:
        return TrueEcho.of(system, self.design, self.exact_echo, reciprocal=self.reciprocal)

    def echo(self, true_angles: Array) -> Array:
        """Ḡ L in √W, (..., row, column), for a target at `true_angles` (..., 2) in radians."""
        return self.truth.at(true_angles, self.design.signal)

    @property
    def echo_has_errors(self) -> bool:
        """Whether any of the system's errors reaches the echo. Those of the users do not."""
        return bool(self.system.bs_ris_error or self.system.phase_error)

    def drawn_echo(self, true_angles: Array, random: np.random.Generator | None = None) -> Array:
        """`echo`, under a fresh draw of the system's errors for each of `true_angles` (..., 2).

        Without `random`, the draws are the same at every call.
        """
        if not self.echo_has_errors:
            return self.echo(true_angles)
        system, signal = replace(self.system, ris_user_error=0.0), self.design.signal
        random = random or system.random("scoring echo")
        echoes = [
            self._truth_in(perturbed(system, random)).at(angles, signal)
            for angles in true_angles.reshape(-1, 2)
        ]
        return np.reshape(echoes, (*true_angles.shape[:-1], *echoes[0].shape))

    def echo_with_fresh_faults(self, true_angles: Array) -> Array:
        """`drawn_echo`, with fresh fault values for each of `true_angles` (n, 2) as well.

        The receiver is not told of them. The echo is the exact one, since the paper's sends none of
        the target's echo through the faulty elements, and would hide the harm.
        """
        system, random, echoes = self.system, self.system.random("scoring fault values"), []
        for angles in true_angles:
            values = draw_fault_values(system, random, system.elements)
            real = replace(
                self.design, surface=np.where(system.faulty, values, self.design.surface)
            )
            echoes.append(replace(self, design=real, exact_echo=True).drawn_echo(angles, random))
        return np.array(echoes)

    def pseudo_true(self, true_angles: Array) -> tuple[Array, Expansion]:
        """φ₀ of eq. (20), (..., 2), and the misfit about it, for `true_angles` (..., 2)."""
        return self.fitted(self.echo(true_angles), true_angles)

    def drawn_fits(self, true_angles: Array) -> tuple[Array, Array]:
        """φ₀, (..., 2), and tr(MCRB), (...), of each `drawn_echo`."""
        angles, fit = self.fitted(self.drawn_echo(true_angles), true_angles)
        return angles, trace(fit.mcrb(self.noise))

    def fitted(self, echo: Array, true_angles: Array) -> tuple[Array, Expansion]:
        """`pseudo_true` for a noise-free `echo` (..., row, column) of targets at `true_angles`."""
        angles = self.search.fit(self.design.signal, echo, true_angles)
        return angles, expand(self.search.aperture, self.design.signal, echo, angles)

    def errors(self, true_angles: Array) -> tuple[Array, Array]:
        """The two terms of the LB, eq. (26), under one draw of the errors for each target.

        Args:
            true_angles: (..., 2), in radians.

        Returns:
            tr(MCRB) and the squared bias, each (...), in rad².
        """
        angles, variance = self.drawn_fits(true_angles)
        return variance, ((angles - true_angles) ** 2).sum(axis=-1)

    def regional_errors(self, nodes: int | None = None) -> tuple[float, float]:
        """The same two, averaged over the target's uncertainty and over the system's errors.

        Args:
            nodes: of the Gauss rule, on each axis. By default they follow the beam's width.
        """
        draws = ECHO_DRAWS if self.echo_has_errors else 1
        targets, weights = scoring_targets(self.system, draws, nodes)
        variance, squared_bias = self.errors(targets)
        return float(weights @ variance), float(weights @ squared_bias)

    def threshold(self, true_angles: Array) -> float:
        """The least T from which the bounds hold, for a target at `true_angles` (2,)."""
        echo, noise = self.echo(true_angles), self.system.sensing_noise * self.design.patterns
        return threshold_snapshots(self.search, self.design.signal, echo, true_angles, noise)


def evaluate(system: System, design: Design, exact_echo: bool = False) -> Evaluation:
    """Score a design exactly as it is. A broken constraint is listed, and never repaired.

    Args:
        system: the world that the design meets.
        design: with the faulty elements as they really are.
        exact_echo: whether the true echo keeps the cross paths that Remark 1 drops.

    Raises:
        InfeasibleError: if the receiver could not tell the angles from the gain.
    """
    target, signal = system.target_angles, design.signal
    if not signal.size or np.isinf(angle_crb(system, design.assumed_surface, signal)):
        raise InfeasibleError(
            "the angles cannot be identified: under this design, a move of the target changes the "
            "assumed echo no differently from a change of its gain"
        )
    receiver = Receiver(system, design, exact_echo)
    angles, fit = receiver.pseudo_true(target)
    mcrb = fit.mcrb(receiver.noise)
    variance, bias, error_bias = float(trace(mcrb)), float(np.linalg.norm(angles - target)), 0.0
    if receiver.echo_has_errors:
        moved, variances = receiver.drawn_fits(np.tile(target, (ECHO_DRAWS, 1)))
        variance = float(variances.mean())
        bias, error_bias = _rms_length(moved - target), _rms_length(moved - angles)
    slope = fit.slope(receiver.truth.sensitivity(target, signal))
    regional_mcrb, regional_bias = receiver.regional_errors()
    feasibility = check_feasibility(system, design)
    return Evaluation(
        mcrb=variance,
        lb=variance + bias**2,
        pseudo_true_angles=angles,
        bias=bias,
        slope=slope,
        calibrated_mcrb=calibrated(mcrb, slope),
        regional_lb=regional_mcrb + regional_bias,
        regional_mcrb=regional_mcrb,
        prior_error=2 * system.angle_uncertainty**2 / 3,
        fault_aware_crb=angle_crb(system, design.surface * (exact_echo | system.working), signal),
        fault_aware_crb_unknown_scatterer=crb_with_unknown_scatterer(system, design, exact_echo),
        threshold_snapshots=receiver.threshold(target),
        sinr=feasibility.sinr,
        sinr_met=feasibility.sinr_met,
        power=feasibility.power,
        modulus_error=feasibility.modulus_error,
        violations="; ".join(feasibility.violations),
        served_probability=served_probability(system, design),
        error_tolerance=error_tolerance(system, design),
        error_bias=error_bias,
    )


def _rms_length(vectors: Array) -> float:
    return float(np.sqrt((vectors**2).sum(axis=-1).mean()))
