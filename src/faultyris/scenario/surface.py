"""The `ris` section of a scenario."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from faultyris.scenario.fields import Position, Section, Spacing, Whole

# Far above real use, and low enough that a typing slip is refused before memory is taken.
MAX_ELEMENTS = 4096
MAX_APERTURE_WAVELENGTHS = 128
MAX_AREA_WAVELENGTHS = 1024  # squared; the area sets the size of the angle grid


class Ris(Section):
    rows: Whole = Field(10, ge=1, description="Rz, elements along z")
    columns: Whole = Field(15, ge=1, description="Ry, elements along y")
    spacing_wavelengths: Spacing = Field(0.5, description="between neighbouring elements")
    position_m: Position = Field((0.0, 40.0, 5.0), description="centre; the surface faces +x")
    bits: Annotated[Whole, Field(ge=1, le=16)] | None = Field(
        None, description="design on 2^bits evenly spaced phases; null is continuous"
    )
    states_file: str | None = Field(None, description="design on a measured table of states")
    min_amplitude: float = Field(
        1.0, gt=0, le=1, description="β_min of the amplitude model, with bits; 1 is lossless"
    )
    amplitude_offset_deg: float = Field(
        77.4, ge=-360, le=360, description="its φ: the amplitude is least at this phase less 90°"
    )
    amplitude_exponent: float = Field(1.6, gt=0, le=100, description="its κ: the width of the dip")

    @property
    def elements(self) -> int:
        return self.rows * self.columns

    @property
    def has_states(self) -> bool:
        return self.bits is not None or self.states_file is not None

    @model_validator(mode="after")
    def _check_states(self) -> Self:
        if self.bits is not None and self.states_file is not None:
            raise ValueError(
                "ris.bits: gives evenly spaced states, and ris.states_file gives measured ones; "
                "set one of them to null"
            )
        if self.min_amplitude < 1 and self.states_file is not None:
            raise ValueError(
                "ris.min_amplitude: is for the states of ris.bits, and ris.states_file has "
                "amplitudes of its own; leave it at 1"
            )
        if self.min_amplitude < 1 and self.bits is None:
            raise ValueError(
                "ris.min_amplitude: the amplitude model needs ris.bits; "
                "for nearly continuous phases, set ris.bits to 8"
            )
        for key in ("amplitude_offset_deg", "amplitude_exponent"):
            if self.min_amplitude == 1 and getattr(self, key) != Ris.model_fields[key].default:
                raise ValueError(
                    f"ris.{key}: has no effect while ris.min_amplitude is 1; "
                    "lower that (0.2 is usual), or remove this key"
                )
        return self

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
            or self.elements * spacing**2 > MAX_AREA_WAVELENGTHS
        ):
            raise ValueError(
                f"ris.spacing_wavelengths: the surface measures {self.rows * spacing:g} × "
                f"{self.columns * spacing:g} wavelengths; the limits are "
                f"{MAX_APERTURE_WAVELENGTHS} a side and an area of {MAX_AREA_WAVELENGTHS}"
            )
        return self
