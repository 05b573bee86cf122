"""The `solver` section of a scenario."""

from typing import Literal

from pydantic import Field

from faultyris.scenario.fields import Section, Whole


class Solver(Section):
    """How designs are computed. docs/method.md says what each key does to Algorithm 3."""

    backend: Literal["native", "clarabel", "scs", "mosek"] = Field(
        "native", description="for the SDPs: native, or clarabel, scs or mosek through CVXPY"
    )
    echo: Literal["paper", "exact"] = Field(
        "paper", description="the echo that direct, regional and robust are designed for"
    )
    start: Literal["served", "paper"] = Field(
        "served", description="of proposed: phases turned to serve the users, or the paper's own"
    )
    tolerance: float = Field(1e-5, gt=0, lt=1, description="ε: ends Algorithms 1 and 2, relative")
    round_tolerance: float = Field(
        1e-3, gt=0, lt=1, description="Algorithm 3 ends when a round gains less, relative"
    )
    max_rounds: Whole = Field(30, ge=1, le=1000, description="of Algorithm 3")
    max_mm_iterations: Whole = Field(20, ge=1, le=10_000, description="of Algorithm 1")
    slack: float = Field(3e-3, gt=0, le=0.1, description="room left in constraints held tight")
    penalty_start: float = Field(0.1, gt=0, description="first ρ of Algorithm 2")
    penalty_growth: float = Field(5.0, gt=1, description="factor on ρ at each iteration")
    penalty_end: float = Field(1e4, gt=0, description="largest ρ")
