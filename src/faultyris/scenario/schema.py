"""The typed scenario. Every key is optional and defaults to the value in arXiv:2505.17970."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

# Far above real use, and low enough that a typing slip is refused before memory is taken.
MAX_ELEMENTS = 4096
MAX_ANTENNAS = 256
MAX_USERS = 32
MAX_TRIALS = 100_000
MAX_APERTURE_WAVELENGTHS = 128
MAX_SEARCH_CELLS = 1024  # aperture area in square wavelengths: sets the size of the angle grid
REFERENCE_DISTANCE_M = 1.0  # d0 of the path loss, which has no meaning any closer


def _whole(value: Any) -> Any:
    """YAML reads 1e6 as a float; it is a fine count."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


Whole = Annotated[int, BeforeValidator(_whole)]
Decibels = Annotated[float, Field(ge=-300, le=300)]
Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]
Position = Annotated[tuple[Coordinate, Coordinate, Coordinate], BeforeValidator(_as_tuple)]
Angle = Annotated[float, Field(ge=-90, le=90)]
Direction = Annotated[tuple[Angle, Angle], BeforeValidator(_as_tuple)]
Spacing = Annotated[float, Field(ge=0.01, le=4)]
Exponent = Annotated[float, Field(ge=0, le=8)]
KFactor = Annotated[float, Field(ge=0, allow_inf_nan=True)]


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        defer_build=True,
        ser_json_inf_nan="constants",
    )


class Ris(Section):
    rows: Whole = Field(10, ge=1, description="Rz, elements along z")
    columns: Whole = Field(15, ge=1, description="Ry, elements along y")
    spacing_wavelengths: Spacing = Field(0.5, description="between neighbouring elements")
    position_m: Position = Field((0.0, 40.0, 5.0), description="centre; the surface faces +x")

    @property
    def elements(self) -> int:
        return self.rows * self.columns

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        for key, angle in (("rows", "elevation"), ("columns", "azimuth")):
            if getattr(self, key) == 1:
                raise ValueError(
                    f"ris.{key}: a surface with one {key[:-1]} cannot find {angle}; use 2 or more"
                )
        if self.elements > MAX_ELEMENTS:
            raise ValueError(
                f"ris.rows × ris.columns: {self.elements} elements; the limit is {MAX_ELEMENTS}"
            )
        spacing = self.spacing_wavelengths
        if (
            max(self.rows, self.columns) * spacing > MAX_APERTURE_WAVELENGTHS
            or self.elements * spacing**2 > MAX_SEARCH_CELLS
        ):
            raise ValueError(
                f"ris.spacing_wavelengths: the surface measures {self.rows * spacing:g} × "
                f"{self.columns * spacing:g} wavelengths; the limits are "
                f"{MAX_APERTURE_WAVELENGTHS} a side and an area of {MAX_SEARCH_CELLS}"
            )
        return self


class BaseStation(Section):
    antennas: Whole = Field(32, ge=2, le=MAX_ANTENNAS, description="Nt = Nr, on a line along x")
    spacing_wavelengths: Spacing = Field(0.5, description="between neighbouring antennas")
    position_m: Position = Field((15.0, 0.0, 10.0), description="centre of the array")
    power_dbm: Decibels = Field(33.0, description="Pmax")


class Users(Section):
    count: Whole = Field(4, ge=0, le=MAX_USERS, description="K; 0 means sensing only")
    center_m: Position = Field((15.0, 40.0, 1.0), description="centre of the users' disc")
    radius_m: float = Field(8.0, ge=0, le=1e6, description="radius of that disc")
    sinr_threshold_db: float = Field(10.0, ge=-100, le=100, description="γ, for every user")
    noise_dbm: Decibels = Field(-110.0, description="σ² at a user")


class Target(Section):
    position_m: Position = Field((20.0, 55.0, 1.0), description="in front of the surface")
    rcs_dbsm: Decibels = Field(1.0, description="radar cross section")


class Scatterer(Section):
    relative_gain_db: Decibels = Field(0.0, description="|α'|² over the target's |α|²")
    angles_deg: Direction | None = Field(
        None, description="[elevation, azimuth]; null draws both uniformly from ±90°"
    )


class Channel(Section):
    carrier_ghz: float = Field(28.0, ge=1e-3, le=1e4, description="sets the target's gain")
    reference_gain_db: Decibels = Field(-30.0, description="K0, the path gain at 1 m")
    bs_ris_exponent: Exponent = Field(2.0, description="path-loss exponent")
    ris_user_exponent: Exponent = Field(2.2, description="path-loss exponent")
    bs_ris_k_factor: KFactor = Field(10.0, description="Rician, linear; .inf is line of sight")
    ris_user_k_factor: KFactor = Field(1.0, description="Rician, linear; .inf is line of sight")
    file: str | None = Field(None, description="H and h from .mat, .npz or .nc, in place of a draw")
    element_order: Literal["rows", "columns"] = Field(
        "rows", description="the file lists elements row by row, or column by column"
    )
    conjugate: bool = Field(False, description="conjugate the file's H and h on reading")


class Faults(Section):
    count: Whole = Field(40, ge=0, description="F")
    pattern: Literal["random", "block", "rows", "columns"] = Field(
        "random", description="random, or from the top-left corner: block, rows or columns"
    )
    file: str | None = Field(None, description="a fault map, in place of count and pattern")
    faulty_value: Whole = Field(1, ge=0, le=1, description="what marks a fault in a grid")
    first_index: Whole = Field(1, ge=0, le=1, description="number of a table's first row, column")
    variable: str | None = Field(None, description="the sheet or variable, if the file has several")


class Sensing(Section):
    snapshots: Whole = Field(100, ge=1, le=10**15, description="T; variances scale as 1/T")
    noise_dbm: Decibels = Field(-110.0, description="σ² at the base station")
    angle_uncertainty_deg: float = Field(
        2.0, ge=0, le=30, description="the target lies within this of the design angle, each axis"
    )


class EvaluationOptions(Section):
    assumed_surface: Literal["nominal", "commanded"] = Field(
        "nominal", description="the receiver assumes the fault-free design, or the last command"
    )
    echo: Literal["paper", "exact"] = Field(
        "paper", description="exact keeps the cross terms that Remark 1 drops"
    )
    phase_bits: Annotated[Whole, Field(ge=1, le=16)] | None = Field(
        None, description="quantise the phases and solve the beamformers again; null does not"
    )


class Solver(Section):
    backend: Literal["native", "clarabel", "scs", "mosek"] = Field(
        "native", description="for the SDPs: native, or clarabel, scs or mosek through CVXPY"
    )
    echo: Literal["paper", "exact"] = Field(
        "paper", description="the echo that direct, regional and robust are designed for"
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


class Scenario(Section):
    """One system to design for. Build it with `load_scenario`, which words the errors."""

    seed: Whole = Field(0, ge=0, lt=2**63, description="master seed of every random draw")
    ris: Ris = Field(default_factory=Ris)
    bs: BaseStation = Field(default_factory=BaseStation)
    users: Users = Field(default_factory=Users)
    target: Target = Field(default_factory=Target)
    scatterer: Scatterer = Field(default_factory=Scatterer)
    channel: Channel = Field(default_factory=Channel)
    faults: Faults = Field(default_factory=Faults)
    sensing: Sensing = Field(default_factory=Sensing)
    evaluation: EvaluationOptions = Field(default_factory=EvaluationOptions)
    solver: Solver = Field(default_factory=Solver)

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        count, elements = self.faults.count, self.ris.elements
        if self.faults.file is None and count >= elements:
            cause = "leave no working element on" if count == elements else "are more than fit on"
            raise ValueError(
                f"faults.count: {count} faults {cause} a surface of {elements} elements; "
                f"use at most {elements - 1}"
            )
        if self.users.count > self.bs.antennas:
            raise ValueError(
                f"users.count: {self.users.count} users need as many antennas, "
                f"and bs.antennas is {self.bs.antennas}"
            )
        return self

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        origin = self.ris.position_m
        places = [("target.position_m", self.target.position_m, 0.0)]
        if self.channel.file is None:
            places.append(("bs.position_m", self.bs.position_m, 0.0))
            if self.users.count:
                places.append(("users.center_m", self.users.center_m, self.users.radius_m))
        for key, position, radius in places:
            depth = position[0] - radius - origin[0]
            if depth <= 0:
                subject = "the users' disc reaches" if radius else f"{list(position)} lies"
                where = "behind the surface" if depth < 0 else "on the plane of the surface"
                raise ValueError(f"{key}: {subject} {where}; x must exceed {origin[0] + radius:g}")
            if math.dist(position, origin) - radius < REFERENCE_DISTANCE_M:
                raise ValueError(
                    f"{key}: this is on the surface, for a far-field model; "
                    f"keep at least {REFERENCE_DISTANCE_M:g} m away"
                )
        return self
