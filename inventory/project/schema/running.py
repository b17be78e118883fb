"""The settings of how a run is computed, and of what it writes."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    model_validator,
)

from inventory.chemistry.congeners import find_congener
from inventory.core import limits
from inventory.core.monte_carlo import Sampler
from inventory.model.layers import LAYER_NAMES
from inventory.project.schema.common import Distribution, Positive, Section, Year, listed, one_of, sorted_set


def _congener(name: str) -> str:
    if found := find_congener(name):
        return found
    raise ValueError(f'"{name}" is none of the 17 congeners. Write a name such as "2,3,7,8-TeCDD" or "OCDF".')


SharedAcross = list[Literal["regions", "years"]]
LayerName = Annotated[str, one_of(LAYER_NAMES, "layer")]
Month = Annotated[int, Field(ge=1, le=12)]
Congener = Annotated[str, AfterValidator(_congener)]


class Uncertainty(Section):
    draws: Annotated[int, Field(ge=0, le=limits.DRAWS)] = 20_000
    seed: Annotated[int, Field(ge=0)] = 1
    distribution: Distribution = "lognormal"
    factor_shared_across: SharedAcross = ["regions", "years"]
    activity_shared_across: SharedAcross = ["regions"]

    @property
    def sampler(self) -> Sampler:
        return Sampler(
            draws=self.draws,
            seed=self.seed,
            factor_shared_across=tuple(self.factor_shared_across),
            activity_shared_across=tuple(self.activity_shared_across),
        )

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if 0 < self.draws < 40:
            raise ValueError(f"{self.draws} draws cannot give a 95% interval. Use 20000, or 0 to turn it off.")
        return self


class Trends(Section):
    base_year: Year | None = None
    hot_spot: Positive = 8.0


class Output(Section):
    layers: Annotated[list[LayerName], listed, Field(min_length=1)] | None = None
    formats: Annotated[list[Literal["geotiff", "netcdf", "zarr"]], listed, Field(min_length=1)] = ["geotiff", "netcdf"]
    figures: Annotated[list[Literal["png", "pdf"]], listed] = []
    precision: Literal["rounded", "full"] = "rounded"
    months: Annotated[list[Month], listed, sorted_set] = []
    congeners: Annotated[list[Congener], listed, sorted_set] = []


class Compute(Section):
    block_size: Annotated[int, Field(ge=16, le=4096)] = 1024
    threads: Annotated[int, Field(ge=1, le=256)] | None = None
