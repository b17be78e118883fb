"""A raster of people, checked against the regions. It is a proxy by itself, or places people within areas."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.scale_words import find_multiplier
from inventory.core.unit_words import WEIGHT_UNIT, emission_unit, is_per_area
from inventory.core.wording import listing, note
from inventory.formats.in_memory import Source
from inventory.formats.mosaics import joined
from inventory.formats.raster_files import open_raster
from inventory.formats.rasters import Raster, extent
from inventory.model.setup import Ground
from inventory.project.schema.places import ProxySettings, Refinement
from inventory.spatial.grid import Grid, Window
from inventory.spatial.mesh import pixel_positions, turns, windows_under
from inventory.spatial.projection import project_shapes
from inventory.spatial.true_areas import pixel_areas_km2

_KEPT_PIXELS = 64_000_000  # a part up to this size is read once and kept in memory
_PEOPLE_ON_EARTH = 2e10
_INTEGER_CEILINGS = (65535, 2147483647, 4294967295)
_MOST_AT_CEILING = 0.001  # of the pixels; if more hold such a number, it marks missing data
_SURVEY_BLOCK = 4096  # pixels across
_POINTS_ACROSS = 300  # about this many are tried along the regions' longer side
_NEARLY_ALL = 0.95  # of a region's area
_HALF = 0.5
_MOST_CLASSES = 48


@dataclass
class CountRaster:
    raster: Raster
    step: int
    is_density: bool
    is_people: bool = True  # and not weights of any size
    _kept: list[tuple[Window, np.ndarray]] = field(default_factory=list)
    sample: list[np.ndarray] = field(
        default_factory=list
    )  # some known pixels' columns, rows and values, from the survey

    def __post_init__(self) -> None:
        self.crs = self.raster.crs
        self.transform = self.raster.transform
        self.shape = self.raster.shape

    def __getstate__(self) -> dict:
        """Workers on a cluster read their own windows."""
        return self.__dict__ | {"_kept": [], "sample": []}

    def forget(self) -> None:
        self._kept = []

    def read(self, window: Window) -> np.ndarray:
        for part, values in self._kept:
            if part.overlap(window) == window:
                return values[window.within(part)]
        return self._counts(window, self.raster.read(window, [self.step])[0])

    def _counts(self, window: Window, values: np.ndarray) -> np.ndarray:
        values[np.isnan(values)] = 0
        lowest = values.min()
        if lowest < 0:
            raise self._not_people(window, values, lowest, "negative")
        highest = values.max()
        if highest in np.array(_INTEGER_CEILINGS, values.dtype) and np.mean(values == highest) > _MOST_AT_CEILING:
            raise self._not_people(window, values, highest, "the largest integer")
        if self.is_density:
            values *= pixel_areas_km2(self.crs, self.transform, window)
        return values

    def _not_people(self, window: Window, values: np.ndarray, odd: float, fault: str) -> InputError:
        row, column = np.argwhere(values == odd)[0] + [window.top + 1, window.left + 1]
        what = "people" if self.is_people else "a weight"
        return InputError(
            f"{self.raster.path.name}, row {row}, column {column}: {odd:.10g} is {fault} "
            f"and cannot be {what}. If it marks missing data, set nodata = {odd:.10g}."
        )

    def survey(self, grid: Grid, area: Window) -> float:
        """Check the part under `area` of the grid, keep it in memory if it is small, and return its people."""
        name = self.raster.path.name
        parts = windows_under(grid, area, self.crs, self.transform, self.shape)
        pixels = sum(part.size for part in parts)
        if pixels > limits.RASTER_CELLS:
            raise InputError(
                f"{name} has {pixels:,} cells over the regions, past the limit of {limits.RASTER_CELLS:,}. "
                "Use a coarser one."
            )
        is_kept = pixels <= _KEPT_PIXELS
        stride = max(1, math.isqrt(pixels) // _POINTS_ACROSS)
        total = 0.0
        for block in parts if is_kept else (block for part in parts for block in part.blocks(_SURVEY_BLOCK)):
            values = self.raster.read(block, [self.step])[0]
            rows, columns = stride * np.array(np.nonzero(~np.isnan(values[::stride, ::stride])))
            self.sample.append(np.column_stack([block.left + columns, block.top + rows, values[rows, columns]]))
            counts = self._counts(block, values)
            total += counts.sum(dtype=float)
            if is_kept:
                self._kept.append((block, counts))
        if self.is_people and total > _PEOPLE_ON_EARTH:
            raise InputError(
                f"{name} adds up to {total:.3g} people, more than live on Earth. "
                "Check kind, and set nodata if a large number marks missing data."
            )
        return float(total)


@dataclass
class KnownGround:
    """Each pixel's area in km2, or zero where the raster has nodata."""

    counts: CountRaster

    def __post_init__(self) -> None:
        self.crs = self.counts.crs
        self.transform = self.counts.transform
        self.shape = self.counts.shape

    def read(self, window: Window) -> np.ndarray:
        known = ~np.isnan(self.counts.raster.read(window, [self.counts.step])[0])
        return known * pixel_areas_km2(self.crs, self.transform, window)


def no_overlap(raster: Raster) -> InputError:
    west, north, east, south = extent(raster.transform, raster.shape)
    return InputError(
        f"{raster.path.name} does not overlap the regions: "
        f"it spans x {west:g} to {east:g} and y {south:g} to {north:g}. "
        "Give a file that covers them, or correct its crs."
    )


def open_counts(tiles: list[Source], settings: ProxySettings | Refinement) -> CountRaster:
    together = Path(f"{tiles[0].name} and {len(tiles) - 1} more")
    raster = joined([open_raster(path, settings, ("population", "pop")) for path in tiles], together)
    band = settings.band or 1
    is_ambiguous = raster.steps > 1 and not settings.band
    if is_ambiguous or band > raster.steps:
        raise InputError(
            f"{raster.path.name} has {raster.steps} bands or time steps. "
            f"Set band to the one with the people, from 1 to {raster.steps}."
        )
    return CountRaster(
        raster, step=band - 1, is_density=settings.kind == "density", is_people=settings.kind != "weight"
    )


def misfit_of_people(written: str, is_density: bool) -> str:
    """Why a map in this unit does not hold people in each pixel, or per km2. Empty if it may."""
    multiplier = find_multiplier(written)
    if multiplier and multiplier.size != 1:
        return note("Multiply it by {:,.0f}.", multiplier.size)
    if written in (WEIGHT_UNIT, "km2") or emission_unit(written):
        return note("Give a map of people.")
    if not is_per_area(written):
        return ""
    if not re.search(r"km|kilomet", written, re.IGNORECASE):
        return note('Convert it to people per km2, and give kind="density".')
    return "" if is_density else note('For people per km2, give kind="density".')


def warn_of_classes(weights: np.ndarray, file: str, notes: Notes) -> None:
    """A map of land cover holds a few whole numbers, which are codes and no amounts."""
    values, counts = np.unique(weights[~np.isnan(weights)], return_counts=True)
    codes = values[values > 0]
    if not 2 <= len(codes) <= _MOST_CLASSES or (codes % 1).any():
        return
    is_corine = all(re.fullmatch("[1-5][1-4][1-5]|999", f"{code:.0f}") for code in codes)
    is_few = len(codes) > 2 and codes.max() < 256 and counts[values > 0].sum() >= max(10 * len(codes), counts.sum() / 2)
    if is_corine or is_few:
        notes.warn(
            "{} holds only {} whole numbers ({}), as a map of classes such as CORINE does. Each is taken as a weight. "
            "If they are codes, replace them: 1 for the classes that emit, and 0 for the others.",
            *(file, len(codes), listing((f"{code:.0f}" for code in codes), 4)),
        )


def read_people_raster(
    tiles: list[Source], settings: ProxySettings | Refinement, ground: Ground, notes: Notes
) -> tuple[CountRaster, float]:
    """The raster, and its people in the window around the regions."""
    counts = open_counts(tiles, settings)
    raster = counts.raster
    if counts.is_people and (cure := misfit_of_people(raster.unit, counts.is_density)):
        notes.warn(
            '{} is in "{}", but is read as a {} of people. {}', raster.path.name, raster.unit, settings.kind, cure
        )
    area = ground.grid.window_around(tuple(shapely.total_bounds(ground.shapes)))
    total = counts.survey(ground.grid, area)
    _check_reach(counts, ground, area, notes)
    if total == 0:
        raise InputError(
            f"{counts.raster.path.name} holds only zeros and nodata over the regions: its data do not overlap them. "
            "Give a file that covers them."
        )
    if not counts.is_people:
        warn_of_classes(np.concatenate(counts.sample)[:, 2], raster.path.name, notes)
    return counts, total


def _check_reach(counts: CountRaster, ground: Ground, area: Window, notes: Notes) -> None:
    """The emissions of a region that the raster covers only in part crowd into that part."""
    raster = counts.raster
    shares = _covered_shares(raster, shapely.box(0, 0, *raster.shape[::-1]), ground, area)
    known = np.concatenate([np.empty((0, 3)), *counts.sample])[:, :2]
    if len(known) > 1 and counts.is_people:
        # Nodata may mean no people. But clipping leaves it too, and then a wide stretch lies beyond all the values.
        around_values = shapely.convex_hull(shapely.linestrings(known + 0.5)).buffer(1)
        among_values = _covered_shares(raster, around_values, ground, area)
        shares = np.where(among_values < _HALF, np.minimum(shares, among_values), shares)
    # NaN, for a region too small to hold a point, is neither covered nor uncovered.
    partly = [
        note("{:.0%} of {}", 1 - share, name)
        for name, share in zip(ground.regions["name"], shares, strict=True)
        if share < _NEARLY_ALL
    ]
    if partly:
        notes.warn(
            "{} does not reach {} by area. Emissions there go to the part that it covers.",
            raster.path.name,
            listing(partly),
        )
    if not (shares > 0).any() and not _outline_meets(raster, ground):
        raise no_overlap(raster)


def _covered_shares(raster: Raster, pixels: shapely.Geometry, ground: Ground, area: Window) -> np.ndarray:
    """Of each region, by this part of the raster. It is judged by the centres of a coarse grid's cells."""
    step = max(1, max(area.shape) // _POINTS_ACROSS)
    coarse = ground.grid.coarsened(step)
    window = area.coarsened(step)
    across, down = pixel_positions(coarse, *window.centres(), raster.crs, raster.transform)
    on_pixels = [shapely.intersects_xy(pixels, across + turn, down) for turn in turns(raster.crs, raster.transform)]
    covered = np.any(on_pixels, axis=0)
    rows, columns = window.centres()
    x, y = np.meshgrid(coarse.x(columns), coarse.y(rows))
    shares = np.full(len(ground.shapes), np.nan)
    for region, shape in enumerate(ground.shapes):
        box = coarse.window_around(shape.bounds).overlap(window)
        if not box:
            continue
        part = box.within(window)
        points = covered[part]
        if not points.all():
            points = points[shapely.contains_xy(shape, x[part], y[part])]
        if points.size:
            shares[region] = points.mean()
    return shares


def _outline_meets(raster: Raster, ground: Ground) -> bool:
    """For a raster so small that it falls between the points."""
    box = shapely.box(*extent(raster.transform, raster.shape))
    outline = project_shapes(np.array([box]), raster.crs, ground.grid.crs)[0]
    return bool(np.isfinite(outline.bounds).all() and shapely.intersects(outline, ground.shapes).any())
