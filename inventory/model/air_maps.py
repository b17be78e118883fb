"""One year's air on a block: its layers, and its sums by region."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inventory.atmosphere.dispersion import DRY, WET
from inventory.core.monte_carlo import Stream
from inventory.core.units import FG_PER_PG, MILLION
from inventory.emissions.mixture import Mixture
from inventory.health.dose import qin_daily_dose
from inventory.health.risk import CLASSES, RiskModel, capped_per_million, class_number
from inventory.model.layers import CONCENTRATION, LOWER, TOTAL, UPPER, Layer
from inventory.model.routes.source import Quantities, YearAir
from inventory.model.sums import AirSums, Bands, BlockCells
from inventory.spatial.coverage import column_sums, highest_by_column


@dataclass(frozen=True)
class BlockAir:
    """A block's flat quantities: one set for each part of the emission, or a single set by the other routes."""

    parts: list[Quantities]
    mixture: Mixture | None  # of the parts' draws
    risk: RiskModel
    mapped: np.ndarray

    @cached_property
    def total(self) -> Quantities:
        first, *others = self.parts
        return {quantity: sum((part[quantity] for part in others), values) for quantity, values in first.items()}

    @cached_property
    def concentration(self) -> Bands:
        """The annual mean with its bounds, which risk shares."""
        return {TOTAL: self.total[CONCENTRATION]} | self.bounds([part[CONCENTRATION] for part in self.parts])

    def bounds(self, by_part: list[np.ndarray]) -> Bands:
        if self.mixture is None:
            return {}
        lower, upper = np.full((2, len(self.mapped)), np.nan)
        if self.mapped.any():
            lower[self.mapped], upper[self.mapped] = self.mixture.bounds([part[self.mapped] for part in by_part])
        return {LOWER: lower, UPPER: upper}

    def bands(self, layer: Layer) -> Bands:
        own = {name: self.total[quantity] for name, quantity in layer.quantities.items()}
        formula = _FORMULAS.get(layer.kind)
        return formula(self, layer, own) if formula else own


def _concentration(air: BlockAir, layer: Layer, own: Bands) -> Bands:
    return air.concentration if LOWER in layer.bands else own


def _deposition(air: BlockAir, layer: Layer, own: Bands) -> Bands:
    bands = own | {TOTAL: own["dry"] + own["wet"]}
    if LOWER in layer.bands:
        bands |= air.bounds([part[DRY] + part[WET] for part in air.parts])
    return bands


def _ecr(air: BlockAir, layer: Layer, own: Bands) -> Bands:
    return {band: capped_per_million(air.risk.ecr_per_million(values)) for band, values in air.concentration.items()}


def _dose(air: BlockAir, layer: Layer, own: Bands) -> Bands:
    pg_m3 = own[TOTAL] / FG_PER_PG
    return {TOTAL: qin_daily_dose(pg_m3, "adult"), "child": qin_daily_dose(pg_m3, "child")}


def _particle_fraction(air: BlockAir, layer: Layer, own: Bands) -> Bands:
    whole = np.where(own[TOTAL] > 0, own[TOTAL], np.nan)
    return {TOTAL: np.minimum(own["particle"] / whole, 1)}


# By the layer's kind. `own` holds the quantities that inventory/model/layers.py lists for it.
_FORMULAS: dict[str, Callable[[BlockAir, Layer, Bands], Bands]] = {
    "concentration": _concentration,
    "deposition": _deposition,
    "ecr": _ecr,
    "dose": _dose,
    "particle_fraction": _particle_fraction,
}


@dataclass(frozen=True)
class AirMaps:
    """If the air has bounds, `streams` follow the source's parts and `mixture` sums their draws."""

    source: YearAir
    streams: tuple[Stream, ...]
    sectors: tuple[str, ...]  # of the parts; none unless the air comes from them
    mixture: Mixture | None
    risk: RiskModel

    def compute(self, cells: BlockCells, layers: list[Layer]) -> tuple[dict[str, Bands], AirSums]:
        by_part = self.source.values(cells.window)
        flat = [{quantity: values.ravel() for quantity, values in part.items()} for part in by_part]
        air = BlockAir(flat, self.mixture, self.risk, cells.mapped)
        return {layer.name: air.bands(layer) for layer in layers if layer.is_air}, _sums(air, cells)


def _sums(air: BlockAir, cells: BlockCells) -> AirSums:
    concentration = air.total[CONCENTRATION]
    known = ~np.isnan(concentration)

    def where_known(values: np.ndarray) -> np.ndarray:
        return values if known.all() else np.where(known, values, 0)

    risk = capped_per_million(air.risk.ecr_per_million(concentration)) / MILLION
    classes = class_number(risk, air.risk.class_limits)
    in_class = (where_known((classes == number).astype(float)) for number in range(len(CLASSES)))
    regions = cells.coverage.shape[1]
    return AirSums(
        highest_fg_m3=highest_by_column(cells.coverage, concentration),
        known_cells=cells.over_ground(known.astype(float)),
        dry=np.array([cells.over_ground(where_known(part[DRY])) for part in air.parts]),
        wet=np.array([cells.over_ground(where_known(part[WET])) for part in air.parts]),
        people=np.full(regions, np.nan) if cells.people is None else column_sums(cells.people),
        exposure=np.array([cells.over_people(where_known(part[CONCENTRATION])) for part in air.parts]),
        cases=cells.over_people(where_known(risk)),
        people_by_class=np.array([cells.over_people(chosen) for chosen in in_class]),
    )
