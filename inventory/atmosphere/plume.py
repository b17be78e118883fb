"""A long-term, direction-averaged Gaussian plume, depleted by deposition, as mass in rings around the source.

With no wind direction, what a source does to a place depends only on their distance. Distance is divided into rings,
each a quarter wider than the last, and each fading into its neighbours so that no step shows on a map. All that the
weather, the month and the congener do is then one coefficient for each ring: what the place gets from a unit of
emission spread over that ring. Only those coefficients vary from place to place; the rings' shapes do not.

A coefficient is an integral along the plume, too costly to repeat for every place, month and congener. But it depends
on only three numbers: the removal velocity over the mean wind, the mixing height, and the mean wind, which sets how
often it is calm. So it is tabulated at even steps of their logarithms, with a row for each removal and a table for each
level of height and wind, and interpolated between them. A table is made when first needed, and already holds the mean
over the wind's speeds. The congeners' weights are first gathered by row, so that one product of matrices serves all.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from inventory.atmosphere.quantities import AirModel, Quantity
from inventory.core.units import MONTH_DAYS, SECONDS_PER_DAY
from inventory.core.values import Values

CALM_M_S = 0.5  # no hour counts as slower
_FASTEST = 5  # times the mean; a Rayleigh wind exceeds it 3e-9 of the time
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(20)
_BRIGGS_NEUTRAL = {"rural": (0.06, 0.0015), "urban": (0.14, 0.0003)}  # the rate of growth, and its bend per metre
_MIXED_SHARE = 0.8  # of the mixing height, at which the plume stops growing
_FIRST_RING_M = 100.0
RING_RATIO = 1.25
_FEWEST_STEPS = 12  # to a ring
_REMOVAL_STEP = 0.1  # of ln(removal / wind), from row to row
_LEVEL_STEP = 0.2  # of ln(mixing height) and ln(wind), from table to table
_LEAST_REMOVAL = 1e-6
_TABLE_ROWS = 150
_TABULATED_REMOVALS = _LEAST_REMOVAL * np.exp(_REMOVAL_STEP * np.arange(_TABLE_ROWS))


class Speeds(NamedTuple):
    relative: np.ndarray  # to the mean
    shares: np.ndarray  # of the time


STEADY = Speeds(relative=np.ones(1), shares=np.ones(1))


def rayleigh_speeds(mean_m_s: float) -> Speeds:
    """The calm, and then Gauss-Legendre nodes in the logarithm of the speed."""
    calm = CALM_M_S / mean_m_s
    calm_share = -math.expm1(-math.pi / 4 * calm**2)
    span = math.log(max(_FASTEST / calm, 1))
    faster = calm * np.exp(span * (_NODES + 1) / 2)
    density = math.pi / 2 * faster**2 * np.exp(-math.pi / 4 * faster**2)  # per unit of the logarithm
    shares = np.append(calm_share, density * _NODE_WEIGHTS * span / 2)
    return Speeds(relative=np.append(calm, faster), shares=shares / shares.sum())


@dataclass(frozen=True)
class Plume:
    terrain: str
    release_height_m: float
    initial_spread_m: float
    reach_m: float
    wind_varies: bool

    def briggs_spread(self, distance_m: Values, mixing_height_m: Values) -> Values:
        """Vertical spread in metres in neutral air."""
        rate, bend = _BRIGGS_NEUTRAL[self.terrain]
        grown = rate * distance_m / np.sqrt(1 + bend * distance_m)
        return np.minimum(np.hypot(grown, self.initial_spread_m), _MIXED_SHARE * mixing_height_m)

    def ground_share(self, distance_m: Values, mixing_height_m: Values) -> Values:
        """Concentration at the ground over the mass in the column above it, per metre."""
        spread = self.briggs_spread(distance_m, mixing_height_m)
        return math.sqrt(2 / math.pi) / spread * np.exp(-(self.release_height_m**2) / (2 * spread**2))

    @cached_property
    def rings(self) -> np.ndarray:
        """Radii in metres. Each ring fades linearly to nothing at its neighbours' radii."""
        count = math.ceil(math.log(self.reach_m / _FIRST_RING_M, RING_RATIO))
        return np.append(0, np.geomspace(_FIRST_RING_M, self.reach_m, count + 1))

    def steps(self, longest_m: float = np.inf, up_to_m: float = np.inf) -> np.ndarray:
        """Edges of short steps outward, as far as the first ring's radius that is `up_to_m` or more."""
        spans = [(inner, outer) for inner, outer in pairwise(self.rings) if inner < up_to_m]
        edges = []
        for inner, outer in spans:
            count = max(_FEWEST_STEPS, math.ceil((outer - inner) / longest_m))
            edges.append(np.linspace(inner, outer, count, endpoint=False))
        _, end = spans[-1]
        return np.append(np.concatenate(edges), end)

    def ring_shares(self, distance_m: np.ndarray) -> np.ndarray:
        """Distances by rings; each row sums to 1."""
        return np.column_stack([np.interp(distance_m, self.rings, one) for one in np.eye(len(self.rings))])

    def table(self, removal: np.ndarray, mixing_height_m: float, speeds: Speeds) -> np.ndarray:
        """For each ratio of removal velocity to mean wind: ground share x remaining mass, integrated over each ring.

        It is the mean over `speeds`, each divided by its relative speed. The last column is the share still airborne
        at the reach.
        """
        edges = self.steps()
        middles = (edges[1:] + edges[:-1]) / 2
        exposure = np.append(0, np.cumsum(self.ground_share(middles, mixing_height_m) * np.diff(edges)))
        remaining = np.zeros((len(removal), len(edges)))
        for relative, share in zip(speeds.relative, speeds.shares, strict=True):
            remaining += share * np.exp(-removal[:, None] / relative * exposure)
        # What a step deposits, over the removal, is the integral across that step.
        by_step = -np.diff(remaining) / removal[:, None]
        return np.column_stack([by_step @ self.ring_shares(middles), remaining[:, -1]])


class _Level(NamedTuple):
    """Steps from the base weather."""

    height: int
    wind: int


class RingModel:
    """Turns places' weather into what each ring around them contributes to each quantity.

    The tables' levels are counted from a base height and wind, so that weather equal to those needs only one.
    """

    def __init__(self, plume: Plume, air_model: AirModel, base_height_m: float, base_wind_m_s: float) -> None:
        self.plume = plume
        self.air_model = air_model
        self.base_height_m = base_height_m
        self.base_wind_m_s = base_wind_m_s
        self._tables: dict[_Level, np.ndarray] = {}

    def _table(self, level: _Level) -> np.ndarray:
        if level not in self._tables:
            height_m = self.base_height_m * math.exp(_LEVEL_STEP * level.height)
            wind_m_s = self.base_wind_m_s * math.exp(_LEVEL_STEP * level.wind)
            speeds = rayleigh_speeds(wind_m_s) if self.plume.wind_varies else STEADY
            self._tables[level] = self.plume.table(_TABULATED_REMOVALS, height_m, speeds)
        return self._tables[level]

    def coefficients(
        self,
        air: dict[str, np.ndarray],
        month_shares: np.ndarray,
        profile: np.ndarray,
        teq_shares: np.ndarray,
        quantities: list[Quantity],
    ) -> tuple[dict[Quantity, np.ndarray], np.ndarray]:
        """Places by rings for each quantity, per µg/km2 a year from the ring; and the share beyond the reach."""
        places = air["temperature"].shape[1]
        totals = {quantity: np.zeros((places, len(self.plume.rings))) for quantity in quantities}
        beyond = np.zeros(places)
        for month in self.air_model.months(air, profile):
            wind_m_s = air["wind_speed"][month.number]
            wind_run_m = wind_m_s * MONTH_DAYS[month.number] * SECONDS_PER_DAY
            lookup = _Lookup(
                removal=(month.rates.dry_m + month.rates.wet_m) / wind_run_m,
                relative_height=air["mixing_height"][month.number] / self.base_height_m,
                relative_wind=wind_m_s / self.base_wind_m_s if self.plume.wind_varies else np.ones(places),
            )
            tables = {level: self._table(level)[lookup.rows] for level in lookup.levels}
            emitted = month_shares[month.number] * teq_shares[:, None]  # 1 µg/km2 is 1 pg/m2
            for quantity in month.among(quantities):
                weights = emitted * month.weights(quantity) / wind_run_m
                totals[quantity] += lookup.sum(weights, tables)[:, :-1]
            airborne = {level: table[:, -1:] for level, table in tables.items()}
            beyond += lookup.sum(emitted, airborne)[:, 0]
        return totals, beyond


class _Lookup:
    """Where one month lies in the tables. `removal` is congeners by places, and the others are by place."""

    def __init__(self, removal: np.ndarray, relative_height: np.ndarray, relative_wind: np.ndarray) -> None:
        row = np.log(np.maximum(removal / _LEAST_REMOVAL, 1)) / _REMOVAL_STEP
        row = np.minimum(row, _TABLE_ROWS - 1.001)  # so that there is always a row above
        row_below = row.astype(np.intp)
        self._row_shares = np.array([row_below + 1 - row, row - row_below])  # below and above
        self.rows = slice(int(row_below.min()), int(row_below.max()) + 2)  # all that are needed

        # For each table that is needed: the places that lie near it, and its share in each.
        self.levels: dict[_Level, tuple[np.ndarray | slice, np.ndarray]] = {}
        for (height, of_height), (wind, of_wind) in product(_nearness(relative_height), _nearness(relative_wind)):
            shares = of_height * of_wind
            near = np.flatnonzero(shares)
            if near.size:
                chosen = slice(None) if near.size == shares.size else near  # a slice spares copies
                self.levels[_Level(height, wind)] = chosen, shares[chosen, None]

        # Each congener's two rows, as positions in a flat array of places by rows.
        places = removal.shape[1]
        row_count = self.rows.stop - self.rows.start
        self._shape = places, row_count
        below = row_below - self.rows.start + np.arange(places) * row_count
        self._slots = np.append(below, below + 1)

    def sum(self, weights: np.ndarray, tables: dict[_Level, np.ndarray]) -> np.ndarray:
        """Places by the tables' columns: the sum over congeners of weight x interpolated row.

        `tables` holds `rows` of the table at each of `levels`.
        """
        by_row = self._weights_by_row(weights)
        columns = next(iter(tables.values())).shape[1]
        total = np.zeros((len(by_row), columns))
        for level, (near, shares) in self.levels.items():
            total[near] += shares * (by_row[near] @ tables[level])
        return total

    def _weights_by_row(self, weights: np.ndarray) -> np.ndarray:
        """Places by rows, with each congener's weight shared between the rows below and above it."""
        size = math.prod(self._shape)
        return np.bincount(self._slots, (weights * self._row_shares).ravel(), minlength=size).reshape(self._shape)


def _nearness(relative: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each level within the values' range, with its weight for each value in a linear interpolation."""
    position = np.log(relative) / _LEVEL_STEP
    levels = range(math.floor(position.min()), math.ceil(position.max()) + 1)
    return [(level, np.maximum(1 - np.abs(position - level), 0)) for level in levels]
