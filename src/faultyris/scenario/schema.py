"""The typed scenario. Every key is optional and defaults to the value in arXiv:2505.17970."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from faultyris.scenario.fields import (
    Decibels,
    Direction,
    Exponent,
    KFactor,
    Position,
    Section,
    Spacing,
    Whole,
)
from faultyris.scenario.solver import Solver
from faultyris.scenario.surface import Ris

# Far above real use, and low enough that a typing slip is refused before memory is taken.
MAX_ANTENNAS = 256
MAX_USERS = 32
MAX_PATHS = 1000
MAX_PATTERNS = 64
MAX_TRIALS = 100_000
REFERENCE_DISTANCE_M = 1.0  # d0 of the path loss, which has no meaning any closer
#: The context of a validation that leaves out whether the faults, users and places fit together.
SURFACE_ONLY = "surface only"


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
    bs_ris_paths: Annotated[Whole, Field(ge=1, le=MAX_PATHS)] | None = Field(
        None, description="a geometric BS-RIS channel of this many paths; null is Rician"
    )
    file: str | None = Field(None, description="H and h from .mat, .npz or .nc, in place of a draw")
    calibration: str | None = Field(
        None, description="a file from `calibrate`, in place of the channel, fault and state files"
    )
    sum_paths: bool = Field(False, description="the file's last axis holds paths: add them up")
    element_order: Literal["rows", "columns"] = Field(
        "rows", description="the file lists elements row by row, or column by column"
    )
    reversed_axes: bool = Field(
        False, description="reverse the axes of the file's arrays, as for .h5 or .nc from MATLAB"
    )
    conjugate: bool = Field(False, description="conjugate the file's H and h on reading")
    convention: Literal["paper", "downlink", "physical"] = Field(
        "paper", description="what the file holds: paper, downlink or physical; see docs/files.md"
    )
    bs_ris_variable: str | None = Field(None, description="the file's name for H, if it is another")
    ris_user_variable: str | None = Field(
        None, description="the file's name for h, if it is another"
    )
    direct_link: bool = Field(False, description="read the BS-user channel Hd from the file too")
    direct_variable: str | None = Field(
        None, description="the file's name for Hd, if it is another"
    )


class Errors(Section):
    ris_user_db: Decibels | None = Field(
        None, description="power of each RIS-user channel's error, over the channel's own"
    )
    bs_ris_db: Decibels | None = Field(None, description="the same for the BS-RIS channel")
    direct_db: Decibels | None = Field(None, description="the same for each user's direct link")
    phase_deg: Annotated[float, Field(ge=0, le=90)] | None = Field(
        None, description="standard deviation of each working element's phase"
    )
    outage: float = Field(
        0.05, ge=1e-3, le=0.5, description="share of draws in which a user may miss its SINR"
    )

    @model_validator(mode="after")
    def _check_signs(self) -> Self:
        for key in ("ris_user_db", "bs_ris_db", "direct_db"):
            decibels = getattr(self, key)
            if decibels is not None and decibels > 0:
                raise ValueError(
                    f"errors.{key}: an error of +{decibels:g} dB is stronger than the channel "
                    f"itself; one that is {decibels:g} dB below it is -{decibels:g}"
                )
        return self


class Faults(Section):
    count: Whole = Field(40, ge=0, description="F")
    probability: Annotated[float, Field(ge=0, lt=1)] | None = Field(
        None, description="each element fails independently with this, in place of count"
    )
    pattern: Literal[
        "random", "block", "rows", "columns", "random-block", "random-rows", "random-columns"
    ] = Field("random", description="where the faults lie; block, rows, columns start top left")
    kind: Literal["random", "dead", "stuck"] = Field(
        "random", description="what a faulty element reflects; random is the paper's"
    )
    amplitude: Annotated[float, Field(ge=0, le=1)] | None = Field(
        None, description="of every faulty element; null leaves it to the kind"
    )
    file: str | None = Field(None, description="a fault map, in place of count and pattern")
    faulty_value: Whole = Field(1, ge=0, le=1, description="what marks a fault in a grid")
    first_index: Whole = Field(1, ge=0, le=1, description="number of a table's first row, column")
    variable: str | None = Field(None, description="the sheet or variable, if the file has several")
    #: The `count` that the user gave, if a fault map has replaced it by its own.
    _overruled_count: int | None = PrivateAttr(None)

    def __eq__(self, other: object) -> bool:
        """By the keys alone, so that a scenario equals its stored copy."""
        return isinstance(other, Faults) and vars(self) == vars(other)


class Sensing(Section):
    snapshots: Whole = Field(100, ge=1, le=10**15, description="T; variances scale as 1/T")
    patterns: Whole = Field(
        1, ge=1, le=MAX_PATTERNS, description="surface patterns that share the T snapshots"
    )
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


class Scenario(Section):
    """The settings of one system to design for. It is frozen, and checked as it is made.

    Build it with `load_scenario`, which words the errors. Each attribute but the seed is a section
    of keys, such as ``scenario.users.count``, and a key's name ends in its unit. The config that
    ``faultyris init`` writes describes every key.

    Attributes:
        seed: The master seed of every random draw.
        ris: The surface's size, place and states.
        bs: The base station's antennas, place and power budget.
        users: Their number, places, noise and SINR threshold.
        target: Its place and radar cross section.
        scatterer: Its strength and direction.
        channel: Path loss and fading, or the file that holds the channels.
        errors: How well the channels and the phases are known.
        faults: Their number and pattern, or the file that holds their map.
        sensing: The snapshots, the noise, and the uncertainty of the target's angles.
        evaluation: How a design is scored.
        solver: How a design is computed.

    Examples:
        >>> import faultyris
        >>> scenario = faultyris.Scenario()
        >>> scenario.ris.elements, scenario.faults.count
        (150, 40)
    """

    seed: Whole = Field(0, ge=0, lt=2**63, description="master seed of every random draw")
    ris: Ris = Field(default_factory=Ris)
    bs: BaseStation = Field(default_factory=BaseStation)
    users: Users = Field(default_factory=Users)
    target: Target = Field(default_factory=Target)
    scatterer: Scatterer = Field(default_factory=Scatterer)
    channel: Channel = Field(default_factory=Channel)
    errors: Errors = Field(default_factory=Errors)
    faults: Faults = Field(default_factory=Faults)
    sensing: Sensing = Field(default_factory=Sensing)
    evaluation: EvaluationOptions = Field(default_factory=EvaluationOptions)
    solver: Solver = Field(default_factory=Solver)

    @property
    def counts_faults(self) -> bool:
        """Whether `faults.count` decides the number of faults."""
        others = (self.faults.file, self.faults.probability, self.channel.calibration)
        return all(other is None for other in others)

    @model_validator(mode="after")
    def _check_counts(self, info: ValidationInfo) -> Self:
        if info.context == SURFACE_ONLY:
            return self
        count, elements = self.faults.count, self.ris.elements
        if self.counts_faults and count >= elements:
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
        if self.sensing.patterns > self.sensing.snapshots:
            raise ValueError(
                f"sensing.patterns: {self.sensing.patterns} patterns need at least one snapshot "
                f"each, and sensing.snapshots is {self.sensing.snapshots}"
            )
        return self

    @model_validator(mode="after")
    def _check_calibration(self) -> Self:
        replaced = {
            "channel.file": self.channel.file,
            "channel.bs_ris_paths": self.channel.bs_ris_paths,
            "faults.file": self.faults.file,
            "evaluation.phase_bits": self.evaluation.phase_bits,
        }
        given = [key for key, value in replaced.items() if value is not None]
        if self.channel.calibration is not None and given:
            raise ValueError(
                f"{given[0]}: channel.calibration gives the channels, the faults and the states; "
                "set one of the two keys to null"
            )
        return self

    @model_validator(mode="after")
    def _check_rounding(self) -> Self:
        if self.evaluation.phase_bits is not None and self.ris.has_states:
            key = "ris.bits" if self.ris.bits is not None else "ris.states_file"
            raise ValueError(
                f"evaluation.phase_bits: rounds a continuous design, and with {key} the design is "
                "on states already; set one of them to null"
            )
        return self

    @model_validator(mode="after")
    def _check_channel_source(self) -> Self:
        channel = self.channel
        if channel.direct_link and channel.file is None:
            raise ValueError(
                "channel.direct_link: the BS-user channel Hd is read from channel.file, "
                "which is not set"
            )
        if channel.bs_ris_paths is not None and channel.file is not None:
            raise ValueError(
                "channel.bs_ris_paths: draws the BS-RIS channel, and channel.file gives it; "
                "set one of them to null"
            )
        return self

    @model_validator(mode="after")
    def _check_geometry(self, info: ValidationInfo) -> Self:
        if info.context == SURFACE_ONLY:
            return self
        origin = self.ris.position_m
        places = [("target.position_m", self.target.position_m, 0.0)]
        if self.channel.file is None and self.channel.calibration is None:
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
