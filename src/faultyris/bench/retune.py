r"""Correct a design from the users' channels, measured with that design loaded.

The measurement fixes the users' rows at one surface, and the model only has to say how they change
with a small turn. So whatever the model did not foresee joins the direct link, the phases are
turned to cancel the leaks, and the transmit signal is solved again, with a margin for what is still
not known: the pilots' noise, and the model's error over the turn.
"""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.model.channel_errors import perturbed_rows, ris_user_variance
from faultyris.model.communication import effective_channels
from faultyris.model.system import Design, System
from faultyris.schemes.adapt import solve_beamformers_again
from faultyris.schemes.leaks import beams_of, harmless_leaks, with_leaks_cancelled
from faultyris.schemes.least_power import needed_share

_DRAWS = 1000
_MOST_FOR_USERS = 0.9  # of the budget; a margin that asks for more is halved until it does not
_MOST_HALVINGS = 30


def unforeseen(system: System, surface: Array, measured: Array) -> Array:
    """The measured rows less the model's through `surface` (element,). Both are (user, antenna)."""
    return measured - effective_channels(system, surface)


def apparent_error(system: System, surface: Array, measured: Array) -> float:
    """The relative error in h_k that would explain a measurement, for a scenario that states none.

    A first measurement also holds the unknown values of the faults, which no turn touches. A later
    one shows the error over the last turn alone, unless the pilots' noise hides it. Both overstate
    the error, so the least estimate so far is kept.

    Args:
        system: the model so far. If it has been measured before, it holds the last estimate.
        surface: v, (element,), as it was loaded for the measurement.
        measured: (user, antenna), as `effective_channels` gives them.

    Returns:
        A ratio of powers, at most 1.
    """
    first = not system.measured_surface.size
    modelled = surface if first else surface - system.measured_surface
    so_far = 1.0 if first else system.ris_user_error
    reach = squared_modulus(system.bs_ris_channel * modelled).sum()
    at_unit_error = reach * ris_user_variance(system, relative_power=1.0).sum()
    found = squared_modulus(unforeseen(system, surface, measured)).sum()
    return float(found / at_unit_error) if found < so_far * at_unit_error else so_far


def calibrated(system: System, surface: Array, measured: Array, pilot_error: float) -> System:
    """The system whose users' rows through `surface` are the measured ones.

    Args:
        system: the model so far.
        surface: v, (element,), as it was loaded for the measurement.
        measured: (user, antenna), as `effective_channels` gives them.
        pilot_error: the power of each entry's noise, over the mean power of that user's entries.
    """
    return replace(
        system,
        direct_channel=system.with_direct_link(unforeseen(system, surface, measured).conj()),
        measured_surface=surface,
        pilot_error=pilot_error,
    )


def retuned(system: System, design: Design, known: System) -> Design:
    """The design, corrected for what has been measured.

    A receiver that assumed the working phases as they were set is told of the turn. Any other goes
    on assuming what it did.

    Args:
        system: the model that the design was made for.
        design: as it was loaded for the measurement.
        known: the `calibrated` system.

    Raises:
        InfeasibleError: if the budget cannot serve the users through the measured channels.
    """
    intended = _as_intended(system, design)
    # A first round is bound to be followed by another, so its margin costs nothing in the end.
    doubt = _margin_per_effect(known) if system.measured_surface.size else 0.0
    turned = with_leaks_cancelled(known, intended, harmless_leaks(system, intended), doubt)
    working = system.working
    if np.allclose(design.assumed_surface[working], design.surface[working]):
        assumed = np.where(working, turned.surface, design.assumed_surface)
        turned = replace(turned, assumed_surface=assumed)
    return solve_beamformers_again(_affordable_margin(known, turned), turned)


def is_settled(known: System, design: Design) -> bool:
    """Whether the model's error over the turn is below what another measurement would leave."""
    of_turn = _unforeseen_power(replace(known, pilot_error=0.0), design)
    of_pilots = _unforeseen_power(replace(known, measured_surface=design.surface), design)
    return bool((of_turn <= np.maximum(of_pilots, known.user_noise)).all())


def _as_intended(system: System, design: Design) -> Design:
    """With the first round's signal, so that what one round gives up the next can take back."""
    beams = design.intended_beams if design.intended_beams.size else beams_of(design)
    beamformers, sensing = np.split(beams, [system.users], axis=1)
    covariance = sensing @ adjoint(sensing)
    return replace(
        design, beamformers=beamformers, sensing_covariance=covariance, intended_beams=beams
    )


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
