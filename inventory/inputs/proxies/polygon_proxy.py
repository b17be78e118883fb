"""A file of polygons, with a count or a density of people in one of its columns."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.formats.numbers import Numbers
from inventory.formats.vectors import Features, read_features
from inventory.inputs.proxies.peopled_areas import PeopledAreas, onto_grid
from inventory.project.schema.places import ProxySettings

_M2_PER_KM2 = 1e6


def read_polygon_areas(path: Path, settings: ProxySettings, crs: str, notes: Notes) -> PeopledAreas:
    """`crs` is the grid's."""
    features = read_features(path, settings.layer, settings.crs, settings.encoding, notes)
    counts = read_figures(features, settings, path.name)
    shapes, usable = onto_grid(features.shapes, features.crs, crs)
    if settings.kind == "density":
        counts = counts * np.where(usable, shapely.area(shapes), 0) / _M2_PER_KM2
    return PeopledAreas(
        shapes=shapes[usable],
        counts=counts[usable],
        total=float(np.nansum(counts)),
        place=path.name,
        file=path.name,
        labels=[f"feature {number}" for number in np.flatnonzero(usable) + 1],
    )


def read_figures(features: Features, settings: ProxySettings, file: str) -> np.ndarray:
    cells = [_as_cell(value) for value in features.column(settings.column, "column")]
    numbers = Numbers(cells, separator="", decimal=settings.decimal)
    figures = np.array([numbers.read(cell, f"{file}, feature {number}") for number, cell in enumerate(cells, start=1)])
    figures[figures == settings.nodata] = np.nan
    negative = np.flatnonzero(figures < 0)
    if negative.size:
        raise InputError(
            f"{file}, feature {listing(negative + 1)}: the count is negative. "
            f"Correct it, or set nodata = {figures[negative[0]]:g}."
        )
    return figures


def _as_cell(value: str | float | None) -> str | float:
    """An attribute as a table would hold it."""
    if isinstance(value, str):
        return value
    if value is None or pd.isna(value):
        return ""
    return float(value)
