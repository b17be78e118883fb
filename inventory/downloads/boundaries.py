"""A country's first-level regions, from geoBoundaries."""

import json
import math
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import shapely
from pyproj import Geod

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.downloads.fetching import Fetched, Fetcher, FetchError, Wanted
from inventory.formats.vectors import Features, read_features
from inventory.inputs.countries import Country
from inventory.spatial.projection import LONLAT, project_shapes

_API = "https://www.geoboundaries.org/api/current/gbOpen/{iso3}/{level}/"
_CITATION = (
    "Runfola, D. et al. (2020). geoBoundaries: A global database of political administrative boundaries. "
    "PLoS ONE 15(4): e0231866."
)
_NAME, _CODE, _ID, _GROUP = "shapeName", "shapeISO", "shapeID", "shapeGroup"
_FULL, _SIMPLIFIED = "gjDownloadURL", "simplifiedGeometryGeoJSON"
# Past either, the full outlines take hundreds of MB, and show nothing more at 1 km.
_MOST_VERTICES_OF_ONE, _MOST_VERTICES_OF_ALL = 500_000, 5_000_000
_COARSE_KM = 3  # between an outline's points


class Boundaries(NamedTuple):
    file: Fetched
    key: str
    name: str
    features: Features
    is_coarse: bool


def fetch_boundaries(country: Country, fetcher: Fetcher, notes: Notes) -> Boundaries:
    address = _API.format(iso3=country.iso3, level="ADM1")
    read = cache(_features)  # once, since that can take a minute
    wanted = Wanted(
        name="boundaries.geojson",
        address=address,
        licence=f"See boundaryLicense at {address}",
        citation=_CITATION,
        most_bytes=limits.GEOJSON_BYTES,
        check=read,
        is_whole=_is_whole,
        by_hand=f"the link {_FULL} on the page {address}",
    )
    if fetcher.has(wanted.name):
        description = {}
        file = fetcher.get(wanted)
    else:
        description = _description(country, wanted, fetcher, notes)
        file = _outlines(wanted, description, fetcher, notes)
    features = read(file.path)
    _require_country(features, country)
    if len(features.shapes) < (described := _number(description, "admUnitCount")):
        notes.warn(
            "{} has {} of the {:.0f} regions that geoBoundaries lists. The fuel of the others would be put in these. "
            "Put whole boundaries under [regions].",
            features.file,
            len(features.shapes),
            described,
        )
    spacing_km = _spacing_km(description, features)
    if spacing_km > _COARSE_KM:
        notes.warn(
            "The boundaries of {} are coarse, with a point every {:.0f} km. People near a border or coast may fall "
            "in the wrong region, or in none. Put finer ones under [regions] before you publish.",
            country.name,
            spacing_km,
        )
    key = next((column for column in (_CODE, _NAME, _ID) if _tells_apart(features, column)), _NAME)
    return Boundaries(file, key=key, name=_NAME, features=features, is_coarse=spacing_km > _COARSE_KM)


def _require_country(features: Features, country: Country) -> None:
    """A file that was put in the folder by hand may be another country's."""
    groups = set(features.attributes.get(_GROUP, pd.Series()).dropna()) - {""}
    if groups and country.iso3 not in groups:
        raise InputError(
            f"{features.file} holds the regions of {listing(sorted(groups))}, by its column {_GROUP}, and not those of "
            f"{country.name} ({country.iso3}). Move that country's files elsewhere, or choose another folder."
        )


def _tells_apart(features: Features, column: str) -> bool:
    labels = features.attributes.get(column)
    return labels is not None and labels.is_unique and labels.notna().all() and (labels != "").all()


def _outlines(wanted: Wanted, description: dict[str, str], fetcher: Fetcher, notes: Notes) -> Fetched:
    of_one = _number(description, "maxVertices")
    of_all = _number(description, "meanVertices") * _number(description, "admUnitCount")
    is_huge = of_one > _MOST_VERTICES_OF_ONE or of_all > _MOST_VERTICES_OF_ALL
    if is_huge and _SIMPLIFIED in description:
        with suppress(FetchError):  # the full ones can be read too
            file = fetcher.get(_as_described(wanted, description, _SIMPLIFIED))
            notes.warn("The boundaries are geoBoundaries' simplified ones. The full ones are at {}", description[_FULL])
            return file
    return fetcher.get(_as_described(wanted, description, _FULL))


def _number(description: dict[str, str], key: str) -> float:
    try:
        return float(description.get(key, ""))
    except ValueError:
        return math.nan


def _spacing_km(description: dict[str, str], features: Features) -> float:
    """The mean distance between the outlines' points: as described, or else as measured."""
    perimeter_km = _number(description, "meanPerimeterLengthKM")
    vertices = _number(description, "meanVertices")
    if perimeter_km > 0 and vertices > 0:
        return perimeter_km / vertices
    outlines = project_shapes(features.shapes, features.crs, LONLAT)
    length_km = sum(Geod(ellps="WGS84").geometry_length(shape) for shape in outlines if not shape.is_empty) / 1000
    return length_km / shapely.get_num_coordinates(features.shapes).sum()


def _is_whole(path: Path) -> bool:
    """Whether it is GeoJSON to its end. Its shapes are not kept, since they may be what there is no memory for."""
    try:
        keys = json.loads(path.read_bytes(), object_hook=list, parse_float=bool)
    except (ValueError, RecursionError):
        return False
    return isinstance(keys, list) and "features" in keys


def _features(path: Path) -> Features:
    features = read_features(path, layer=None, crs=None, encoding=None, notes=Notes())
    if _NAME not in features.attributes:
        raise InputError(f"{path.name} has no column {_NAME}, so it is not from geoBoundaries. Mend or remove it.")
    return features


def _description(country: Country, boundaries: Wanted, fetcher: Fetcher, notes: Notes) -> dict[str, str]:
    """A small country may have no regions. A failure is put as that of the boundaries, which is what a person gets."""
    failures = []
    for level in "ADM1", "ADM0":
        wanted = replace(
            boundaries,
            name=f"geoboundaries_{country.iso3}_{level}.json",
            address=_API.format(iso3=country.iso3, level=level),
            most_bytes=1_000_000,
            check=_read_description,
            is_whole=None,
            is_revised=True,
        )
        try:
            description = _read_description(fetcher.get(wanted).path)
        except FetchError as error:
            failures.append(error)
            if error.is_absent:
                continue
            break
        if failures:
            notes.warn("geoBoundaries has no regions of {}, so the whole country is one region.", country.name)
        return description
    raise FetchError(boundaries, fetcher.folder, failures[-1].cause)


def _read_description(path: Path) -> dict[str, str]:
    try:
        description = json.loads(path.read_bytes())
    except ValueError:
        description = None
    if not isinstance(description, dict) or not isinstance(description.get(_FULL), str):
        raise InputError("it has no link to the boundaries")
    return {key: str(value) for key, value in description.items()}


def _as_described(wanted: Wanted, description: dict[str, str], link: str) -> Wanted:
    made_by = [description.get(key) for key in ("boundarySource", "boundaryYearRepresented")]
    return replace(
        wanted,
        address=description[link],
        licence=description.get("boundaryLicense") or wanted.licence,
        citation=f"{', '.join(filter(None, made_by)) or 'Source not stated'}, through {_CITATION}",
        by_hand="",
    )
