"""One year's air on a block: its layers, and its sums by region."""

from dataclasses import dataclass

import numpy as np

from inventory.atmosphere.dispersion import DRY, WET
from inventory.core.units import MILLION
from inventory.emissions.draws import Stream
from inventory.emissions.mixture import Mixture
from inventory.health.risk import CLASSES, capped_per_million, class_number
from inventory.model.air_layers import BlockAir, ecr_per_million
from inventory.model.block_cells import Bands, BlockCells
from inventory.model.layers import CONCENTRATION, Layer
from inventory.model.routes.source import YearAir
from inventory.model.sums import AirSums
from inventory.project.schema.air import RiskSettings
from inventory.spatial.coverage import column_sums, highest_by_column


@dataclass(frozen=True)
class AirMaps:
    """If the air has bounds, `streams` follow the source's parts and `mixture` sums their draws."""

    source: YearAir
    streams: tuple[Stream, ...]
    sectors: tuple[str, ...]  # of the parts; none unless the air comes from them
    mixture: Mixture | None
    risk: RiskSettings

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

    risk = capped_per_million(ecr_per_million(concentration, air.risk)) / MILLION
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
