"""What every drawn map shares: its extent and inset, its outlines, its graticule and its scale bar."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from inventory.core.totals import lacking_parts
from inventory.display.catalogue import ENGLISH
from inventory.display.graticule import Line, graticule, round_down
from inventory.display.language import Words
from inventory.display.number_text import pretty_units
from inventory.display.styles import choose_styles
from inventory.model.layers import POPULATION, ROUTES
from inventory.results.manifest import Manifest, Multiple, RunManifest, Style
from inventory.results.stored_maps import Picture, preview_factor
from inventory.spatial.grid import Bounds, Grid
from inventory.spatial.projection import LONLAT, project_shapes

_OUTLINE_STEPS = 2500  # across the map
_FAR_SOUTH_M = 150_000
_LARGE_PART = 500  # a part is mainland if the largest is less than this many times its size
_INSET_HEIGHT = 0.28  # of the map's
_INSET_GAP = 0.02  # between it and any land, likewise
_MARGIN = 0.03  # of the map's longer side
_NARROWEST = 0.6  # the least that its shorter side may be, likewise


class Inset(NamedTuple):
    """Its place is in the map's own coordinates, so that it stays off the land on a page of any shape."""

    shown: Bounds
    place: Bounds  # the open sea in the main frame's south-east corner


class Frames(NamedTuple):
    main: Bounds
    inset: Inset | None  # if there are islands far to the south


class Rings(NamedTuple):
    points: np.ndarray
    starts: np.ndarray  # of each ring, among the points
    owners: np.ndarray  # each ring's shape


@dataclass(frozen=True)
class Atlas:
    """`shapes` follow `regions`, in the grid's CRS. `islands` is the box, in degrees, of what belongs in an inset."""

    grid: Grid
    regions: pd.DataFrame  # region, name, local_name
    shapes: np.ndarray
    islands: list[float] | None
    pictures: list[Picture]
    styles: dict[str, Style]
    multiples: dict[str, Multiple]
    route: str | None
    stated_caveat: str
    compared: tuple[int, int] | None
    filled_years: list[int]
    gaps: pd.DataFrame  # the region, year and fuel of each figure that a region's total lacks
    words: Words

    @classmethod
    def of(
        cls,
        manifest: Manifest,
        boundaries: tuple[pd.DataFrame, np.ndarray],
        pictures: list[Picture],
        emissions: pd.DataFrame,
    ) -> "Atlas":
        """With the manifest's styles if it has them, so that later figures match the run's own."""
        stored = manifest.styles if isinstance(manifest, RunManifest) else {}
        regions, shapes = boundaries
        has_local_name = (regions["local_name"] != "") & (manifest.language != ENGLISH)
        words = Words(manifest.language, regions[has_local_name].set_index("name")["local_name"].to_dict())
        return cls(
            grid=manifest.grid,
            regions=regions.reset_index(drop=True),
            shapes=shapes,
            islands=manifest.inset,
            pictures=pictures,
            styles=stored or choose_styles(pictures),
            multiples=manifest.multiples,
            route=manifest.route,
            stated_caveat=manifest.caveat,
            compared=manifest.compared,
            filled_years=manifest.filled_years,
            gaps=_gaps(emissions),
            words=words,
        )

    @property
    def caveat(self) -> str:
        return self.words.of_own(self.stated_caveat)

    @property
    def shown(self) -> list[Picture]:
        return [picture for picture in self.pictures if picture.layer.kind != POPULATION]

    @property
    def of_first_layer(self) -> list[Picture]:
        """Earliest first."""
        shown = self.shown
        return [picture for picture in shown if picture.layer == shown[0].layer]

    @property
    def picture_bounds(self) -> Bounds:
        return self.grid.coarsened(preview_factor(self.grid)).bounds

    def meaning(self, picture: Picture) -> str:
        """What the route makes of a map of the air; nothing for a map of emission."""
        if picture.layer.name.startswith("emission") or not self.route:
            return ""
        return self.words.of(ROUTES[self.route])

    def title(self, picture: Picture) -> str:
        return self.words.of(picture.layer.title)

    def units(self, picture: Picture) -> str:
        return pretty_units(self.words.of(picture.layer.units))

    def _rests_on_fuel(self, picture: Picture) -> bool:
        return not self.meaning(picture) or self.route == "inventory"

    def lacking(self, picture: Picture) -> list[int]:
        """The shapes whose total in this map lacks a fuel."""
        if not self._rests_on_fuel(picture):
            return []
        gaps = self.gaps[self.gaps["year"].astype(str).isin(picture.label.split("_"))]
        return np.flatnonzero(self.regions["region"].isin(gaps["region"])).tolist()

    def when(self, picture: Picture) -> str:
        """2021, or "2014 to 2021"; one year twice stands for two runs. A map that rests on filled figures says so."""
        first, _, second = picture.label.partition("_")
        if not second:
            years = first
        elif first == second:
            years = self.words("{}, run B − run A", first)
        else:
            years = self.words("{} to {}", first, second)
        if self._rests_on_fuel(picture) and any(str(year) in (first, second) for year in self.filled_years):
            return self.words("{} (partly filled)", years)
        return years

    @cached_property
    def frames(self) -> Frames:
        parts = shapely.get_parts(self.shapes)
        west, south, east, north = self.grid.bounds
        bounds = np.clip(shapely.total_bounds(parts), [west, south, west, south], [east, north, east, north])
        areas = shapely.area(parts)
        mainland = parts[areas > areas.max() / _LARGE_PART]
        islands_reach_m = shapely.total_bounds(mainland)[1] - bounds[1]  # southward
        if self.islands and islands_reach_m > _FAR_SOUTH_M:
            shown = project_shapes(np.array([shapely.box(*self.islands)]), LONLAT, self.grid.crs)[0].bounds
            return _with_inset(_with_margins(shapely.total_bounds(mainland)), shown, land=parts)
        return Frames(_with_margins(bounds), inset=None)

    @property
    def outline_step_m(self) -> float:
        """No page can show finer detail."""
        west, south, east, north = self.frames.main
        return max(east - west, north - south) / _OUTLINE_STEPS

    def rings(self, step_m: float) -> Rings:
        """Of the shapes that reach the map, without finer detail. The smallest island stays as a dot."""
        points, ring, owners = self._vertices
        starts_ring = np.diff(ring, prepend=-1) > 0
        ends_ring = np.roll(starts_ring, -1)
        across, down = np.diff(np.round(points / step_m), axis=0, prepend=0).T
        kept = starts_ring | ends_ring | (across != 0) | (down != 0)
        return Rings(points[kept], np.flatnonzero(starts_ring[kept]), owners)

    @cached_property
    def _vertices(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points, each one's ring, and each ring's shape."""
        parts, shape = shapely.get_parts(self.shapes, return_index=True)
        main, inset = self.frames
        seen = shapely.box(*np.transpose([self.grid.bounds, main, inset.shown if inset else main]))
        is_seen = shapely.intersects(shapely.envelope(parts), shapely.envelope(shapely.multipolygons(seen)))
        rings, part = shapely.get_rings(parts[is_seen], return_index=True)
        return *shapely.get_coordinates(rings, return_index=True), shape[is_seen][part]

    @cached_property
    def outlines(self) -> Rings:
        """In a page's detail."""
        return self.rings(self.outline_step_m)

    def outlines_of(self, shapes: list[int]) -> Rings:
        points, starts, owners = self.outlines
        lengths = np.diff(starts, append=len(points))
        kept = np.isin(owners, shapes)
        return Rings(points[np.repeat(kept, lengths)], np.cumsum(lengths[kept]) - lengths[kept], owners[kept])

    @cached_property
    def graticule(self) -> list[Line]:
        return graticule(self.frames.main, self.grid.crs)

    @property
    def scale_bar_m(self) -> float:
        west, _, east, _ = self.frames.main
        return round_down((east - west) / 5)

    @property
    def scale_bar_label(self) -> str:
        return f"{self.scale_bar_m / 1000:,g} km"


def _gaps(emissions: pd.DataFrame) -> pd.DataFrame:
    return lacking_parts(emissions)[["region", "year", "fuel"]]


def _with_inset(frame: Bounds, shown: Bounds, land: np.ndarray) -> Frames:
    """The frame is widened eastward until its corner has room for the inset, clear of the smallest island."""
    west, south, east, north = frame
    shown_west, shown_south, shown_east, shown_north = shown
    height, gap = _INSET_HEIGHT * (north - south), _INSET_GAP * (north - south)
    width = height * (shown_east - shown_west) / (shown_north - shown_south)
    _, _, farthest, _ = shapely.total_bounds(land)
    alongside = shapely.clip_by_rect(land, west, south - gap, farthest + gap, south + height + gap)
    coast = np.fmax.reduce(shapely.bounds(alongside)[:, 2], initial=west)
    east = max(east, coast + gap + width)
    return Frames((west, south, east, north), Inset(shown, place=(east - width, south, east, south + height)))


def _with_margins(bounds: np.ndarray) -> Bounds:
    """A long thin country also gets some room on its narrow side."""
    sides = bounds[2:] - bounds[:2]
    lacking = np.maximum(_NARROWEST * sides.max() - sides, 0)
    margin = _MARGIN * sides.max() + lacking / 2
    west, south = bounds[:2] - margin
    east, north = bounds[2:] + margin
    return west, south, east, north
