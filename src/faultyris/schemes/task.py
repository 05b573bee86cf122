"""The one signature of every scheme: a function from a task to a design."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from faultyris.arrays import Array, adjoint
from faultyris.errors import InputError
from faultyris.model.communication import RELATIVE_TOLERANCE
from faultyris.model.system import Design, System
from faultyris.scenario.solver import Solver

#: The warning for a user's scheme whose design has `assumed_by_default`.
ASSUMED_BY_DEFAULT = (
    "The receiver is taken to assume the phases of the scheme perfect, and this scheme sets "
    "others, so its bounds can be far too low or too high. Say what the receiver assumes: "
    "task.design(..., assumed_surface=v) for your own phases v, or "
    "assumed_surface=task.reference('perfect').surface to keep these numbers."
)


@dataclass(frozen=True, eq=False)
class Task:
    """What a scheme is given. A scheme is any function from a task to a `Design`.

    Attributes:
        system: The trial's channels, faults, angles and budgets. It is the scheme's own copy.
            ``system.random(name)`` is a generator that is seeded by the trial and the name.
        settings: The scenario's ``solver`` section.
        reference: ``reference(name)`` is a built-in scheme's design for the same system. It costs
            nothing for ``"perfect"``, or for a scheme that is in the same sweep.
    """

    system: System
    settings: Solver
    reference: Callable[[str], Design]

    def design(
        self,
        surface: ArrayLike,
        beamformers: ArrayLike | None = None,
        sensing_covariance: ArrayLike | None = None,
        assumed_surface: ArrayLike | None = None,
        fault_aware: bool = False,
    ) -> Design:
        """The design that a scheme returns.

        Entries of `surface` at faulty elements are replaced by what those elements really do.
        Nothing else is changed: a working element that is off unit modulus, or off the surface's
        states, is reported as a violation. If ``system.patterns`` is more than 1, every array has
        a leading axis of that length.

        Args:
            surface: v, (element,), complex. The surface applies its conjugate.
            beamformers: W, (antenna, user), in √W. None stands for zeros.
            sensing_covariance: Rs, (antenna, antenna), Hermitian, in W. None stands for zeros.
            assumed_surface: v as the receiver assumes it, (element,), faulty elements included.
                If the receiver is told of your phases, give the ones that you command. None is
                the paper's receiver, which assumes ``reference("perfect").surface``; if the
                working elements have other phases, the result then has a warning.
            fault_aware: Whether the receiver knows the faults, and subtracts the scatterer's echo.
                It then assumes the faulty elements as they are, whatever `assumed_surface` holds
                there. With no `assumed_surface`, it assumes `surface`. On a calibration, which has
                no fault-free design, that is the receiver unless `assumed_surface` is given.

        Returns:
            The checked arrays as a `Design`.

        Raises:
            InputError: if an array has another shape, or is not finite.

        Examples:
            >>> import numpy as np
            >>> import faultyris
            >>> def mirror(task):
            ...     system = task.system
            ...     v = np.ones(system.elements)
            ...     covariance = np.eye(system.antennas) * system.power_budget / system.antennas
            ...     return task.design(v, sensing_covariance=covariance, assumed_surface=v)
            >>> scores = faultyris.design({"users.count": 0, "faults.count": 0}, mirror).evaluation
            >>> round(scores.mcrb / scores.fault_aware_crb, 4)  # no faults, so no mismatch
            1.0
        """
        arrays = (beamformers, sensing_covariance)
        if assumed_surface is None and (fault_aware or self.system.element_states.size):
            assumed_surface, fault_aware = surface, True
        if assumed_surface is not None:
            return assemble(self.system, surface, assumed_surface, *arrays, bool(fault_aware))
        made = assemble(self.system, surface, self.reference("perfect").surface, *arrays)
        return replace(made, assumed_by_default=assumes_other_phases(self.system, made))


def assumes_other_phases(system: System, design: Design) -> bool:
    """Whether the receiver is wrong about the working elements, beyond a common factor.

    Such a factor is taken up by the target's unknown gain.
    """
    actual = design.surface[..., system.working]
    assumed = design.assumed_surface[..., system.working]
    lengths = np.linalg.norm(actual) * np.linalg.norm(assumed)
    return bool(abs(np.vdot(assumed, actual)) < (1 - RELATIVE_TOLERANCE) * lengths)


def assemble(
    system: System,
    surface: ArrayLike,
    assumed_surface: ArrayLike,
    beamformers: ArrayLike | None,
    sensing_covariance: ArrayLike | None,
    fault_aware: bool = False,
) -> Design:
    """A design from plain arrays, with their shapes checked. None stands for zeros."""
    antennas, patterns = system.antennas, (system.patterns,) * (system.patterns > 1)
    _require_patterns(system, surface)
    surface = checked_array("surface", surface, (*patterns, system.elements))
    assumed = checked_array("assumed_surface", assumed_surface, surface.shape)
    covariance = checked_covariance("sensing_covariance", sensing_covariance, antennas, patterns)
    return Design(
        surface=system.realise(surface),
        # In the paper's echo, the target is seen through the working elements alone.
        assumed_surface=assumed * system.working if fault_aware else assumed,
        beamformers=checked_array("beamformers", beamformers, (*patterns, antennas, system.users)),
        sensing_covariance=covariance,
        fault_aware=fault_aware,
    )


def _require_patterns(system: System, surface: ArrayLike) -> None:
    """A surface that fits but for its number of patterns gets a message that names the key."""
    *leading, last = np.shape(np.array(surface, dtype=object)) or (0,)
    given = leading[0] if leading else 1
    if last == system.elements and len(leading) < 2 and given != system.patterns:
        wanted = (*(system.patterns,) * (system.patterns > 1), last)
        raise InputError(
            f"surface: has shape {(*leading, last)}; it must be {wanted}, "
            f"as sensing.patterns is {system.patterns}"
        )


def checked_design(system: System, design: object) -> Design:
    """What any scheme returns passes through here, so none can move a faulty element."""
    if not isinstance(design, Design):
        raise InputError(
            f"a scheme must return task.design(surface, beamformers, sensing_covariance), "
            f"not {type(design).__name__}"
        )
    arrays = (design.surface, design.assumed_surface, design.beamformers, design.sensing_covariance)
    checked = assemble(system, *arrays, bool(design.fault_aware))
    return replace(
        checked,
        stop_reason=str(design.stop_reason),
        assumed_by_default=bool(design.assumed_by_default)
        and assumes_other_phases(system, checked),
        objective_history=np.array(design.objective_history, dtype=float).ravel(),
        mcrb_history=np.array(design.mcrb_history, dtype=float).ravel(),
    )


def checked_covariance(
    name: str, value: ArrayLike | None, size: int, leading: tuple[int, ...] = ()
) -> Array:
    """As `checked_array`, for square matrices that must be Hermitian."""
    matrix = checked_array(name, value, (*leading, size, size))
    if np.abs(matrix - adjoint(matrix)).max() > RELATIVE_TOLERANCE * np.abs(matrix).max():
        raise InputError(f"{name}: must be Hermitian")
    return matrix


def checked_array(name: str, value: ArrayLike | None, shape: tuple[int, ...]) -> Array:
    """A complex copy, or zeros for None. Raises InputError, naming it, unless it fits."""
    try:
        array = np.zeros(shape, dtype=complex) if value is None else np.array(value, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be an array of numbers, of shape {shape}") from None
    if array.shape != shape:
        raise InputError(f"{name}: has shape {array.shape}; it must be {shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name}: holds NaN or infinity; every entry must be finite")
    return array
