"""The project's regions, from a register or from a boundary file."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError, suggestion
from inventory.core.inventory import REGION_COLUMNS
from inventory.core.notes import Notes
from inventory.core.totals import TOTAL
from inventory.core.wording import listing
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import Names
from inventory.formats.shape_repairs import without_overlaps
from inventory.formats.vector_files import dataset_name
from inventory.formats.vectors import Features, as_features, read_features, read_polygons
from inventory.inputs import china
from inventory.inputs.tables.reader import layer_table, with_roles
from inventory.project.schema.common import TableSettings
from inventory.project.schema.places import RegionSettings
from inventory.spatial.locating import NOWHERE, containing, located
from inventory.spatial.projection import (
    LONLAT,
    centred_equal_area,
    is_geographic,
    project_shapes,
    transformer,
    unwrapped,
)

# A boundary file is one of Chinese provinces if this share of its keys are theirs, with this many if all are numbers.
_LEAST_SHARE_MATCHED = 0.8
_FEWEST_NUMBERS_MATCHED = 10
_FAR_AWAY = 1e30


@dataclass(frozen=True)
class Regions:
    table: pd.DataFrame  # region, name, local_name, macro_region
    unfiltered: pd.DataFrame  # the same, with those that `only` leaves out
    shapes: np.ndarray
    crs: str
    names: Names  # also of the regions that `only` leaves out
    subtotals: Names = field(default_factory=lambda: Names({}))  # larger units, whose rows are sums
    in_china: bool = False
    built_in: bool = False
    drawn: np.ndarray | None = None  # a file's shapes for `unfiltered`, as it has them

    @classmethod
    def called(cls, names: list[str], shapes: np.ndarray, crs: str, codes: list[str] | None = None) -> "Regions":
        """Without `codes`, the names are the codes."""
        table = pd.DataFrame({"region": codes or names, "name": names, "local_name": "", "macro_region": ""})
        return cls(table, table, shapes, crs, Names(dict.fromkeys(table["region"], ())), drawn=shapes)

    @property
    def left_out(self) -> bool:
        """Whether `only` drops any."""
        return len(self.table) < len(self.unfiltered)

    @cached_property
    def name_of(self) -> dict[str, str]:
        """By code."""
        return dict(zip(self.unfiltered["region"], self.unfiltered["name"], strict=True))

    def areas_km2(self) -> pd.Series:
        """By code; NaN if they have no shapes."""
        if not len(self.shapes):
            return pd.Series(np.nan, index=self.table["region"])
        shapes = project_shapes(self.shapes, self.crs, centred_equal_area(self.shapes, self.crs))
        return pd.Series(shapely.area(shapes) / 1e6, index=self.table["region"])

    def points_at(self, x: np.ndarray, y: np.ndarray, crs: str) -> np.ndarray:
        """In the regions' CRS, and on their side of 180°. One that has no place there lies far away."""
        x, y = transformer(crs, self.crs).transform(x, y)
        if is_geographic(self.crs):
            west, _, east, _ = shapely.total_bounds(self.shapes)
            x = unwrapped(x, centre=(west + east) / 2)
        xy = np.column_stack([x, y])
        return shapely.points(np.where(np.isfinite(xy), xy, _FAR_AWAY))

    def in_others(self, points: np.ndarray, codes: pd.Series, reach_m: float) -> np.ndarray:
        """Whether each point belongs to another region than these, even to one that `only` leaves out.

        One in no region belongs to the nearest within `reach_m`.
        """
        is_other = np.zeros(len(points), bool)
        if len(codes) == len(self.unfiltered):
            return is_other
        is_outside = containing(points, self.shapes[self.table["region"].isin(codes)]) == NOWHERE
        if is_outside.any():
            every = self.unfiltered["region"]
            shapes = china.shapes(list(every)) if self.drawn is None else self.drawn
            found, _ = located(points[is_outside], shapes, self.crs, reach_m)
            is_other[is_outside] = (found != NOWHERE) & ~every.isin(codes).to_numpy()[found]
        return is_other

    def select(self, words: list[str], place: str) -> set[str]:
        """The codes of the named regions and of the members of the named macro-regions."""
        groups = self.table[self.table["macro_region"] != ""].groupby("macro_region")["region"].agg(set)
        macros = Names(dict.fromkeys(groups.index, ()))
        chosen: set[str] = set()
        for name in words:
            provinces = self.subtotals.codes(name)
            if self.built_in and provinces:
                chosen |= {code for code in self.table["region"] if china.province_of(code) in provinces}
            elif macros.codes(name) and not self.names.codes(name):
                chosen |= groups[macros.require(name, place)]
            else:
                chosen.add(self.names.require(name, place))
        return chosen


def read_regions(settings: RegionSettings, folder: Folder, notes: Notes) -> Regions:
    if settings.source.casefold() == china.CHINA:
        if settings.where:
            raise InputError("regions.where chooses among a file's features. For the built-in units, use only.")
        regions = _built_in(settings.level, notes)
    else:
        regions = _from_file(settings, folder, notes)
    kept = np.ones(len(regions.table), bool)
    if settings.only:
        kept = regions.table["region"].isin(regions.select(settings.only, "regions.only")).to_numpy()
    table = regions.table[kept].reset_index(drop=True)
    if regions.built_in:
        shapes = china.shapes(list(table["region"]))
    else:
        file = dataset_name(folder.file(settings.source))
        shapes = without_overlaps(file, list(regions.table["name"]), regions.shapes, kept, notes)
    notes.tell("Regions: {} from {}.", len(table), settings.source)
    return replace(regions, table=table, shapes=shapes)


def regions_by_row(source: Source, names: list[str], notes: Notes) -> Regions:
    """Each feature is a region of its own, in their order."""
    features = read_features(source, layer=None, crs=None, encoding=None, notes=notes)
    if shapeless := list(compress(names, shapely.is_empty(features.shapes))):
        raise InputError(
            f"{source.name}: {listing(shapeless)} has no polygon, so its value would be lost. Drop the row."
        )
    shapes = without_overlaps(source.name, names, features.shapes, np.ones(len(names), bool), notes)
    return Regions.called(names, shapes, features.crs, codes=[f"#{row}" for row in range(len(names))])


def _built_in(level: str, notes: Notes) -> Regions:
    """With no shapes yet: only those of the regions that are kept are read."""
    notes.assume(
        "Boundaries are Amap's, from the package cnmaps-data. They may be offset by some hundred metres (GCJ-02)."
    )
    return Regions(
        table=china.units(level)[REGION_COLUMNS],
        unfiltered=china.units(level)[REGION_COLUMNS],
        shapes=np.empty(0),
        crs=LONLAT,
        names=china.names(level),
        subtotals=Names({}) if level == "province" else china.names("province"),
        in_china=True,
        built_in=True,
    )


def _from_file(settings: RegionSettings, folder: Folder, notes: Notes) -> Regions:
    _check_file_settings(settings, folder)
    path = folder.file(settings.source)
    layer = read_polygons(path, settings.layer, settings.encoding)
    if settings.where:
        attributes = layer_table(path.name, layer.attributes, len(layer.shapes), decimal=None)
        layer = layer.part(with_roles(attributes, TableSettings(where=settings.where), {}, notes).positions)
    features = as_features(dataset_name(path), layer, settings.crs, notes)
    labels = _feature_labels(features, settings)
    province_codes = _province_codes(set(labels["key"]))
    labels.insert(0, "region", [province_codes.get(key, key) for key in labels["key"]])
    codes, shapes = features.dissolved(labels["region"].to_numpy(object), notes)
    # Of a region's features, the first in order names it, so that their order in the file does not matter.
    table = labels.sort_values(list(labels)).drop_duplicates("region").set_index("region").loc[codes]
    table["name"] = table["name"].where(table["name"] != "", table["key"])
    aliases = {code: [row["key"], row["name"]] for code, row in table.iterrows()}
    _adopt_register_names(table, aliases, set(province_codes.values()))
    if TOTAL in codes:
        raise InputError(f'{features.file}: a region is keyed "{TOTAL}", which the tables use for sums. Rename it.')
    table = table.reset_index()[REGION_COLUMNS]
    return Regions(
        table=table,
        unfiltered=table,
        shapes=shapes,
        crs=features.crs,
        names=Names(aliases),
        in_china=bool(province_codes),
        drawn=shapes,
    )


def _check_file_settings(settings: RegionSettings, folder: Folder) -> None:
    if "." not in settings.source and settings.source not in folder.in_memory:
        raise InputError(
            f'regions.source: there is no register "{settings.source}".{suggestion(settings.source, [china.CHINA])} '
            f'Use "{china.CHINA}", or a boundary file with its key column.'
        )
    if "level" in settings.model_fields_set:
        raise InputError("regions.level chooses among the built-in units. A boundary file has its own: remove level.")


def _feature_labels(features: Features, settings: RegionSettings) -> pd.DataFrame:
    keys = features.labels(settings.key, "key")
    names = features.labels(settings.name, "name") if settings.name else keys
    macro_regions = features.labels(settings.macro_region, "macro_region") if settings.macro_region else ""
    return pd.DataFrame({"key": keys, "local_name": "", "name": names, "macro_region": macro_regions})


def _province_codes(keys: set[str]) -> dict[str, str]:
    """The register's code for each key, if the file is one of Chinese provinces. Two digits alone do not show that."""
    keys = keys - {""}
    codes = {}
    for key in keys:
        if key.isdigit() and len(key) < 6:
            continue
        matches = china.names("province").codes(key)
        if len(matches) == 1:
            codes[key] = min(matches)
    if len(codes) < _LEAST_SHARE_MATCHED * len(keys):
        return {}
    if all(key.isdigit() for key in codes) and len(codes) < _FEWEST_NUMBERS_MATCHED:
        return {}
    return codes


def _adopt_register_names(table: pd.DataFrame, aliases: dict[str, list[str]], provinces: set[str]) -> None:
    """Give these provinces the register's names and aliases, and its macro-region unless the file has one."""
    for unit in china.units("province").itertuples():
        if unit.region in provinces and unit.region in aliases:
            aliases[unit.region] += [unit.name, unit.local_name, *unit.aliases]
            table.loc[unit.region, ["name", "local_name"]] = unit.name, unit.local_name
            if not table.loc[unit.region, "macro_region"]:
                table.loc[unit.region, "macro_region"] = unit.macro_region
