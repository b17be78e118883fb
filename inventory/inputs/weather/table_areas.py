"""The areas that a weather table's rows name: the project's regions, or in China provinces, cities and counties."""

import math
from dataclasses import dataclass

import numpy as np

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.formats.names import Names
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.inputs import china
from inventory.inputs.regions import Regions
from inventory.spatial.coverage import Outlines
from inventory.spatial.field import Places
from inventory.spatial.grid import Grid, Window
from inventory.spatial.projection import project_shapes
from inventory.spatial.resample import nearest_known

FEW_LEFT_OUT = 0.02  # of a table's places
_MOST_PIXELS_ACROSS = 3000
_TIE = 1e-9  # of a pixel


@dataclass(frozen=True)
class NamedAreas:
    codes: dict[str, str]  # by the label in the table
    shapes: dict[str, object]  # by code, in the grid's CRS; without the regions that `only` leaves out


def find_areas(table: Table, key: int, regions: Regions, crs: str, notes: Notes) -> NamedAreas:
    """`crs` is the grid's."""
    rows = dict(reversed(list(zip(table.labels(key), table.rows, strict=True))))  # the first of each label
    registers = _registers(list(rows), regions)
    codes = _match_labels(table, key, rows, registers, notes)
    if len(registers) == 1 and registers[0] is regions.names:
        own = dict(zip(regions.table["region"], regions.shapes, strict=True))
        wanted = sorted(set(codes.values()) & set(own))
        shapes = project_shapes(np.array([own[code] for code in wanted]), regions.crs, crs)
    else:
        notes.assume("{}: each place's figure holds for its whole administrative area.", table.sheet.label)
        wanted = sorted(set(codes.values()))
        shapes = china.projected_shapes(tuple(wanted), crs)
    return NamedAreas(codes, dict(zip(wanted, shapes, strict=True)))


def _registers(labels: list[str], regions: Regions) -> list[Names]:
    """Those to try for each label, in order. In China a table may be of cities or provinces, whichever more name."""
    if not regions.in_china or all(regions.names.codes(label) for label in labels):
        return [regions.names]
    cities = sum(1 for label in labels if china.names("prefecture").codes(label))
    provinces = sum(1 for label in labels if china.names("province").codes(label))
    if cities > provinces:
        return [china.names("prefecture"), china.names("county")]
    return [china.names("province")]


def _match_labels(table: Table, key: int, rows: dict[str, Row], registers: list[Names], notes: Notes) -> dict[str, str]:
    """The code of each label that names exactly one area."""
    codes = {}
    for label in rows:
        matches = _register_of(label, registers).codes(label)
        if len(matches) == 1:
            codes[label] = min(matches)
    unmatched = [label for label in rows if label not in codes]
    # Station networks list a few places that are no longer units. Their areas are reported as having no figure.
    if len(unmatched) > FEW_LEFT_OUT * len(rows):
        problems = Problems()
        for label in unmatched:
            cure = f'Correct it, or leave it out with ignore = ["{label}"].'
            with problems.collecting():
                _register_of(label, registers).require(label, table.sheet.place(rows[label], key), cure)
        problems.raise_any()
    if unmatched:
        notes.warn("{}: no single area is called {}. Those rows are left out.", table.sheet.label, listing(unmatched))
    return codes


def _register_of(label: str, registers: list[Names]) -> Names:
    return next((names for names in registers if names.codes(label)), registers[0])


def places_of(shapes: np.ndarray, grid: Grid, area: Window, file: str) -> Places:
    """Each pixel belongs to the area that covers most of it. A county inside a listed city comes later and wins."""
    factor = math.ceil(max(area.shape) / _MOST_PIXELS_ACROSS)
    coarse = grid.coarsened(factor)
    window = area.coarsened(factor)
    coverage = Outlines(shapes, coarse).coverage(window)
    best_share = np.zeros(window.size)
    owner = np.zeros(window.size, np.int32)
    for shape in range(len(shapes)):
        entries = slice(coverage.indptr[shape], coverage.indptr[shape + 1])
        pixels = coverage.indices[entries]
        shares = coverage.data[entries]
        wins = shares >= best_share[pixels] - _TIE
        best_share[pixels[wins]] = shares[wins]
        owner[pixels[wins]] = shape
    if not best_share.any():
        raise InputError(f"{file}: its places do not overlap the regions. Give a table that covers them.")
    nearest, distance = nearest_known(best_share.reshape(window.shape) > 0)
    return Places(
        crs=grid.crs,
        transform=coarse.transform @ coarse.transform.translation(window.left, window.top),
        columns=owner.reshape(window.shape)[nearest],
        remote=distance > 1,
        margin=1,
    )
