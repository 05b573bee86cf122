r"""The errors of the channels that a design is made from: imperfect channel state information.

The channels in a `System` are those that the designer knows. The true ones are

.. math:: h_k + e_k, \qquad (H + E) \operatorname{diag}(e^{j\theta}).

The entries of :math:`e_k` and :math:`E` are independent and circular Gaussian. Their power is
`ris_user_error` times the mean power of that user's entries, and `bs_ris_error` times that of the
entries of H. A working element's :math:`\theta` is Gaussian with the deviation `phase_error`, and a
faulty one's is zero. Every signal passes through :math:`H \operatorname{diag}(v)`, so an error of
the phases is one of the columns of H. The direct link's error is like :math:`e_k`, with
`direct_error`. Every pattern of a sequence meets the same errors.

If the values of a real surface's faults were never measured, they are one more error of the users'
channels: each draw then has fresh ones.
"""

from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.model.communication import effective_channels
from faultyris.model.faults import draw_fault_values, fault_moments
from faultyris.model.streams import complex_normal
from faultyris.model.system import System


def ris_user_variance(system: System, relative_power: float | None = None) -> Array:
    """The variance of each entry of e_k, (user,), at the system's error or at `relative_power`."""
    error = system.ris_user_error if relative_power is None else relative_power
    return error * squared_modulus(system.ris_user_channel).mean(axis=1)


def bs_ris_variance(system: System) -> float:
    """The variance of each entry of E."""
    return system.bs_ris_error * float(squared_modulus(system.bs_ris_channel).mean())


def direct_variance(system: System) -> Array:
    """The variance of each entry of the direct link's error, (user,)."""
    if not system.direct_channel.size:
        return np.zeros(system.users)
    return system.direct_error * squared_modulus(system.direct_channel).mean(axis=-1)


def fault_value_variance(system: System) -> Array:
    """The variance of each entry of v about `with_mean_faults`, (element,). Zero if it is known."""
    return system.faulty * system.fault_values_drawn * fault_moments(system)[1]


def with_mean_faults(system: System, surface: Array) -> Array:
    """`surface` (..., element), with the mean in place of each fault value that is only drawn."""
    return np.where(system.faulty & system.fault_values_drawn, fault_moments(system)[0], surface)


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
    errors, direct = draw_errors(system, random, 1), system.direct_channel
    if system.direct_error and direct.size:
        direct = direct + _direct_errors(system, random, 1)[0]
    return replace(
        system.without_errors(),
        direct_channel=direct,
        bs_ris_channel=(system.bs_ris_channel + errors.bs_ris[0]) * errors.phasors[0],
        ris_user_channel=system.ris_user_channel + errors.ris_user[0],
    )


def perturbed_rows(
    system: System, surface: Array, random: np.random.Generator, count: int
) -> Array:
    """Draws of `effective_channels` under the errors, each user's with its exact distribution.

    Args:
        system: gives the known channels and their errors.
        surface: v, (element,) or (pattern, element), with the faulty elements as they really are.
        random: the source of the errors.
        count: of the draws.

    Returns:
        (count, user, antenna), or (count, pattern, user, antenna).
    """
    surfaces = np.atleast_2d(surface)
    if system.measured_surface.size:
        rows = _about_measurement(system, surfaces, random, count)
    else:
        rows = _about_model(system, surfaces, random, count)
    return rows if surface.ndim == 2 else rows[:, 0]


def _about_model(system: System, surfaces: Array, random: np.random.Generator, count: int) -> Array:
    if system.fault_values_drawn:
        fresh = draw_fault_values(system, random, count, 1, system.elements)
        surfaces = np.where(system.faulty, fresh, surfaces)
    columns = system.with_direct_link(_reflected(system, surfaces, random, count))
    if system.direct_error and system.direct_channel.size:
        columns = columns + _direct_errors(system, random, count)[:, None]
    return columns.conj()


def _about_measurement(
    system: System, surfaces: Array, random: np.random.Generator, count: int
) -> Array:
    """The measurement holds all that the errors, and the faults, did at its own surface."""
    measured = effective_channels(system, system.measured_surface)
    power = squared_modulus(measured).mean(axis=-1, keepdims=True)
    change = _reflected(system, surfaces - system.measured_surface, random, count).conj()
    noise = np.sqrt(system.pilot_error * power) * complex_normal(random, *change.shape)
    return measured + change + noise


def _direct_errors(system: System, random: np.random.Generator, count: int) -> Array:
    """(count, user, antenna)."""
    white = complex_normal(random, count, system.users, system.antennas)
    return np.sqrt(direct_variance(system))[..., None] * white


def _reflected(system: System, surfaces: Array, random: np.random.Generator, count: int) -> Array:
    """Draws of the true H diag(v) h_k, (count, pattern, user, antenna), for v (..., element).

    E is never formed. For fields x and x' on the surface, E x is white over the antennas, and its
    covariance with E x' is the variance of E times x'ᴴ x. That leaves out only how one user's draw
    goes with another's.
    """
    channel = system.ris_user_channel[None]
    if system.ris_user_error:
        deviation = np.sqrt(ris_user_variance(system))[:, None]
        channel = channel + deviation * complex_normal(random, count, *channel.shape[1:])
    turned = surfaces * draw_phasors(system, random, count)[:, None]
    fields = channel[:, :, None] * turned[:, None]  # (count, user, pattern, element)
    shape = (count, *fields.shape[1:3], system.antennas)
    columns = np.broadcast_to(system.at_array(fields), shape)
    if system.bs_ris_error:
        powers, modes = np.linalg.eigh(bs_ris_variance(system) * fields @ adjoint(fields))
        factor = modes * np.sqrt(np.maximum(powers, 0))[..., None, :]
        columns = columns + factor @ complex_normal(random, *shape)
    return columns.swapaxes(1, 2)
