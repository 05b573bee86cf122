"""The Cramér-Rao bound (CRB) of the angles, for a receiver whose model is right."""

from collections.abc import Callable

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.information import FIRST
from faultyris.model.echo import PRODUCT_RULE
from faultyris.model.geometry import region_rule
from faultyris.model.region import FEWEST_NODES, design_nodes
from faultyris.model.system import System
from faultyris.schemes.gradient.objectives.base import Objective

# ∂μ/∂ηₐ = Σ _SLOPES[a, i, j] · bᵢ bⱼᴴ L, and B is made of the products of two of those.
_SLOPES = np.tensordot(FIRST, PRODUCT_RULE[:3, :3, :3], 1)
_PRODUCTS_TO_B = np.einsum("aij,bkl->jlikab", _SLOPES.conj(), _SLOPES).reshape(81, 16)
_ENTRIES_AT_A_TIME = 2**20  # bounds the memory that a long sequence on a large surface takes


class Crb(Objective):
    """The mean tr(CRB) of the angles in rad², for a receiver that knows which elements work.

    With bᵢ the beam and its two derivatives, a pattern's information matrix B, eq. (24), is
    bilinear in the 3 × 3 matrices bᵢᴴ bₖ and bⱼᵀ Rx* bₗ*, so no echo is formed. The target's gain
    is the same in every pattern, so their matrices are added before the sum is inverted.

    Args:
        system: gives H, the target, the noise and which elements work.
        nodes: of the Gauss rule over the target's region, on each axis. By default one pattern is
            judged at the centre alone, as in the paper, and a sequence over the whole region.
    """

    def __init__(self, system: System, nodes: int | None = None) -> None:
        self._system = system
        nodes = nodes or _default_nodes(system)
        offsets, self._weights = region_rule(system.angle_uncertainty, nodes)
        towards = system.steering_derivatives(system.target_angles + offsets, 1)
        self._steering = towards.reshape(-1, system.elements) * system.working
        self._scale = system.averaged_noise / (2 * abs(system.target_gain) ** 2)

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        nodes = len(self._weights)
        *designs, patterns, _ = surface.shape
        scale = self._scale * patterns  # each pattern has its share of the snapshots
        each = (*designs, patterns, nodes)

        all_beams = self._in_chunks(self._beams, surface[..., None, :])
        all_conjugates = all_beams.conj()
        beams = all_beams.reshape(*each, 3, -1)
        lit = (all_conjugates @ signal).reshape(*each, 3, -1)
        received = (all_conjugates.reshape(beams.shape) @ beams.mT).reshape(*each, 1, 9)
        sent = (lit.conj() @ lit.mT).reshape(*each, 9, 1)
        products = (sent * received).sum(axis=-4).reshape(-1, 81)
        information = (products @ _PRODUCTS_TO_B).real.reshape(*designs, nodes, 4, 4)
        inverse = np.linalg.inv(information)[..., :2, :]
        bounds = scale * (inverse[..., 0, 0] + inverse[..., 1, 1])
        # Rounding can make the inverse of a singular matrix negative.
        value = np.where(bounds > 0, bounds, np.inf) @ self._weights

        by_information = -2 * scale * self._weights[:, None, None] * inverse.mT @ inverse
        by_products = by_information.reshape(-1, 16) @ _PRODUCTS_TO_B.T
        by_products = by_products.reshape(*designs, 1, nodes, 9, 9)
        by_lit = (by_products @ received.mT).reshape(*each, 3, 3) @ lit
        by_lit = by_lit.reshape(*all_beams.shape[:-1], -1)
        by_beams = (sent.mT @ by_products).reshape(*each, 3, 3) @ beams
        by_beams = by_beams.reshape(all_beams.shape) + by_lit.conj() @ signal.mT
        by_surface = self._in_chunks(self._to_surface, by_beams).reshape(surface.shape)
        return value, by_surface, all_beams.mT @ by_lit

    def _beams(self, surface: Array) -> Array:
        """From v (..., 1, element) to b and its derivatives at each node, (..., 3 n, antenna)."""
        return self._system.at_array(self._steering * surface)

    def _to_surface(self, by_beams: Array) -> Array:
        """Carry a gradient back through `_beams`."""
        by_fields = self._steering * self._system.at_surface(by_beams.conj())
        return by_fields.sum(axis=-2, keepdims=True).conj()

    def _in_chunks(self, function: Callable[[Array], Array], matrices: Array) -> Array:
        """`function` of a few matrices at a time, so that few fields are held at once."""
        flat = matrices.reshape(-1, *matrices.shape[-2:])
        step = max(_ENTRIES_AT_A_TIME // self._steering.size, 1)
        if len(flat) <= step:
            return function(matrices)
        found = [function(flat[first : first + step]) for first in range(0, len(flat), step)]
        return np.concatenate(found).reshape(*matrices.shape[:-2], *found[0].shape[1:])


def _default_nodes(system: System) -> int:
    """On a wide region, all the `design_nodes` would treble the time, and gain a tenth or less."""
    return 1 if system.patterns == 1 else max(design_nodes(system) // 2 + 1, FEWEST_NODES)
