"""A year's emissions, split into parts that are each spread in one way."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from inventory.core.inventory import HOUSEHOLDS, plant_proxy_keys
from inventory.core.monte_carlo import Sampler, Stream, by_stream
from inventory.core.totals import Year
from inventory.core.units import UG_PER_G
from inventory.emissions.mixture import Mixture


@dataclass(frozen=True)
class Part:
    """A fuel's or sector's emission by region, or that of its plants of one height.

    Amounts are in µg/km2 as if each region were one cell. A region with no figure has zero.
    """

    source: str
    proxy: str
    rows: np.ndarray  # positions in the year
    amounts: np.ndarray
    group: str = HOUSEHOLDS
    height_m: float | None = None  # None is that of households
    stream: Stream | None = None


def source_parts(year: Year, proxy_of_source: dict[tuple[str, int], str], cell_km2: float) -> list[Part]:
    """In the order of the sources. One with no row in this year has an empty part, so that it keeps its band."""
    plant_keys = plant_proxy_keys(year.rows)
    parts = []
    for source in year.sources:
        of_source = year.rows[year.rows["source"] == source]
        by_key = of_source.groupby(plant_keys).groups or {"": []}
        for key, labels in by_key.items():
            rows = np.array(labels, int)
            part = Part(
                source=source,
                proxy=key or proxy_of_source[source, year.year],
                rows=rows,
                amounts=_amounts(year, rows, cell_km2),
                group=year.group_of[source],
                height_m=year.rows.at[rows[0], "height_m"] if len(rows) else None,
            )
            parts.append(part)
    return parts


def known_figures(year: Year, parts: list[Part]) -> np.ndarray:
    """Parts by regions: whether there is a figure. Where a source has no row, its first part is a known zero."""
    known = ~np.isnan([year.by_region(part.rows) for part in parts])
    sources = [part.source for part in parts]
    for source in year.sources:
        known[sources.index(source)] |= year.is_idle(source)
    return known


def stream_parts(year: Year, by_source: list[Part], cell_km2: float) -> list[Part]:
    """The sources' parts split further, so that each has one stream of draws. One that emits nothing keeps one."""
    parts = []
    for part in by_source:
        streams = [year.streams[row] for row in part.rows]
        rows_of = defaultdict(list)
        for row, stream in zip(part.rows, streams, strict=True):
            rows_of[stream].append(row)
        for stream in list(by_stream(streams, year.rows["emission_g"].iloc[part.rows])) or streams[:1]:
            rows = np.array(rows_of[stream])
            parts.append(replace(part, rows=rows, amounts=_amounts(year, rows, cell_km2), stream=stream))
    return parts


def _amounts(year: Year, rows: np.ndarray, cell_km2: float) -> np.ndarray:
    return np.nan_to_num(year.by_region(rows)) * UG_PER_G / cell_km2


def streams_of(parts: list[Part]) -> tuple[Stream, ...]:
    return tuple(part.stream for part in parts if part.stream)


def mixture_of(sampler: Sampler, parts: list[Part], coarse: bool = False) -> Mixture:
    has_sectors = any(part.group != HOUSEHOLDS for part in parts)
    return _shared_mixture(sampler, streams_of(parts), coarse, has_sectors)


# A year's emission and its air need the same lattice, which a mixture fills as it goes.
_shared_mixture = lru_cache(maxsize=4)(Mixture)
