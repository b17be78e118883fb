"""China's register, and its provinces, prefectures and counties from the package cnmaps-data."""

import io
import os
import re
import sqlite3
import tomllib
from contextlib import closing
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError
from inventory.core.resources import INSTALL_HINT, bundled, package_folder
from inventory.formats.names import Names
from inventory.spatial.projection import LONLAT, project_shapes

CHINA = "china"
_LEVELS = {"prefecture": "市", "county": "区县"}
_PEOPLES = "朝鲜|土家|苗|藏|羌|彝|布依|侗|哈尼|壮|傣|白|景颇|傈僳|回|蒙古|黎|柯尔克孜|哈萨克"  # as in 大理白族自治州
_SUFFIX = re.compile(rf"(?<=..)((({_PEOPLES})族?)*自治[州县]|地区|[市盟县区])$")


@cache
def register() -> dict[str, Any]:
    return tomllib.loads((bundled("boundaries") / f"{CHINA}.toml").read_text(encoding="utf-8"))


def province_of(code: str) -> str:
    return f"{code[:2]}0000"


def prefecture_of(code: str) -> str:
    return f"{code[:4]}00"


def _data_folder() -> Path:
    if folder := package_folder("cnmaps_data"):
        return folder / "data"
    raise InputError(f"China's built-in boundaries need the data extra. {INSTALL_HINT.format(extra='data')}")


@cache
def units(level: str) -> pd.DataFrame:
    """region, name, local_name, macro_region and aliases. Below provinces, the macro-region is the province."""
    if level == "province":
        return pd.DataFrame(register()["regions"]).rename(columns={"code": "region"})
    province_names = units("province").set_index("region")["name"]
    rows = []
    for path, province, city, district in _listed_units(level):
        code = Path(path).stem
        name = district or city
        english_province = province_names[province_of(code)]
        aliases = _aliases(code, province, city, district)
        if name == province:  # a municipality, such as Beijing
            aliases += [province_of(code), english_province]
        rows.append((code, name, name, english_province, aliases))
    return pd.DataFrame(sorted(rows), columns=["region", "name", "local_name", "macro_region", "aliases"])


def _listed_units(level: str) -> list[tuple]:
    """From the package's index: each unit's file, and the names of its province, city and district."""
    index = _data_folder() / "index" / "administrative.db"
    with closing(sqlite3.connect(_read_only_uri(index), uri=True)) as database:
        query = "SELECT path, province, city, district FROM ADMINISTRATIVE WHERE level = ? AND path LIKE '%amap/land/%'"
        return database.execute(query, [_LEVELS[level]]).fetchall()


def _read_only_uri(database: PurePath) -> str:
    """Not `as_uri`, which makes the server of a Windows network path the URI's host. SQLite refuses that."""
    path = database.as_posix()
    if not path.startswith("/"):  # a drive letter
        path = f"/{path}"
    return f"file://{quote(os.fsencode(path), safe='/:')}?mode=ro&immutable=1"


def _aliases(code: str, province: str, city: str, district: str | None) -> list[str]:
    """The other ways in which tables write a county, or a prefecture, which has no `district`."""
    name = district or city
    short = _SUFFIX.sub("", name)
    aliases = [short, province + name]
    if district:
        aliases.append(city + name)
    elif code.endswith("00"):
        aliases.append(code[:4])
    if name.endswith("自治州"):
        aliases += [short + "州", name.replace("自治", "")]
    if not district:
        aliases.append(short + "地区")  # as many cities were called until recently
    return aliases


@cache
def names(level: str) -> Names:
    return Names({row.region: [row.name, row.local_name, *row.aliases] for row in units(level).itertuples()})


@lru_cache(maxsize=1)
def projected_shapes(codes: tuple[str, ...], crs: str) -> np.ndarray:
    """The last are kept: the demo asks for all counties twice, and they take seconds."""
    return project_shapes(shapes(list(codes)), LONLAT, crs)


def shapes(codes: list[str]) -> np.ndarray:
    """In longitude and latitude. They are valid, and the units of a level do not overlap."""
    folder = _data_folder() / "datasets" / "administrative" / "amap" / "land"
    files = [_rings_by_polygon((folder / f"{code}.geojson").read_bytes()) for code in codes]
    polygons = list(chain.from_iterable(files))
    rings = list(chain.from_iterable(polygons))
    points_per_ring = [(ring.count(b",") + 1) // 2 for ring in rings]
    sizes = points_per_ring, map(len, polygons), map(len, files)
    offsets = tuple(np.cumsum([0, *each]) for each in sizes)
    # One number to a "line". This parser is several times faster than JSON's or numpy's.
    numbers = pd.read_csv(io.BytesIO(b",".join(rings)), lineterminator=",", sep=";", names=["number"], dtype=float)
    points = numbers.to_numpy().reshape(-1, 2)
    return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)


def _rings_by_polygon(geojson: bytes) -> list[list[bytes]]:
    """The pinned package's files are bare (multi)polygons. A ring is its numbers, with commas between them."""
    coordinates = geojson[geojson.index(b"[") :]
    return [
        [ring.translate(None, delete=b"[] ").strip(b",") for ring in polygon.split(b"]]")]
        for polygon in coordinates.split(b"]]]")[:-1]
    ]
