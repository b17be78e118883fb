"""Polygons, or any layer, with their attributes."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import shapely

from inventory.core import limits
from inventory.core.errors import InputError, suggestion
from inventory.core.notes import Notes
from inventory.core.spelling import encoded_once, tidy
from inventory.core.wording import listing
from inventory.formats.crs import choose_crs
from inventory.formats.decoding import decode, detect_encoding
from inventory.formats.files import apparent_kind
from inventory.formats.in_memory import InMemory, Source
from inventory.formats.offline import offline_vectors
from inventory.formats.shape_repairs import areas_only, repaired, the_short_way
from inventory.formats.sheets import text
from inventory.formats.vector_files import OtherKindError, dataset_name, is_vector, unpacked

_UNCUT_LETTERS = 10  # a shapefile cuts its fields' names at this length
Geometry = Literal["Polygon", "Point"] | None  # None stands for any


@dataclass
class Features:
    file: str
    attributes: pd.DataFrame
    shapes: np.ndarray  # valid polygons; empty where a feature has no area
    crs: str

    def column(self, name: str | None, setting: str) -> pd.Series:
        columns = list(self.attributes.columns)
        if name in columns:
            return self.attributes[name]
        for column in columns:
            if column.casefold() == (name or "").casefold():
                return self.attributes[column]
        fault = f'has no column "{name}".{suggestion(name, columns)}' if name else f"needs the setting {setting}."
        choices = listing(columns, 15) or "its columns, but it has none"
        raise InputError(f"{self.file} {fault} Set {setting} to one of {choices}.")

    def labels(self, name: str | None, setting: str) -> np.ndarray:
        return np.array([_label(cell) for cell in self.column(name, setting)], object)

    def dissolved(self, keys: np.ndarray, notes: Notes) -> tuple[list[str], np.ndarray]:
        """One shape for each key, sorted by key."""
        usable = (keys != "") & ~shapely.is_empty(self.shapes)
        if not usable.any():
            raise InputError(
                f"{self.file} has no polygon with a value in its key column. Choose another key, or another file."
            )
        unnamed = np.flatnonzero(keys == "") + 1
        if unnamed.size:
            notes.warn("{}: feature {} has no value in the key column and is left out.", self.file, listing(unnamed))
        groups = pd.Series(self.shapes[usable]).groupby(keys[usable])
        joined = {key: _union(parts.to_numpy()) for key, parts in groups}
        return list(joined), np.array(list(joined.values()))


def _label(cell: object) -> str:
    if pd.isna(cell):
        return ""
    return tidy(text(cell) if isinstance(cell, float) else str(cell))


def _union(parts: np.ndarray) -> shapely.Geometry:
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


class RawLayer(NamedTuple):
    """As the file has it. A feature with no shape has None."""

    attributes: pd.DataFrame
    shapes: np.ndarray
    crs: str | None

    def part(self, positions: list[int]) -> "RawLayer":
        return RawLayer(self.attributes.iloc[positions], self.shapes[positions], self.crs)


def read_features(path: Source, layer: str | None, crs: str | None, encoding: str | None, notes: Notes) -> Features:
    return as_features(dataset_name(path), read_polygons(path, layer, encoding), crs, notes)


def read_polygons(path: Source, layer: str | None, encoding: str | None) -> RawLayer:
    file = dataset_name(path)
    if not is_vector(path):
        if isinstance(path, InMemory):
            raise path.wrong_kind("a GeoDataFrame of polygons")
        raise InputError(f"{file} is not a boundary file. Give a GeoPackage, GeoJSON, shapefile or File Geodatabase.")
    return read_layer(path, layer, encoding, geometry="Polygon")


def as_features(file: str, raw: RawLayer, crs: str | None, notes: Notes) -> Features:
    _note_twice_encoded(file, raw.attributes, notes)
    shapes = areas_only(file, raw.shapes, notes)
    crs = choose_crs(file, stated=raw.crs, setting=crs, bounds=shapely.total_bounds(shapes))
    shapes = the_short_way(file, shapes, crs, notes)
    return Features(file, raw.attributes, repaired(file, shapes, notes), crs)


def _note_twice_encoded(file: str, attributes: pd.DataFrame, notes: Notes) -> None:
    """Labels are mended where they are tidied, as a table's are."""
    words = dict.fromkeys(cell for cell in attributes.to_numpy().ravel() if isinstance(cell, str))
    if mended := [encoded_once(word) for word in words if encoded_once(word) != word]:
        notes.assume("{}: some names were encoded twice, and are read as {}.", file, listing(mended, 3))


def read_layer(path: Source, layer: str | None, encoding: str | None, geometry: Geometry) -> RawLayer:
    """The named layer, or else the only one that may hold this kind of geometry."""
    if isinstance(path, InMemory):
        return _layer_in_memory(path)
    import pyogrio

    try:
        with (
            unpacked(path, layer, encoding) as source,
            offline_vectors(**source.gdal_options),
            warnings.catch_warnings(action="ignore"),
        ):
            chosen: str | int = 0
            if not source.has_one_layer:
                chosen = _choose_layer(dataset_name(path), pyogrio.list_layers(source.data), source.layer, geometry)
            meta, _, stored, fields = pyogrio.raw.read(
                source.data,
                layer=chosen,
                force_2d=True,
                encoding="ISO-8859-1" if source.needs_recoding else None,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError, OtherKindError) as error:
        raise _unreadable(path, error, geometry) from None
    attributes = pd.DataFrame(dict(zip(meta["fields"], fields, strict=True)), dtype=object)
    if source.needs_recoding:
        attributes = _recoded(attributes, path.name, encoding)
    return RawLayer(attributes, shapely.from_wkb([] if stored is None else stored, on_invalid="fix"), meta["crs"])


def _layer_in_memory(source: InMemory) -> RawLayer:
    try:
        geometry = source.value.geometry
    except AttributeError:
        raise InputError(f"{source.name} has no active geometry column. Choose one with set_geometry.") from None
    attributes = source.columns().astype(object).rename(columns=str)
    if repeated := set(attributes.columns[attributes.columns.duplicated()]):
        raise InputError(f"{source.name} has several columns called {listing(sorted(repeated))}. Keep one.")
    crs = geometry.crs.to_wkt() if geometry.crs else None
    return RawLayer(attributes, shapely.force_2d(geometry.to_numpy()), crs)


def _unreadable(path: Path, error: Exception, geometry: Geometry) -> InputError:
    if "too complex" in str(error):
        return InputError(
            f"{path.name} has a feature that is too large to be read from a GeoJSON file of over "
            f"{limits.GEOJSON_BYTES / 1e6:,.0f} MB. Simplify it, or save it as a GeoPackage."
        )
    kind = apparent_kind(path) if path.suffix.lower() not in (".gpkg", ".zip") else None
    detail = re.sub(r"/vsimem/\w+", lambda _: path.name, str(error))[:150]  # GDAL names its copy in memory
    cause = f"it is {kind}" if kind else f"it is damaged, cut short or in another encoding ({detail})"
    what = "points" if geometry == "Point" else "boundaries"
    return InputError(f"{dataset_name(path)} cannot be read as {what}: {cause}. Download or export it again.")


def _choose_layer(file: str, layers: np.ndarray, wanted: str | None, geometry: Geometry) -> str | int:
    """`layers` has each layer's name and kind of geometry."""
    if wanted:
        names = [name for name, _ in layers if name == wanted]
    elif len(layers) == 1:
        return 0
    else:
        names = [name for name, kind in layers if kind and ((geometry or "") in kind or kind == "Unknown")]
    if len(names) != 1:
        cure = f"points: {file}#NAME" if geometry == "Point" else 'polygons: layer = "..."'
        raise InputError(f"{file} has the layers {listing(layers[:, 0])}. Name the one with the {cure}.")
    return names[0]


def _recoded(attributes: pd.DataFrame, file: str, encoding: str | None) -> pd.DataFrame:
    """Attributes that were read byte for byte, in the encoding that they turn out to have."""
    encoding = encoding or _attributes_encoding(attributes, file)
    decode(b"ok", file, encoding)  # refuses an encoding that does not exist

    def recode(value: object) -> object:
        return value.encode("latin-1").decode(encoding, "ignore") if isinstance(value, str) else value

    return attributes.map(recode).rename(columns=recode)


def _attributes_encoding(attributes: pd.DataFrame, file: str) -> str:
    words = [word for word in (*attributes.columns, *attributes.to_numpy().ravel()) if isinstance(word, str)]
    try:
        return detect_encoding("\n".join(words).encode("latin-1"), file)
    except InputError:
        # A field's width can cut a character in half, so the shorter values decide.
        short = [word for word in words if len(word) < _UNCUT_LETTERS]
        return detect_encoding("\n".join(short).encode("latin-1"), file)
