"""CMAQ's domains: a GRIDDESC, or any gridded file of the I/O API."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.wording import listing
from inventory.formats.decoding import decode
from inventory.formats.domains.interface import Domain, Levels
from inventory.formats.files import check_size
from inventory.spatial.model_grid import ModelGrid, Projection

_PROJECTION = ("GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
_CELLS = ("XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS")
_Entries = dict[str, tuple[str, list[str]]]  # by name: the place and the words of its values
_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|(!.*)|([^\s,'"!]+)""")  # a name in quotes, a comment, or a bare word


def grid_attributes(grid: ModelGrid) -> dict[str, float]:
    """The reverse of `_grid`."""
    of = grid.projection
    projection = of.kind, of.alpha, of.beta, of.gamma, of.origin_lon, of.origin_lat
    cells = grid.west, grid.south, grid.x_step, grid.y_step, grid.columns, grid.rows
    return dict(zip(_PROJECTION + _CELLS, projection + cells, strict=True))


def _grid(projection: list[float], cells: list[float]) -> ModelGrid:
    west, south, x_step, y_step, columns, rows = cells
    return ModelGrid(
        projection=Projection(int(projection[0]), *projection[1:]),
        west=west,
        south=south,
        x_step=x_step,
        y_step=y_step,
        columns=int(columns),
        rows=int(rows),
    )


def read_ioapi(dataset: Any, file: str) -> Domain:
    if lacking := [name for name in _PROJECTION + _CELLS if name not in dataset.ncattrs()]:
        raise InputError(f"{file} lacks the attributes {listing(lacking)}. Give the GRIDDESC instead.")
    grid = _grid(*([float(dataset.getncattr(name)) for name in names] for names in (_PROJECTION, _CELLS)))
    shape = tuple(len(dataset.dimensions.get(name, ())) for name in ("ROW", "COL"))
    if shape != grid.window.shape:
        raise InputError(
            f"{file} contradicts itself: NROWS and NCOLS say {grid.window.shape}, but it holds {shape} cells. "
            "Give the GRIDDESC instead."
        )
    name = str(getattr(dataset, "GDNAM", "")).strip()
    if "ZF" not in dataset.variables:
        return Domain(file, name, grid)
    levels = Levels(int(dataset.VGTYP), float(dataset.VGTOP), np.array(dataset.VGLVLS))
    return Domain(file, name, grid, tops_m=dataset["ZF"][0].mean(axis=(1, 2), dtype=float), levels=levels)


def read_griddesc(path: Path, name: str | None) -> Domain:
    """Each entry is a name and a line of values. A grid's values begin with its projection's name."""
    check_size(path, path.stat().st_size, limits.PROJECT_BYTES)
    lines = [(number, _words(line)) for number, line in enumerate(decode(path.read_bytes(), path.name).splitlines(), 1)]
    projections: _Entries = {}
    grids: _Entries = {}
    label = ""
    for number, words in lines:
        if len(words) == 1:
            label = words[0]
        elif words and label:
            entries = projections if words[0].isdigit() else grids
            entries[label] = f"{path.name}, line {number}", words
            label = ""
    name = _chosen(list(grids), name, path.name)
    place, (projection, *cells) = grids[name]
    if projection not in projections:
        raise InputError(f'{place}: the projection "{projection}" is not in the file. Add it, or correct its name.')
    return Domain(path.name, name, _grid(_numbers(*projections[projection]), _numbers(place, cells)))


def _words(line: str) -> list[str]:
    return [(single + double + bare).strip() for single, double, comment, bare in _WORD.findall(line) if not comment]


def _chosen(names: list[str], name: str | None, file: str) -> str:
    if not names:
        raise InputError(f"{file} describes no grid. Give a wrfinput, a geo_em or a GRIDDESC.")
    if name is None and len(names) == 1:
        return names[0]
    if name not in names:
        raise InputError(f"{file} has the grids {listing(names, 20)}. Name one, as in {file}#{names[0]}.")
    return name


def _numbers(place: str, words: list[str]) -> list[float]:
    """Six of them, which Fortran may write as 1.D3."""
    try:
        numbers = [float(word.upper().replace("D", "E")) for word in words[:6]]
    except ValueError:
        numbers = []
    if len(numbers) < 6 or not np.isfinite(numbers).all():
        raise InputError(f'{place}: "{" ".join(words)}" does not begin with six numbers. Correct it.')
    return numbers
