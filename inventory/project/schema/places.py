"""The settings of regions, the grid and proxies."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from inventory.project.schema.common import Name, Names, RasterSettings, Section, TableSettings, Where

Tiles = str | Annotated[list[str], Field(min_length=1)]  # a file or a pattern, or several


class RegionSettings(Section):
    source: str
    key: str | None = None
    name: str | None = None
    macro_region: str | None = None
    level: Literal["province", "prefecture", "county"] = "province"
    only: Names = []
    where: Where = {}
    crs: Name | None = None
    layer: str | None = None
    encoding: str | None = None


class GridSettings(Section):
    name: str | None = None
    crs: Name | None = None
    resolution: Annotated[float, Field(gt=0, le=2_000_000)] | None = None
    bounds: Annotated[list[Annotated[float, Field(ge=-1e8, le=1e8)]], Field(min_length=4, max_length=4)] | None = None
    around: Names = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.name and self.crs:
            raise ValueError("a named grid has its own CRS. Give name or crs, not both.")
        if not self.bounds:
            return self
        if self.around:
            raise ValueError("each of them cuts the grid. Give around or bounds, not both.")
        if not (self.name or self.crs):
            raise ValueError("bounds are in the grid's CRS, so give crs or name as well.")
        west, south, east, north = self.bounds
        if west >= east or south >= north:
            raise ValueError("write bounds as [west, south, east, north], in metres.")
        return self


class Refinement(RasterSettings):
    source: Tiles
    kind: Literal["count", "density"]


class ProxySettings(TableSettings, RasterSettings):
    source: Tiles | dict[Annotated[str, Field(pattern=r"^\d{4}$")], Tiles]
    kind: Literal["count", "density", "weight"]
    column: Name | None = None
    region_column: Name | None = None
    add: bool = False
    boundaries: str | None = None
    key: str | None = None
    layer: str | None = None
    refine: Refinement | None = None

    @property
    def named_columns(self) -> dict[str, list[str]]:
        own = {"region": self.region_column, "amount": self.column}
        return {role: [heading] for role, heading in own.items() if heading} | self.columns
