"""A long-term, direction-averaged Gaussian plume, depleted by deposition, as mass in rings around the source."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inventory.atmosphere.quantities import AirModel, Quantity
from inventory.units import MONTH_DAYS, SECONDS_PER_DAY
from inventory.values import Values

_BRIGGS_NEUTRAL = {"rural": (0.06, 0.0015), "urban": (0.14, 0.0003)}
_MIXED_SHARE = 0.8  # of the mixing height, at which the plume stops growing
_FIRST_RING_M, _RING_RATIO = 100.0, 1.25
# The plume is tabulated at these steps of ln(removal / wind) and ln(mixing height), and interpolated between them.
_REMOVAL_STEP, _HEIGHT_STEP = 0.1, 0.2
_LEAST_REMOVAL = 1e-6


@dataclass(frozen=True)
class Plume:
    terrain: str
    release_height_m: float
    initial_spread_m: float
    reach_m: float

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
        count = math.ceil(math.log(self.reach_m / _FIRST_RING_M, _RING_RATIO))
        return np.append(0, np.geomspace(_FIRST_RING_M, self.reach_m, count + 1))

    def steps(self, longest_m: float = np.inf, up_to_m: float = np.inf) -> np.ndarray:
        """Edges of short steps outward, twelve or more to a ring."""
        spans = [(inner, outer) for inner, outer in zip(self.rings, self.rings[1:], strict=False) if inner < up_to_m]
        parts = [np.linspace(a, b, max(12, math.ceil((b - a) / longest_m)), endpoint=False) for a, b in spans]
        return np.append(np.concatenate(parts), spans[-1][1])

    def ring_shares(self, distance_m: np.ndarray) -> np.ndarray:
        """Distances by rings; each row sums to 1."""
        return np.column_stack([np.interp(distance_m, self.rings, one) for one in np.eye(len(self.rings))])

    def table(self, removal: np.ndarray, mixing_height_m: float) -> np.ndarray:
        """For each ratio of removal velocity to wind speed: ground share x remaining mass, integrated over each ring.

        The last column is the share still airborne at the reach.
        """
        edges = self.steps()
        middles = (edges[1:] + edges[:-1]) / 2
        exposure = np.append(0, np.cumsum(self.ground_share(middles, mixing_height_m) * np.diff(edges)))
        remaining = np.exp(-removal[:, None] * exposure)
        return np.column_stack([-np.diff(remaining) / removal[:, None] @ self.ring_shares(middles), remaining[:, -1]])


class RingModel:
    """Turns places' weather into what each ring around them contributes to each quantity."""

    def __init__(self, plume: Plume, air_model: AirModel, base_height_m: float) -> None:
        self.plume, self.air_model, self.base_height_m = plume, air_model, base_height_m
        self._removal = _LEAST_REMOVAL * np.exp(_REMOVAL_STEP * np.arange(150))
        self._tables: dict[int, np.ndarray] = {}

    def _table(self, level: int) -> np.ndarray:
        if level not in self._tables:
            self._tables[level] = self.plume.table(self._removal, self.base_height_m * math.exp(_HEIGHT_STEP * level))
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
            wind_run_m = air["wind_speed"][month.number] * MONTH_DAYS[month.number] * SECONDS_PER_DAY
            position = np.log(np.maximum((month.rates.dry_m + month.rates.wet_m) / wind_run_m / _LEAST_REMOVAL, 1))
            position = np.minimum(position / _REMOVAL_STEP, len(self._removal) - 1.001)
            level = np.log(air["mixing_height"][month.number] / self.base_height_m) / _HEIGHT_STEP
            lookup = _Lookup(position, level)
            tables = {step: self._table(step)[lookup.rows] for step in lookup.levels}
            # 1 µg/km2 is 1 pg/m2.
            emitted = month_shares[month.number] * teq_shares[:, None]
            for quantity in month.among(quantities):
                totals[quantity] += lookup.sum(emitted * month.weights(quantity) / wind_run_m, tables)[:, :-1]
            beyond += lookup.sum(emitted, {step: table[:, -1:] for step, table in tables.items()})[:, 0]
        return totals, beyond


class _Lookup:
    """Weighted sums over congeners of table rows, interpolated in removal (`position`) and mixing height (`level`)."""

    def __init__(self, position: np.ndarray, level: np.ndarray) -> None:
        below = position.astype(np.intp)
        self.rows = slice(int(below.min()), int(below.max()) + 2)
        self._shape = position.shape[1], self.rows.stop - self.rows.start
        self._slots = (below - self.rows.start + np.arange(self._shape[0]) * self._shape[1]).ravel()
        self._upper, self._level = position - below, level
        self.levels = range(math.floor(level.min()), math.ceil(level.max()) + 1)

    def sum(self, weights: np.ndarray, tables: dict[int, np.ndarray]) -> np.ndarray:
        size = self._shape[0] * self._shape[1]
        upper = weights * self._upper
        by_row = np.bincount(self._slots, (weights - upper).ravel(), size)
        by_row[1:] += np.bincount(self._slots, upper.ravel(), size)[:-1]
        parts = [
            np.maximum(1 - np.abs(self._level - step), 0)[:, None] * (by_row.reshape(self._shape) @ table)
            for step, table in tables.items()
        ]
        return sum(parts[1:], parts[0])
