r"""The errors of the channels that a design is made from: imperfect channel state information.

The channels in a `System` are those that the designer knows. The true ones are

.. math:: h_k + e_k, \qquad (H + E) \operatorname{diag}(e^{j\theta}).

The entries of :math:`e_k` and :math:`E` are independent and circular Gaussian. Their power is
`ris_user_error` times the mean power of that user's entries, and `bs_ris_error` times that of the
entries of H. A working element's :math:`\theta` is Gaussian with the deviation `phase_error`, and a
faulty one's is zero. Every signal passes through :math:`H \operatorname{diag}(v)`, so an error of
the phases is one of the columns of H. The direct link is taken as known.
"""

from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array, squared_modulus
from faultyris.model.communication import effective_channels
from faultyris.model.streams import complex_normal
from faultyris.model.system import System


def ris_user_variance(system: System, relative_power: float | None = None) -> Array:
    """The variance of each entry of e_k, (user,), at the system's error or at `relative_power`."""
    error = system.ris_user_error if relative_power is None else relative_power
    return error * squared_modulus(system.ris_user_channel).mean(axis=1)


def bs_ris_variance(system: System) -> float:
    """The variance of each entry of E."""
    return system.bs_ris_error * float(squared_modulus(system.bs_ris_channel).mean())


@dataclass(frozen=True, eq=False)
class ErrorDraws:
    """Draws of the errors. One that is not set has a first axis of length 1, which broadcasts.

    Attributes:
        ris_user: e_k, (draw, user, element).
        bs_ris: E, (draw, antenna, element).
        phasors: exp(jθ), (draw, element); 1 at a faulty element.
    """

    ris_user: Array
    bs_ris: Array
    phasors: Array


def draw_errors(system: System, random: np.random.Generator, count: int) -> ErrorDraws:
    """`count` independent draws of the system's errors."""

    def added(variance: Array | float, shape: tuple[int, ...]) -> Array:
        if not np.any(variance):
            return np.zeros((1, *shape), dtype=complex)
        return np.sqrt(variance) * complex_normal(random, count, *shape)

    return ErrorDraws(
        ris_user=added(ris_user_variance(system)[:, None], system.ris_user_channel.shape),
        bs_ris=added(bs_ris_variance(system), system.bs_ris_channel.shape),
        phasors=draw_phasors(system, random, count),
    )


def draw_phasors(system: System, random: np.random.Generator, count: int) -> Array:
    """exp(jθ), (count, element), or ones of shape (1, element) if the phases have no error."""
    if not system.phase_error:
        return np.ones((1, system.elements), dtype=complex)
    turns = system.phase_error * random.standard_normal((count, system.elements))
    return np.exp(1j * turns * system.working)


def perturbed(system: System, random: np.random.Generator) -> System:
    """One world that could be the true one: the system with one draw of its errors in its channels.

    The result has no errors of its own. It gives a design's true SINR, and its true echo.
    """
    errors = draw_errors(system, random, 1)
    return replace(
        system.without_errors(),
        bs_ris_channel=(system.bs_ris_channel + errors.bs_ris[0]) * errors.phasors[0],
        ris_user_channel=system.ris_user_channel + errors.ris_user[0],
    )


def perturbed_rows(
    system: System, surface: Array, random: np.random.Generator, count: int
) -> Array:
    """Draws of `effective_channels` under the errors, each user's with its exact distribution.

    E is never formed: for a given field x on the surface, E x is white with the variance of E times
    ‖x‖². That leaves out only how one user's draw goes with another's.

    Args:
        system: gives the known channels and their errors.
        surface: v, (element,), with the faulty elements as they really are.
        random: the source of the errors.
        count: of the draws.

    Returns:
        (count, user, antenna).
    """
    if not system.measured_surface.size:
        return system.with_direct_link(_reflected(system, surface, random, count)).conj()
    # The measurement holds all that the errors did at its own surface.
    measured = effective_channels(system, system.measured_surface)
    deviation = np.sqrt(system.pilot_error * squared_modulus(measured).mean(axis=1, keepdims=True))
    change = _reflected(system, surface - system.measured_surface, random, count).conj()
    return measured + change + deviation * complex_normal(random, *change.shape)


def _reflected(system: System, surface: Array, random: np.random.Generator, count: int) -> Array:
    """Draws of the true H diag(v) h_k, (count, user, antenna)."""
    channel = system.ris_user_channel
    if system.ris_user_error:
        deviation = np.sqrt(ris_user_variance(system))[:, None]
        channel = channel + deviation * complex_normal(random, count, *channel.shape)
    fields = channel * (surface * draw_phasors(system, random, count))[:, None, :]
    shape = (count, system.users, system.antennas)
    columns = np.broadcast_to(system.at_array(fields), shape)
    if system.bs_ris_error:
        deviation = np.sqrt(bs_ris_variance(system)) * np.linalg.norm(fields, axis=-1)
        columns = columns + deviation[..., None] * complex_normal(random, *shape)
    return columns
