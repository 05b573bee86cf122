"""What every objective provides, and a check of its gradient."""

from abc import ABC, abstractmethod

import numpy as np

from faultyris.arrays import Array, inner
from faultyris.model.streams import complex_normal


class Objective(ABC):
    """What a descent minimises. A new one needs only `__call__`.

    The other methods serve the misspecified bounds, which depend on the pseudo-true angles. Those
    are tracked from one iterate to the next, and now and then verified by a global search.

    Attributes:
        headroom: a descent starts with every SINR this share above γ at least. An objective that
            wants more than γ needs some, since its slope by a surplus of zero is zero.
    """

    headroom = 0.0

    @abstractmethod
    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        """A positive value, infinite where it is undefined, and its gradients by v and by L.

        An objective that tracks nothing should also take several designs at once, on leading axes.

        Args:
            surface: v, (pattern, element).
            signal: L in √W, (pattern, antenna, column), with L Lᴴ = Rx.
        """

    def accept(self) -> Array | None:
        """The design last passed in has become the iterate. Returns what is tracked, or None."""
        return None

    def verify(self, surface: Array, signal: Array, tracked: Array) -> bool:
        """Whether the value at this iterate is the real one. `tracked` came from `accept`."""
        return True

    def restart(self, surface: Array, signal: Array) -> None:  # noqa: B027 - few track anything
        """Start tracking afresh from this design."""


class ModifiedObjective(Objective):
    """An objective that is built on another, and tracks whatever that one tracks."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective

    def accept(self) -> Array | None:
        return self.objective.accept()

    def verify(self, surface: Array, signal: Array, tracked: Array) -> bool:
        return self.objective.verify(surface, signal, tracked)

    def restart(self, surface: Array, signal: Array) -> None:
        self.objective.restart(surface, signal)


def check_gradient(
    objective: Objective, surface: Array, signal: Array, step: float = 1e-5
) -> tuple[float, float]:
    """How far an objective's gradients by v and by L are from finite differences.

    Each is compared, along one random direction, with a central difference of fourth order.

    Args:
        objective: it is restarted at this design.
        surface: v, (pattern, element).
        signal: L in √W, (pattern, antenna, column).
        step: of the differences, relative to the size of v or L.

    Returns:
        The two relative errors. A right gradient gives about 10⁻⁶ or less.

    Examples:
        >>> import faultyris
        >>> from faultyris.schemes.gradient.objectives.crb import Crb
        >>> from faultyris.schemes.gradient.starts import ranked_starts
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> start = ranked_starts(system, [np.ones(system.elements)])[0]
        >>> max(check_gradient(Crb(system), start.surface, start.signal)) < 1e-6
        True
    """
    random = np.random.default_rng(0)
    objective.restart(surface, signal)
    _, by_surface, by_signal = objective(surface, signal)

    def direction_for(array: Array) -> Array:
        direction = complex_normal(random, *array.shape)
        return direction * (np.linalg.norm(array) / np.linalg.norm(direction))

    def error(move_surface: Array, move_signal: Array) -> float:
        values = np.array(
            [
                objective(surface + t * move_surface, signal + t * move_signal)[0]
                for t in step * np.array([-2, -1, 1, 2])
            ]
        )
        measured = (8 * (values[2] - values[1]) - (values[3] - values[0])) / (12 * step)
        claimed = inner(by_surface, move_surface) + inner(by_signal, move_signal)
        if measured == claimed == 0:
            return 0.0
        return float(abs(claimed - measured) / max(abs(claimed), abs(measured)))

    return (
        error(direction_for(surface), np.zeros_like(signal)),
        error(np.zeros_like(surface), direction_for(signal)),
    )
