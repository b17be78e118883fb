"""Counts moved between a raster and a grid by area of overlap, so that none are lost or made."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from affine import Affine

from inventory.spatial.grid import Grid, Window
from inventory.spatial.overlap import covered_shares, sum_under_cells
from inventory.spatial.projection import finite_window, pixel_positions, turns

_MOST_PIXELS = 16_000_000  # read at once


class Counts(Protocol):
    """A raster of amounts per pixel, with zero where it has none."""

    crs: str
    transform: Affine
    shape: tuple[int, int]

    def read(self, window: Window) -> np.ndarray: ...


def regrid(source: Counts, grid: Grid, window: Window) -> np.ndarray:
    """The amount that lies in each cell of the window."""
    return sum_in_cells(source, *pixel_positions(grid, *window.corners(), source.crs, source.transform))


def sum_in_cells(source: Counts, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The amount in each cell of a mesh whose corners lie at these pixel positions."""
    result = np.zeros((columns.shape[0] - 1, columns.shape[1] - 1))
    pixels = finite_window(columns, rows)
    for turn in turns(source.crs, source.transform):
        if pixels and pixels.left + turn < source.shape[1] and pixels.right + turn > 0:
            for cells, part in _readable_parts(columns + turn, rows, Window(0, source.shape[0], 0, source.shape[1])):
                corners = slice(cells.top, cells.bottom + 1), slice(cells.left, cells.right + 1)
                x, y = columns[corners] + (turn - part.left), rows[corners] - part.top
                result[cells.slices] += _sum_under(source.read(part), x, y)
    return result


def amount_under(source: Counts, grid: Grid, window: Window) -> float:
    """The amount in the whole window, without dividing it among the cells."""
    rows, columns = window.corners()
    sides = (rows[:1], columns), (rows, columns[-1:]), (rows[-1:], columns), (rows, columns[:1])
    lines = [
        np.column_stack([p.ravel() for p in pixel_positions(grid, *side, source.crs, source.transform)])
        for side in sides
    ]
    ring = np.concatenate([lines[0], lines[1], lines[2][::-1], lines[3][::-1]])
    if not np.isfinite(ring).all():
        return float(regrid(source, grid, window).sum())
    total = 0.0
    for turn in turns(source.crs, source.transform):
        turned = ring + [turn, 0]
        pixels = Window.around(*turned.T).overlap(Window(0, source.shape[0], 0, source.shape[1]))
        for part in pixels.blocks(4096) if pixels else ():
            if (values := source.read(part)).any():
                total += float(
                    (
                        covered_shares(np.hstack([turned[:-1], turned[1:]]), part.top, part.left, *part.shape) * values
                    ).sum()
                )
    return total


def _sum_under(values: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Sums of non-negative pixel `values` under cells whose corners are at pixel positions `x`, `y`."""
    out = np.zeros((x.shape[0] - 1, x.shape[1] - 1))
    if values.any():
        swept = np.zeros(values.shape[0] * (values.shape[1] + 1))
        sum_under_cells(np.ascontiguousarray(values, dtype=float), x, y, swept, out)
    return out


def _readable_parts(columns: np.ndarray, rows: np.ndarray, whole: Window) -> Iterator[tuple[Window, Window]]:
    """Pairs of (cells, the pixels under them), halved until the pixels fit in memory."""
    waiting = [Window(0, columns.shape[0] - 1, 0, columns.shape[1] - 1)]
    while waiting:
        top, bottom, left, right = cells = waiting.pop()
        under = finite_window(columns[top : bottom + 1, left : right + 1], rows[top : bottom + 1, left : right + 1])
        pixels = under.overlap(whole) if under else None
        if pixels is None:
            continue
        if pixels.size <= _MOST_PIXELS or cells.size == 1:
            yield cells, pixels
        elif bottom - top >= right - left:
            waiting += [cells._replace(bottom=(top + bottom) // 2), cells._replace(top=(top + bottom) // 2)]
        else:
            waiting += [cells._replace(right=(left + right) // 2), cells._replace(left=(left + right) // 2)]
