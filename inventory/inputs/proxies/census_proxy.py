"""A census table joined to boundaries: a file of the user's own, or China's built-in counties."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.wording import note
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import Names, is_total
from inventory.formats.vectors import Features, read_features
from inventory.inputs import china
from inventory.inputs.proxies.census import Census, compare_total, people_by_code, read_census
from inventory.inputs.proxies.county_join import join_to_counties
from inventory.inputs.proxies.peopled_areas import PeopledAreas, onto_grid
from inventory.model.setup import Ground
from inventory.project.schema.places import ProxySettings

_TOTAL_ROW = " "  # in place of a code, none of which has a space at its end


@dataclass(frozen=True)
class Counties:
    """China's built-in counties on the grid. They are read when first needed, and serve all of a project's censuses."""

    ground: Ground
    regions_in_china: bool
    regions_built_in: bool

    @cached_property
    def wanted(self) -> np.ndarray:
        """Which of all counties may lie in the regions."""
        provinces = china.units("county")["region"].map(china.province_of)
        if not self.regions_built_in:
            return np.ones(len(provinces), bool)
        return provinces.isin(self.ground.regions["region"].map(china.province_of)).to_numpy()

    @cached_property
    def shapes(self) -> np.ndarray:
        codes = tuple(china.units("county")["region"][self.wanted])
        return china.projected_shapes(codes, self.ground.grid.crs).copy()


def read_census_areas(
    path: Source, settings: ProxySettings, crs: str, counties: Counties, folder: Folder, notes: Notes
) -> PeopledAreas:
    """`crs` is the grid's."""
    if settings.boundaries and settings.boundaries != china.CHINA:
        features = read_features(
            folder.file(settings.boundaries), settings.layer, settings.crs, encoding=None, notes=notes
        )
        return _on_own_boundaries(path, settings, features, crs, notes)
    census = read_census(path, settings, notes)
    if not (counties.regions_in_china or settings.boundaries):
        raise InputError(
            f"{path.name} is a table, so it needs shapes. "
            'Set boundaries to a file of its areas with key, or to "china".'
        )
    counts = join_to_counties(census, notes)
    return PeopledAreas(
        shapes=counties.shapes,
        counts=counts[counties.wanted],
        total=float(np.nansum(counts)),
        place=census.place,
        nested=counties.regions_built_in,
    )


def _on_own_boundaries(
    path: Source, settings: ProxySettings, features: Features, crs: str, notes: Notes
) -> PeopledAreas:
    codes, shapes = features.dissolved(features.labels(settings.key, "key"), notes)
    names = Names(dict.fromkeys(codes, ()))
    census = read_census(path, settings, notes, is_area=names.codes)
    counts = _join_to_codes(census, codes, names, notes)
    shapes, usable = onto_grid(shapes, features.crs, crs)
    return PeopledAreas(
        shapes=shapes[usable],
        counts=counts[usable],
        total=float(np.nansum(counts)),
        place=census.place,
        file=features.file,
        labels=list(compress(codes, usable)),
    )


def _join_to_codes(census: Census, codes: list[str], names: Names, notes: Notes) -> np.ndarray:
    """People for each of `codes`. Every row must match, since nothing says where an unmatched one lies."""
    table = census.table
    row_codes = []
    problems = Problems()
    for row, label in zip(table.rows, table.labels(census.key), strict=True):
        if is_total(label) and not names.codes(label):
            row_codes.append(_TOTAL_ROW)
            continue
        with problems.collecting():
            row_codes.append(names.require(label, table.sheet.place(row, census.key)))
    problems.raise_any()
    people = people_by_code(census, row_codes, notes)
    table.account.leave_out(compress(table.rows, map(_TOTAL_ROW.__eq__, row_codes)), note("as totals"))
    table.tell(notes)
    joined = np.array([people.get(code, np.nan) for code in codes])
    compare_total(census, stated=people.get(_TOTAL_ROW, np.nan), placed=np.nansum(joined), notes=notes)
    return joined
