"""What the users receive, and whether a design keeps its constraints."""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus, trace
from faultyris.model.states import distance_from_allowed
from faultyris.model.system import Design, System
from faultyris.units import from_db, to_db

# A design passes if it misses a constraint by no more than this. The first is far below what a
# link can notice; the others allow for a solver's last digits, or a file in single precision.
SINR_TOLERANCE_DB = 0.01
RELATIVE_TOLERANCE = 1e-6


def effective_channels(system: System, surface: Array) -> Array:
    r"""Each user's effective channel from the base station's antennas, through the surface.

    .. math:: \bar h_k = v^H \operatorname{diag}(h_k^H) H^H

    This is eq. (9) of arXiv:2505.17970. A direct link adds the conjugate of row k of Hd.
    `user_rows` is another name for this function.

    Args:
        system: gives H, h_k and Hd.
        surface: v, (..., element), with the faulty elements as they really are.

    Returns:
        (..., user, antenna), as linear amplitude gains. User k hears `rows[k] @ x`.

    Examples:
        >>> import faultyris
        >>> import numpy as np
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> faultyris.effective_channels(system, system.realise(np.ones(system.elements))).shape
        (4, 32)
    """
    reflected = system.ris_user_channel * np.asarray(surface)[..., None, :]
    return system.with_direct_link(system.at_array(reflected)).conj()


user_rows = effective_channels  # its other public name


def sinr(system: System, design: Design) -> Array:
    """Each user's SINR, eq. (15). The sensing signal counts as interference.

    Under a sequence it is that of the user's worst pattern.

    Returns:
        (user,), linear.
    """
    ratios = sinr_through(system, design, effective_channels(system, design.surface))
    return np.atleast_2d(ratios).min(axis=0)


def sinr_through(system: System, design: Design, rows: Array) -> Array:
    """The SINRs (..., [pattern,] user) through the channels (..., [pattern,] user, antenna)."""
    received = squared_modulus(rows @ design.beamformers)
    wanted = np.diagonal(received, axis1=-2, axis2=-1)
    crosstalk = received.sum(axis=-1, where=~np.eye(system.users, dtype=bool))
    sensing = np.diagonal(rows @ design.sensing_covariance @ adjoint(rows), axis1=-2, axis2=-1)
    return wanted / (crosstalk + np.maximum(sensing.real, 0) + system.user_noise)


def meets_threshold(system: System, ratios: Array) -> Array:
    """Whether each linear SINR is at the threshold, or within `SINR_TOLERANCE_DB` below it."""
    return ratios >= system.sinr_threshold * from_db(-SINR_TOLERANCE_DB)


@dataclass(frozen=True, eq=False)
class Feasibility:
    """The constraints of P1, problem (29), recomputed from a design, at its worst pattern."""

    sinr: Array  #: linear, (user,)
    sinr_met: Array  #: bool, (user,)
    power: float  #: tr(Rx), in W
    #: The largest distance of a working element from modulus 1 or, with states, from a state.
    modulus_error: float
    violations: tuple[str, ...]


def check_feasibility(system: System, design: Design) -> Feasibility:
    """Check constraints (29b) to (29e) on the design exactly as it is.

    On a surface with states, (29e) asks each working element to be on one. Nothing is rounded.
    """
    ratios = sinr(system, design)
    met = meets_threshold(system, ratios)
    power = float(trace(design.covariance).real.max())
    distances = distance_from_allowed(system.allowed_states, design.surface)
    distances = np.atleast_2d(distances).max(axis=0)[system.working]
    modulus_error = float(distances.max())
    fault_error = np.abs(design.surface - system.realise(design.surface)).max()
    lowest_eigenvalue = np.linalg.eigvalsh(design.sensing_covariance).min()

    violations = []
    if not met.all():
        violations.append(
            f"{(~met).sum()} of {system.users} users are below the SINR threshold "
            f"(worst {to_db(ratios.min()):.2f} dB)"
        )
    if not power <= system.power_budget * (1 + RELATIVE_TOLERANCE):
        violations.append(f"power {power:.6g} W exceeds the budget of {system.power_budget:.6g} W")
    if not modulus_error <= RELATIVE_TOLERANCE and system.has_states:
        violations.append(
            f"{(distances > RELATIVE_TOLERANCE).sum()} of {len(distances)} working elements are "
            f"on none of the {system.allowed_states.shape[-1]} states "
            f"(the worst is {modulus_error:.2g} away)"
        )
    elif not modulus_error <= RELATIVE_TOLERANCE:
        violations.append(f"a working element is off unit modulus by {modulus_error:.2g}")
    if not fault_error <= RELATIVE_TOLERANCE:
        violations.append("a faulty element does not hold its fault value")
    if not lowest_eigenvalue >= -RELATIVE_TOLERANCE * system.power_budget:
        violations.append("the sensing covariance is not positive semidefinite")
    return Feasibility(ratios, met, power, modulus_error, tuple(violations))
