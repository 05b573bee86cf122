"""The numbers that arXiv:2505.17970v2 states. Figures mark them, and claims judge them."""

from typing import Any

from faultyris.scenario.schema import Scenario
from faultyris.scenario.varying import varied

#: By the id of the claim in claims/claims.yaml, which says what each one measures.
STATED: dict[str, float] = {
    # Abstract
    "average-gain": 21.25,  # %
    # Section VI-B
    "ideal-gain": 0.034,  # W
    "f20-gain": 14.33,  # %
    "f40-azimuth": 1,  # degrees
    "f40-gain": 10,  # times
    "f60-elevation": 1,  # degrees
    "f60-azimuth": 2,  # degrees
    "f60-gain": 40,  # times
    "r80-offset": 3,  # degrees
    # Section VI-C1
    "gap-proposed-20": 0.0065,  # rad², at an unknown T
    "gap-proposed-140": 1.8658,  # rad², at an unknown T
    "gap-naive-20": 0.0684,  # rad², at an unknown T
    "gap-naive-140": 679.0832,  # rad², at an unknown T
    "gaps-20": 10.5,  # times
    "gaps-140": 364,  # times
    "gap-growth-proposed": 287,  # times
    "gap-growth-naive": 9928,  # times
    "served-ub": 100,  # %
    "served-to-100": 100,  # %
    "served-120": 58,  # %
    "served-140": 23.5,  # %
    "served-naive": 0,  # %
    "served-random": 0,  # %
    "served-elsewhere": 100,  # %
    "served-ub-elsewhere": 100,  # %
    # Section VI-C2
    "elements-loss": 42.63,  # %
    "elements-over-naive": 38.6,  # %
    "elements-over-random": 52.14,  # %
    # Section VI-C3
    "power-loss": 26.82,  # %
    "power-over-naive": 47.83,  # %
    "power-over-random": 65.43,  # %
    # Section VI-D1
    "users-loss-proposed": 36.44,  # %
    "users-loss-naive": 72.31,  # %
    "users-loss-random": 92.4,  # %
    "users-ratio-random": 13.2,  # times
    # Section VI-E
    "block-elevation": 1,  # degrees
    "rows-elevation": 3,  # degrees
    "columns-azimuth": 1,  # degrees
    "columns-elevation": 2,  # degrees
}
#: The rounds in which Algorithm 3 is said to converge (Section VI-A).
ROUNDS_TO_CONVERGE = 5
#: What the preset `rayleigh` changes in the paper's scenario.
RAYLEIGH = {"channel.bs_ris_k_factor": 0.0}


def is_the_papers(scenario: Scenario, changes: dict[str, Any] | None = None) -> bool:
    """Whether this is the paper's scenario with these changes, but for what it leaves open."""
    open_points: Any = {"seed": True, "solver": True, "scatterer": True, "evaluation": True}
    open_points["sensing"] = {"snapshots", "angle_uncertainty_deg"}
    papers = varied(Scenario(), changes or {}, "the paper")
    return scenario.model_dump(exclude=open_points) == papers.model_dump(exclude=open_points)


def is_comparable(scenario: Scenario) -> bool:
    """Whether the stated numbers are set beside this scenario's: the paper's, or `rayleigh`."""
    return is_the_papers(scenario) or is_the_papers(scenario, RAYLEIGH)
