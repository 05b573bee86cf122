"""Rician and geometric channels with path loss, and the gain of the target's echo."""

import numpy as np

from faultyris.arrays import Array
from faultyris.model.geometry import angles_towards, steering
from faultyris.model.streams import complex_normal, in_element_order, stream
from faultyris.scenario.schema import REFERENCE_DISTANCE_M, Scenario
from faultyris.units import from_db

SPEED_OF_LIGHT = 299_792_458.0  # m/s


def bs_ris_channel(scenario: Scenario, positions: Array, trial: int) -> Array:
    """H, the paper's H_BR under eq. (5): Rician, with a far-field line of sight of rank one.

    The base station is a uniform line array along x. With `channel.bs_ris_paths` the channel is
    geometric: the line of sight is one of that many plane waves, and the others share the
    scattered power. Its rank is then at most that number.

    Args:
        scenario: gives the geometry, the path loss, the K-factor and the seed.
        positions: of the elements, (element, 2), in wavelengths.
        trial: the number of the draw.

    Returns:
        (antenna, element): ratios of amplitudes, with the path loss in them.

    Examples:
        >>> from faultyris.model.geometry import element_positions
        >>> positions = element_positions(10, 15, 0.5)
        >>> bs_ris_channel(Scenario(), positions, trial=0).shape
        (32, 150)
    """
    bs, ris, channel = scenario.bs, scenario.ris, scenario.channel
    offset = np.subtract(bs.position_m, ris.position_m)
    antenna_x = bs.spacing_wavelengths * (np.arange(bs.antennas) - (bs.antennas - 1) / 2)
    towards_surface = np.exp(2j * np.pi * antenna_x * offset[0] / np.linalg.norm(offset))
    direct = np.outer(towards_surface, steering(positions, angles_towards(offset)))
    amplitude = _path_amplitude(scenario, offset, channel.bs_ris_exponent)
    if channel.bs_ris_paths == 1:
        return amplitude * direct
    if channel.bs_ris_paths is None:
        random = stream(scenario.seed, trial, "bs-ris channel")
        scattered = in_element_order(complex_normal(random, ris.columns, ris.rows, bs.antennas)).T
    else:
        scattered = _plane_waves(
            scenario.seed, trial, channel.bs_ris_paths - 1, antenna_x, positions
        )
    return amplitude * _rician(direct, scattered, channel.bs_ris_k_factor)


def _plane_waves(seed: int, trial: int, count: int, antenna_x: Array, positions: Array) -> Array:
    """The sum of `count` paths, (antenna, element), with a mean power of 1 in each entry.

    Their gains are circular Gaussian. Their directions are uniform over the sphere at the array,
    and over the half in front of the surface. A larger count keeps the earlier paths.
    """
    gains = complex_normal(stream(seed, trial, "bs-ris path gains"), count) / np.sqrt(count)
    uniform = stream(seed, trial, "bs-ris path directions").uniform(-1, 1, (count, 3))
    along_array, height, bearing = uniform.T  # on a sphere, each coordinate is uniform
    at_array = np.exp(2j * np.pi * np.outer(antenna_x, along_array))
    angles = np.stack([np.arcsin(height), np.pi / 2 * bearing], axis=-1)
    return (at_array * gains) @ steering(positions, angles)


def ris_user_channel(scenario: Scenario, positions: Array, trial: int) -> Array:
    """h_k of eq. (5) for each user: Rician, with the line of sight a(φ) towards that user.

    Args:
        scenario: gives the geometry, the path loss, the K-factor and the seed.
        positions: of the elements, (element, 2), in wavelengths.
        trial: the number of the draw.

    Returns:
        (user, element): ratios of amplitudes, with the path loss in them.

    Examples:
        >>> from faultyris.model.geometry import element_positions
        >>> positions = element_positions(10, 15, 0.5)
        >>> ris_user_channel(Scenario(), positions, trial=0).shape
        (4, 150)
    """
    ris, channel = scenario.ris, scenario.channel
    rows = np.empty((scenario.users.count, ris.elements), dtype=complex)
    for user, offset in enumerate(user_positions(scenario, trial) - ris.position_m):
        random = stream(scenario.seed, trial, f"user {user} channel")
        scattered = in_element_order(complex_normal(random, ris.columns, ris.rows))
        direct = steering(positions, angles_towards(offset))
        amplitude = _path_amplitude(scenario, offset, channel.ris_user_exponent)
        rows[user] = amplitude * _rician(direct, scattered, channel.ris_user_k_factor)
    return rows


def user_positions(scenario: Scenario, trial: int) -> Array:
    """Where the users stand: uniform over a horizontal disc, each from a stream of its own.

    Args:
        scenario: gives the disc, the number of users and the seed.
        trial: the number of the draw.

    Returns:
        (user, 3): x, y and z in metres.

    Examples:
        >>> user_positions(Scenario(), trial=0)[:, 2].tolist()  # their heights
        [1.0, 1.0, 1.0, 1.0]
    """
    users = scenario.users
    places = np.tile(users.center_m, (users.count, 1))
    for user in range(users.count):
        area, turn = stream(scenario.seed, trial, f"user {user} position").random(2)
        bearing = 2 * np.pi * turn
        radius = users.radius_m * area**0.5  # the area within a radius is what is uniform
        places[user, :2] += radius * np.array([np.cos(bearing), np.sin(bearing)])
    return places


def target_amplitude(scenario: Scenario) -> float:
    """|α| of eq. (6) from the radar equation, |α|² = λ² σ / ((4π)³ d⁴).

    Args:
        scenario: gives the wavelength λ, the target's cross-section σ, and its distance d from
            the surface. The path from the base station to the surface is in H.

    Returns:
        A ratio of amplitudes.

    Examples:
        >>> round(20 * np.log10(target_amplitude(Scenario())))  # dB
        -128
    """
    wavelength = SPEED_OF_LIGHT / (scenario.channel.carrier_ghz * 1e9)
    distance = np.linalg.norm(np.subtract(scenario.target.position_m, scenario.ris.position_m))
    cross_section = from_db(scenario.target.rcs_dbsm)
    return float(wavelength * np.sqrt(cross_section / (4 * np.pi) ** 3) / distance**2)


def _path_amplitude(scenario: Scenario, offset: Array, exponent: float) -> float:
    """√(C₀ · (d/d₀)^−exponent) over an `offset` in metres, where C₀ is the gain at d₀."""
    distance = np.linalg.norm(offset) / REFERENCE_DISTANCE_M
    return float(np.sqrt(from_db(scenario.channel.reference_gain_db) * distance**-exponent))


def _rician(direct: Array, scattered: Array, k_factor: float) -> Array:
    """√(K/(1 + K)) · direct + √(1/(1 + K)) · scattered. K is linear, and may be infinite."""
    scattered_share = 1 / (1 + k_factor)
    return np.sqrt(1 - scattered_share) * direct + np.sqrt(scattered_share) * scattered
