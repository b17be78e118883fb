"""All that the model is given besides an inventory: the ground, the proxies, the weather and the settings."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.atmosphere.particulates import Line
from inventory.atmosphere.plume import Plume
from inventory.atmosphere.quantities import AirModel
from inventory.health.risk import RiskModel
from inventory.spatial.downscale import Proxy
from inventory.spatial.field import Field
from inventory.spatial.grid import Grid, Window

AREA = "area"  # in place of a proxy: evenly over the ground


@dataclass(frozen=True)
class Ground:
    """Every array "by region" in a run follows the rows of `regions`."""

    regions: pd.DataFrame  # region, name, local_name, macro_region
    shapes: np.ndarray  # in the grid's CRS
    mapped: np.ndarray  # whether the maps show each region
    grid: Grid
    domain: Window  # the grid, and any of the regions beyond it


class Saturated(NamedTuple):
    """A proxy whose weights fall where `people` are dense. Both are keys; `saturation` is in people per km2."""

    proxy: str
    people: str
    saturation: float

    @property
    def key(self) -> str:
        return f"{self.proxy}, saturation {self.saturation:.12g} by {self.people}"


@dataclass(frozen=True)
class Proxies:
    """The values of `of_source` and `of_people` are keys of `by_key` or `saturated`, or AREA."""

    by_key: dict[str, Proxy]
    of_source: dict[tuple[str, int], str]  # by source and year, for all that is not at a plant
    of_people: dict[int, str] = field(default_factory=dict)  # by year; empty if no proxy counts everyone
    saturated: dict[str, Saturated] = field(default_factory=dict)


@dataclass(frozen=True)
class Seasons:
    """Each month's share of a year's emission."""

    heating: np.ndarray | None  # None if it follows the heating degree days
    cooking_share: float  # of a heating fuel, which is burnt evenly
    of_groups: dict[str, np.ndarray]  # those that are not for heating


@dataclass(frozen=True)
class AirMethod:
    route: str
    plume: Plume  # at the households' height
    model: AirModel
    pm10_line: Line
    driving_field: str | None  # that concentrations come from, if they do not come from the emission


@dataclass(frozen=True, kw_only=True)
class MapSettings:
    layers: list[str]
    months: list[int]  # counted from 1, which get layers of their own
    congeners: list[str]  # likewise
    hot_spot: float  # µg/km2
    block_size: int
    air: AirMethod | None  # None if no layer needs it
    risk: RiskModel

    @property
    def has_plume(self) -> bool:
        return self.air is not None and self.air.route == "inventory"


@dataclass(frozen=True)
class Setup:
    ground: Ground
    proxies: Proxies
    weather: dict[str, Field]  # by the names of [air]
    seasons: Seasons
    settings: MapSettings
