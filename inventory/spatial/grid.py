"""A grid of square cells, and windows on it."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from affine import Affine

Bounds = tuple[float, float, float, float]
TILE = 256  # cells along the side of the squares in which files store a map


class Window(NamedTuple):
    """Rows `top:bottom` and columns `left:right`. It may reach beyond its grid."""

    top: int
    bottom: int
    left: int
    right: int

    @classmethod
    def around(cls, columns: np.ndarray, rows: np.ndarray) -> "Window":
        """The smallest window that holds these fractional positions."""
        return cls(math.floor(rows.min()), math.ceil(rows.max()), math.floor(columns.min()), math.ceil(columns.max()))

    @classmethod
    def of_shape(cls, shape: tuple[int, ...]) -> "Window":
        """The whole of an array or raster."""
        return cls(0, shape[0], 0, shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        return np.arange(self.top, self.bottom) + 0.5, np.arange(self.left, self.right) + 0.5

    def corners(self) -> tuple[np.ndarray, np.ndarray]:
        return np.arange(self.top, self.bottom + 1.0), np.arange(self.left, self.right + 1.0)

    def holds(self, rows: np.ndarray | int, columns: np.ndarray | int) -> np.ndarray | bool:
        return (self.top <= rows) & (rows < self.bottom) & (self.left <= columns) & (columns < self.right)

    def overlap(self, other: "Window") -> "Window | None":
        top, bottom = max(self.top, other.top), min(self.bottom, other.bottom)
        left, right = max(self.left, other.left), min(self.right, other.right)
        return Window(top, bottom, left, right) if top < bottom and left < right else None

    def hull(self, other: "Window") -> "Window":
        return Window(
            min(self.top, other.top),
            max(self.bottom, other.bottom),
            min(self.left, other.left),
            max(self.right, other.right),
        )

    def padded(self, cells: int) -> "Window":
        return Window(self.top - cells, self.bottom + cells, self.left - cells, self.right + cells)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Where this window lies in an array that holds `outer`."""
        rows = slice(self.top - outer.top, self.bottom - outer.top)
        columns = slice(self.left - outer.left, self.right - outer.left)
        return rows, columns

    def coarsened(self, factor: int) -> "Window":
        """The cells, `factor` times as large, that hold any of this window."""
        return Window(
            top=self.top // factor,
            bottom=math.ceil(self.bottom / factor),
            left=self.left // factor,
            right=math.ceil(self.right / factor),
        )

    def refined(self, factor: int) -> "Window":
        return Window(*(edge * factor for edge in self))

    def blocks(self, size: int, cut_at: "Window | None" = None) -> list["Window"]:
        """Tiles that meet at multiples of `size`, and at the edges of `cut_at`."""
        cuts = cut_at or self
        rows = _edges(self.top, self.bottom, size, cuts=(cuts.top, cuts.bottom))
        columns = _edges(self.left, self.right, size, cuts=(cuts.left, cuts.right))
        return [Window(*down, *across) for down in pairwise(rows) for across in pairwise(columns)]


def _edges(start: int, stop: int, size: int, cuts: tuple[int, int]) -> list[int]:
    first_multiple = math.ceil(start / size) * size
    return sorted({start, stop, *cuts, *range(first_multiple, stop, size)})


def _cells_to_cover(length: float, resolution: float) -> int:
    return max(1, math.ceil(length / resolution - 1e-9))  # a rounding error adds no cell


@dataclass(frozen=True)
class Grid:
    """North-up square cells in a projected CRS. Lengths are metres."""

    crs: str
    resolution: float
    west: float
    north: float
    height: int
    width: int

    @classmethod
    def from_bounds(cls, crs: str, resolution: float, bounds: Bounds) -> "Grid":
        """Cells counted from the north-west corner of `bounds`, enough to cover them."""
        west, south, east, north = bounds
        return cls(
            crs,
            float(resolution),
            west=float(west),
            north=float(north),
            height=_cells_to_cover(north - south, resolution),
            width=_cells_to_cover(east - west, resolution),
        )

    @classmethod
    def fitted(cls, crs: str, resolution: float, bounds: Bounds) -> "Grid":
        """Cells with edges at multiples of the resolution, so that grids of one CRS line up."""
        west, south, east, north = bounds
        west = math.floor(west / resolution) * resolution
        north = math.ceil(north / resolution) * resolution
        return cls.from_bounds(crs, resolution, (west, south, east, north))

    @property
    def window(self) -> Window:
        return Window(0, self.height, 0, self.width)

    @property
    def transform(self) -> Affine:
        return Affine(self.resolution, 0, self.west, 0, -self.resolution, self.north)

    @property
    def bounds(self) -> Bounds:
        return (
            self.west,
            self.north - self.height * self.resolution,
            self.west + self.width * self.resolution,
            self.north,
        )

    @property
    def cell_km2(self) -> float:
        return (self.resolution / 1000) ** 2

    def x(self, columns: np.ndarray) -> np.ndarray:
        return self.west + columns * self.resolution

    def y(self, rows: np.ndarray) -> np.ndarray:
        return self.north - rows * self.resolution

    def to_cells(self, points: np.ndarray) -> np.ndarray:
        """Rows of (x, y) as rows of fractional (column, row)."""
        return (points - [self.west, self.north]) / [self.resolution, -self.resolution]

    def window_around(self, bounds: Bounds) -> Window:
        # Rounding keeps a boundary that lies on a cell edge from claiming the next cell.
        columns, rows = self.to_cells(np.reshape(bounds, (2, 2))).round(7).T
        return Window.around(columns, rows)

    def refined(self, factor: int) -> "Grid":
        return replace(
            self, resolution=self.resolution / factor, height=self.height * factor, width=self.width * factor
        )

    def coarsened(self, factor: int) -> "Grid":
        height, width = self.window.coarsened(factor).shape
        return replace(self, resolution=self.resolution * factor, height=height, width=width)
