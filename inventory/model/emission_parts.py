"""A year's emissions, split into parts that are each spread in one way."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from inventory.core.monte_carlo import Sampler, Stream, by_stream
from inventory.core.totals import Year
from inventory.core.units import UG_PER_G
from inventory.emissions.mixture import Mixture
from inventory.emissions.sectors import HOUSEHOLDS


@dataclass(frozen=True)
class Part:
    """A fuel's or sector's emission by region, or that of its plants of one height.

    Amounts are in µg/km2 as if each region were one cell. A region with no figure has zero.
    """

    fuel: str
    proxy: str
    rows: np.ndarray  # positions in the year
    amounts: np.ndarray
    sector: str = HOUSEHOLDS
    height_m: float | None = None  # None is that of households
    stream: Stream | None = None


def fuel_parts(year: Year, proxy_of_fuel: dict[tuple[str, int], str], cell_km2: float) -> list[Part]:
    """In the order of the fuels."""
    parts = []
    for fuel in year.fuels:
        of_fuel = year.rows.iloc[year.of_fuel(fuel)]
        for points, rows in of_fuel.groupby("points") if "points" in of_fuel else [("", of_fuel)]:
            positions = rows.index.to_numpy()
            first = rows.iloc[0]
            part = Part(
                fuel=fuel,
                proxy=str(points) or proxy_of_fuel[fuel, year.year],
                rows=positions,
                amounts=_amounts(year, positions, cell_km2),
                sector=first.get("sector", HOUSEHOLDS),
                height_m=first.get("height_m"),
            )
            parts.append(part)
    return parts


def stream_parts(year: Year, by_fuel: list[Part], cell_km2: float) -> list[Part]:
    """The fuels' parts split further, so that each has one stream of draws. A fuel that emits nothing keeps one."""
    parts = []
    for part in by_fuel:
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
    has_sectors = any(part.sector != HOUSEHOLDS for part in parts)
    return _shared_mixture(sampler, streams_of(parts), coarse, has_sectors)


# A year's emission and its air need the same lattice, which a mixture fills as it goes.
_shared_mixture = lru_cache(maxsize=4)(Mixture)
