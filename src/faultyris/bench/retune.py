r"""Correct a design from the users' channels, measured with that design loaded.

The measurement fixes the users' rows at one surface, and the model only has to say how they change
with a small turn. So whatever the model did not foresee joins the direct link, the phases are
turned to cancel the leaks, and the transmit signal is solved again, with a margin for what is still
not known: the pilots' noise, and the model's error over the turn. Each pattern of a sequence has
its own measurement, and is corrected by itself.

A design on a calibration keeps its surface. Its patterns come in inverse pairs, which cancel the
echo of the elements that could not be measured, and a change of states would undo that.

Rows are (user, antenna) and surfaces (element,), with a leading axis `pattern` for a sequence.
"""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.model.channel_errors import perturbed_rows, ris_user_variance
from faultyris.model.communication import effective_channels
from faultyris.model.system import Design, System
from faultyris.scenario.schema import Errors
from faultyris.schemes.adapt import solve_beamformers_again
from faultyris.schemes.leaks import beams_of, harmless_leaks, with_leaks_cancelled
from faultyris.schemes.least_power import needed_share

_DRAWS = 1000
_MOST_FOR_USERS = 0.9  # of the budget; a margin that asks for more is halved until it does not
_MOST_HALVINGS = 30


def keeps_surface(system: System) -> bool:
    """Whether only the transmit signal is retuned, as it is on a calibration."""
    return bool(system.element_states.size)


def unforeseen(system: System, surface: Array, measured: Array) -> Array:
    """The measured rows less the model's through `surface`."""
    return measured - effective_channels(system, surface)


def in_models_phase(system: System, surface: Array, measured: Array) -> Array:
    """The measured rows, each turned to the phase of the model's. That changes no SINR.

    If the surface is to turn, the rows stay as they are: their phase decides which way it turns.
    """
    if not keeps_surface(system):
        return measured
    overlap = np.vecdot(measured, effective_channels(system, surface))
    return measured * np.exp(1j * np.angle(overlap))[..., None]


def _apparent_error(system: System, surface: Array, measured: Array) -> float:
    """The relative error in h_k that would explain a measurement, for a system that states none.

    A first measurement also holds the unknown values of the faults, which no turn touches. A later
    one shows the error over the last turn alone, unless the pilots' noise hides it. Both overstate
    the error, so the least estimate so far is kept.

    Args:
        system: the model so far. If it has been measured before, it holds the last estimate.
        surface: v, as it was loaded for the measurement.
        measured: the rows, as `effective_channels` gives them.

    Returns:
        A ratio of powers, at most 1.
    """
    first = not system.measured_surface.size
    modelled = surface if first else surface - system.measured_surface
    so_far = 1.0 if first else system.ris_user_error
    reach = squared_modulus(system.bs_ris_channel * modelled[..., None, :]).sum()
    at_unit_error = reach * ris_user_variance(system, relative_power=1.0).sum()
    found = squared_modulus(unforeseen(system, surface, measured)).sum()
    return float(found / at_unit_error) if found < so_far * at_unit_error else so_far


def known_after(
    system: System, surface: Array, measured: Array, pilot_error: float, stated: Errors
) -> System:
    """The system whose users' rows through `surface` are the measured ones.

    If the surface is kept, a later measurement repeats the first. The two are then averaged, and
    their difference shows the real noise: the error of a mean of two independent estimates has a
    quarter of the power of their difference.

    Args:
        system: the model so far.
        surface: v, as it was loaded for the measurement.
        measured: the rows, as `effective_channels` gives them.
        pilot_error: the power of each entry's noise, over the mean power of that row's entries.
        stated: the scenario's errors. If it has none, the measurement suggests one.
    """
    if not keeps_surface(system) and (
        stated.ris_user_db is stated.bs_ris_db is stated.phase_deg is None
    ):
        system = replace(system, ris_user_error=_apparent_error(system, surface, measured))
    measured = in_models_phase(system, surface, measured)
    correction = unforeseen(system, surface, measured)
    if keeps_surface(system) and system.measured_surface.size:
        correction = correction / 2
        errors = squared_modulus(correction).sum(axis=-1) / squared_modulus(measured).sum(axis=-1)
        pilot_error = max(pilot_error / 2, float(errors.max()))
    return replace(
        system,
        direct_channel=system.with_direct_link(correction.conj()),
        measured_surface=surface,
        pilot_error=pilot_error,
    )


def retuned(system: System, design: Design, known: System, phase_bits: int | None) -> Design:
    """The design, corrected for what has been measured.

    Args:
        system: the model that the design was made for.
        design: as it was loaded for the measurement.
        known: that model, as it is `known_after` the measurement.
        phase_bits: to which the design was rounded, if it was. It stays on those levels.

    Raises:
        InfeasibleError: if the budget cannot serve the users through the measured channels.
    """
    if phase_bits is not None:
        known = replace(known, states=np.exp(2j * np.pi * np.arange(2**phase_bits) / 2**phase_bits))
    corrected = _as_intended(system, design)
    if not keeps_surface(system):
        corrected = _with_surface_turned(system, corrected, known)
    patterns = zip(known.each_pattern(design.patterns), corrected.each_pattern(), strict=True)
    return Design.sequence(
        [solve_beamformers_again(_affordable_margin(own, each), each) for own, each in patterns]
    )


def is_settled(known: System, design: Design) -> bool:
    """Whether the model's error over the turn is below what another measurement would leave."""
    for own, each in zip(known.each_pattern(design.patterns), design.each_pattern(), strict=True):
        of_turn = _unforeseen_power(replace(own, pilot_error=0.0), each)
        of_pilots = _unforeseen_power(replace(own, measured_surface=each.surface), each)
        if (of_turn > np.maximum(of_pilots, known.user_noise)).any():
            return False
    return True


def _as_intended(system: System, design: Design) -> Design:
    """With the first round's signal, so that what one round gives up the next can take back."""
    beams = design.intended_beams if design.intended_beams.size else beams_of(design)
    beamformers, sensing = np.split(beams, [system.users], axis=-1)
    covariance = sensing @ adjoint(sensing)
    return replace(
        design, beamformers=beamformers, sensing_covariance=covariance, intended_beams=beams
    )


def _with_surface_turned(system: System, design: Design, known: System) -> Design:
    """A receiver that assumed the working phases as they were set is told of the turn.

    Any other goes on assuming what it did.
    """
    # A first round is bound to be followed by another, so its margin costs nothing in the end.
    margin = _margin_per_effect(known) if system.measured_surface.size else 0.0
    turned = with_leaks_cancelled(known, design, harmless_leaks(system, design), margin)
    working = system.working
    if not np.allclose(design.assumed_surface[..., working], design.surface[..., working]):
        return turned
    assumed = np.where(working, turned.surface, design.assumed_surface)
    return replace(turned, assumed_surface=assumed)


def _margin_per_effect(system: System) -> float:
    """The users' margin for a change of the surface, over the power that the change moves."""
    error = system.ris_user_error + system.bs_ris_error + system.phase_error**2
    rare = -np.log(system.outage)  # the quantile of an exponential power, over its mean
    return float(2 * (system.sinr_threshold + 1) * rare * error)  # as `_with_margin` asks


def _affordable_margin(system: System, design: Design) -> System:
    """An exact system whose users ask for the largest margin that the budget bears."""
    spread = _unforeseen_power(system, design)
    for halvings in range(_MOST_HALVINGS):
        guarded = _with_margin(system, spread / 2**halvings)
        if needed_share(guarded, design.surface) < _MOST_FOR_USERS:
            return guarded
    return system.without_errors()


def _unforeseen_power(system: System, design: Design) -> Array:
    """The power ‖e L‖² in W that each user hears through its row's error e, but for the outage."""
    rows = perturbed_rows(system, design.surface, system.random("retuning"), _DRAWS)
    heard = (rows - effective_channels(system, design.surface)) @ design.signal
    return np.quantile(squared_modulus(heard).sum(axis=-1), 1 - system.outage, axis=0)


def _with_margin(system: System, spread: Array) -> System:
    r"""An exact system whose SINRs imply the true ones, if errors add at most `spread` (user,).

    By the triangle inequality, a user with the wanted amplitude a, the interference I and the noise
    N is served if :math:`|a| \ge \sqrt{\gamma (I + N)} + \sqrt{(\gamma + 1) s}`. For any β > 0,
    that follows from

    .. math:: |a|^2 \ge (1 + \beta) \gamma \left(I + N + \frac{\gamma + 1}{\beta \gamma} s\right),

    which is an SINR constraint with a higher threshold and more noise.
    """
    if not spread.any():
        return system.without_errors()
    threshold = system.sinr_threshold
    added = (threshold + 1) / threshold * spread / system.user_noise
    slack = min(float(np.sqrt(added.max())), 1.0)  # β; the best is √added if nothing interferes
    weaker = (1 + added / slack)[:, None] ** -0.5  # more noise at a user is a weaker channel
    return replace(
        system.without_errors(),
        ris_user_channel=system.ris_user_channel * weaker,
        direct_channel=system.direct_channel * weaker,
        sinr_threshold=threshold * (1 + slack),
    )
