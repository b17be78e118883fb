"""Areas with a number of people each, from polygons or from a census, and the checks that both kinds need."""

from dataclasses import dataclass, field
from itertools import chain, compress

import numpy as np
import shapely

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.units import M2_PER_KM2
from inventory.core.wording import listing, note
from inventory.formats.in_memory import Source
from inventory.formats.tables import Table
from inventory.formats.vector_files import dataset_name
from inventory.formats.vectors import RawLayer, as_features, read_polygons
from inventory.inputs.proxies.raster_proxy import warn_of_classes
from inventory.inputs.tables.reader import Role, layer_table, with_roles
from inventory.project.schema.places import ProxySettings
from inventory.spatial.polygons import nested_pairs
from inventory.spatial.projection import are_intact, project_shapes

WEIGHT = {"amount": Role(guess=lambda *_: None)}  # a layer's weights are never guessed
_FEW_PEOPLE = 0.01  # of all


@dataclass(frozen=True)
class PeopledAreas:
    shapes: np.ndarray  # in the grid's CRS
    counts: np.ndarray  # NaN where there is no figure
    total: float  # in the source, whether the grid can hold all its areas or not
    place: str  # what messages call the source of the counts
    file: str = ""  # of the shapes, if they are the user's own
    labels: list[str] = field(default_factory=list)  # what messages call the user's own shapes
    nested: bool = False  # whether it is known that none crosses a region's border


def onto_grid(shapes: np.ndarray, crs: str, grid_crs: str) -> tuple[np.ndarray, np.ndarray]:
    """The shapes in the grid's CRS, and which of them it can hold. Those on the far side of the Earth it cannot."""
    projected = project_shapes(shapes, crs, grid_crs)
    usable = are_intact(shapes, projected, crs, grid_crs) & (shapely.area(projected) > 0)
    return projected, usable


def check_figures(counts: np.ndarray, file: str, notes: Notes) -> None:
    """`counts` are those of the areas inside the regions."""
    if not np.nansum(counts):
        raise InputError(
            f"{file} has no people inside the regions: it does not overlap them. Check its area and its crs."
        )
    if blank := np.isnan(counts).sum():
        notes.warn(
            "{} has no figure for {} of the areas inside the regions. They get no share of the emissions.", file, blank
        )


def check_counted_once(areas: PeopledAreas, in_regions: np.ndarray, kind: str, notes: Notes) -> None:
    """An area within another is a part of it, unless it has more people. Then it is an enclave with no hole cut."""
    peopled = in_regions[areas.counts[in_regions] > 0]
    inner, outer = peopled[nested_pairs(areas.shapes[peopled])]
    if kind == "count":
        is_part = areas.counts[inner] <= areas.counts[outer] * (1 + _FEW_PEOPLE)
        inner = inner[is_part]
        outer = outer[is_part]
    if not inner.size:
        return
    twice = areas.counts[np.unique(inner)].sum()
    pairs = [note("{} lies within {}", areas.labels[i], areas.labels[j]) for i, j in zip(inner, outer, strict=True)]
    message = note(
        "{}: {}, so {:,.0f} people may be counted twice. "
        "Keep one level of areas, each once. If the inner ones are enclaves, cut their holes in the outer ones.",
        areas.file,
        listing(pairs, 3),
        twice,
    )
    if twice > _FEW_PEOPLE * areas.counts[peopled].sum():
        raise InputError(message)
    notes.warn(message)


def layer_of_weights(file: str, layer: RawLayer, settings: ProxySettings, notes: Notes) -> Table:
    """A table of the features that `where` keeps. Only the columns that the settings name are read."""
    named = {plain(name) for name in chain(settings.where, *settings.named_columns.values())}
    attributes = layer.attributes
    if named <= set(map(plain, attributes)):
        attributes = attributes[[name for name in attributes if plain(name) in named]]
    if settings.add:
        raise InputError(f"{file} is a layer, whose features all count, so add does not apply. Remove it.")
    return with_roles(layer_table(file, attributes, len(layer.shapes), settings.decimal), settings, WEIGHT, notes)


def read_polygon_areas(path: Source, settings: ProxySettings, crs: str, notes: Notes) -> PeopledAreas:
    """`crs` is the grid's."""
    layer = read_polygons(path, settings.layer, settings.encoding)
    table = layer_of_weights(path.name, layer, settings, notes)
    if table.column("amount") is None:
        raise InputError(f"{path.name} needs the setting column. Set it to one of {listing(layer.attributes, 15)}.")
    features = as_features(dataset_name(path), layer.part(table.positions), settings.crs, notes)
    counts = read_figures(table, settings)
    if settings.kind == "weight":
        warn_of_classes(counts, table.describe(table.needed("amount")), notes)
    table.tell(notes)
    shapes, usable = onto_grid(features.shapes, features.crs, crs)
    if settings.kind == "density":
        counts = counts * np.where(usable, shapely.area(shapes), 0) / M2_PER_KM2
    return PeopledAreas(
        shapes=shapes[usable],
        counts=counts[usable],
        total=float(np.nansum(counts)),
        place=path.name,
        file=path.name,
        labels=[f"feature {row.number}" for row in compress(table.rows, usable)],
    )


def read_figures(table: Table, settings: ProxySettings) -> np.ndarray:
    """The sum of the columns that are named."""
    total = np.zeros(len(table.rows))
    for column in table.roles["amount"]:
        figures = table.values(column, low=-np.inf)
        figures[figures == settings.nodata] = np.nan
        if (negative := np.flatnonzero(figures < 0)).size:
            raise InputError(
                f"{table.sheet.file}, feature {listing(table.rows[index].number for index in negative)}: the count is "
                f"negative. Correct it, or set nodata = {figures[negative[0]]:g}."
            )
        total += figures
    return total
