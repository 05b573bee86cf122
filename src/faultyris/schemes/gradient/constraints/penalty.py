"""An objective with the outage constraints, and a floor on the echo, folded into it."""

import numpy as np

from faultyris.arrays import Array
from faultyris.model.system import System
from faultyris.schemes.gradient.constraints.shortfall import AIMED_SHARE, MARGIN, Shortfall
from faultyris.schemes.gradient.objectives.base import ModifiedObjective, Objective
from faultyris.schemes.gradient.objectives.signal import EchoEnergy

_ECHO_WEIGHT = 10.0  # the echo then ends within a few per cent of its floor
# exp(p) is taken as (1 + p/n)ⁿ, which cannot overflow far from the constraints.
_SOFTNESS = 20


class Penalised(ModifiedObjective):
    r"""An objective times the exponential of a penalty, so that a descent adds the two logarithms.

    With :math:`c_k` the users' `Shortfall`, and e the log of the floor over the echo's energy,
    the penalty is that of the augmented Lagrangian method,

    .. math:: \frac{\rho}{2} \sum_k \max(0, c_k + \lambda_k / \rho)^2 + 5 \max(0, e)^2.

    In a sequence, the first term is a mean over the patterns.

    Args:
        system: has errors.
        objective: what to minimise.
        echo_floor: in the units of `EchoEnergy`.
        weight: ρ at first.
    """

    headroom = MARGIN

    def __init__(
        self, system: System, objective: Objective, echo_floor: float, weight: float
    ) -> None:
        super().__init__(objective)
        self.weight, self._echo_floor = weight, echo_floor
        self._outage, self._shortfall = system.outage, Shortfall(system)
        self._echo = EchoEnergy(system)
        self._multipliers, self._deviations = np.zeros((2, system.users))

    def aim_at_outage(self, surface: Array, signal: Array) -> None:
        """Make a shortfall of zero mean the outage that is aimed at, near this design."""
        self._deviations = self._shortfall.deviations(surface, signal, AIMED_SHARE * self._outage)

    def update(self, surface: Array, signal: Array) -> float:
        """Learn the multipliers from where a descent ended.

        Returns:
            The largest distance of a user from its constraint, in nepers. A user with room to
            spare counts only as far as its multiplier was pushing it.
        """
        pushed = self._shortfall(surface, signal, self._deviations)[0] + MARGIN
        earlier = self._multipliers
        self._multipliers = np.maximum(earlier + self.weight * pushed, 0)
        self.aim_at_outage(surface, signal)
        shortfalls = self._shortfall(surface, signal, self._deviations)[0] + MARGIN
        return float(np.abs(np.maximum(shortfalls, -earlier / self.weight)).max())

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        value, by_surface, by_signal = self.objective(surface, signal)
        shortfalls, backward = self._shortfall(surface, signal, self._deviations)
        forces = np.maximum(self._multipliers + self.weight * (shortfalls + MARGIN), 0)
        patterns = surface.shape[-2]
        penalty = np.vecdot(forces, forces).mean(axis=-1) / (2 * self.weight)
        pull_surface, pull_signal = backward(forces / patterns)

        echo, echo_by_surface, echo_by_signal = self._echo(surface, signal)
        fade = np.log(np.maximum(self._echo_floor / echo, 1))
        penalty += _ECHO_WEIGHT / 2 * fade**2
        by_echo = (-_ECHO_WEIGHT * fade / echo)[..., None, None]
        pull_surface += by_echo * echo_by_surface
        pull_signal += by_echo[..., None] * echo_by_signal

        base = 1 + penalty / _SOFTNESS
        scale = (base**_SOFTNESS)[..., None, None]
        by_penalty = (np.where(np.isfinite(value), value, 0) / base)[..., None, None]
        return (
            value * scale[..., 0, 0],
            scale * (by_surface + by_penalty * pull_surface),
            scale[..., None] * (by_signal + by_penalty[..., None] * pull_signal),
        )
