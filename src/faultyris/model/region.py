"""How finely the region of the target's angles is sampled, to design on it and to score on it.

The errors vary on the scale of the beam. A design that is given too few nodes fits those and fails
between them, so the count follows the beam's width. Designs use an odd Gauss rule, or an even one
that is coarser than the scoring rule. Neither shares a node with it, so no design is scored on an
angle that it was tuned for.
"""

import math

import numpy as np

from faultyris.arrays import Array
from faultyris.model.echo import Aperture
from faultyris.model.geometry import region_rule
from faultyris.model.system import System

NODES_IN_A_BEAMWIDTH = 3
FEWEST_NODES = 3
MOST_NODES = 15  # the cost grows as its square


def design_nodes(system: System) -> int:
    """Gauss nodes on each axis to design on. It is odd, and 3 for all the paper's surfaces.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> design_nodes(system)
        3
    """
    beamwidth = Aperture(system.bs_ris_channel, system.element_position).beamwidth
    on_each_side = math.ceil(NODES_IN_A_BEAMWIDTH * system.angle_uncertainty / beamwidth)
    return min(max(2 * on_each_side + 1, FEWEST_NODES), MOST_NODES)


def scoring_nodes(system: System) -> int:
    """Gauss nodes on each axis of every reported regional error. It is even.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> scoring_nodes(system)
        6
    """
    return design_nodes(system) + 3


def scoring_targets(
    system: System, least: int = 1, nodes: int | None = None
) -> tuple[Array, Array]:
    """The target's angles (n, 2) in radians, and their weights (n,), for a mean over the region.

    Args:
        system: gives the region.
        least: the rule is repeated until it has this many points, for a random draw at each.
        nodes: of the Gauss rule, on each axis. By default they are the `scoring_nodes`.
    """
    offsets, weights = region_rule(system.angle_uncertainty, nodes or scoring_nodes(system))
    repeats = math.ceil(least / len(weights))
    return system.target_angles + np.tile(offsets, (repeats, 1)), np.tile(
        weights, repeats
    ) / repeats


def even_grid(system: System) -> tuple[Array, Array]:
    """Evenly spaced offsets (n, 2) in radians, and their equal weights (n,).

    Unlike Gauss nodes they reach the region's edges, where a distant peak is the first to win.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> offsets, weights = even_grid(system)
        >>> offsets.shape, round(np.degrees(offsets.max()))
        ((49, 2), 2)
    """
    points = system.angle_uncertainty * np.linspace(-1, 1, design_nodes(system) + 4)
    offsets = np.stack(np.meshgrid(points, points, indexing="ij"), axis=-1).reshape(-1, 2)
    return offsets, np.full(len(offsets), 1 / len(offsets))
