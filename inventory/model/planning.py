"""From an inventory to the plan of each year's maps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from inventory.atmosphere.dispersion import DRY, WET
from inventory.core.inventory import HOUSEHOLDS, Inventory
from inventory.core.notes import Notes
from inventory.emissions.splitting import Split, weighed_rows
from inventory.model import routes
from inventory.model.air_maps import AirMaps
from inventory.model.allocation import Allocation
from inventory.model.emission_maps import EmissionBounds, EmissionMaps
from inventory.model.emission_parts import Part, known_figures, mixture_of, source_parts, stream_parts, streams_of
from inventory.model.execution import Runner, Scratch
from inventory.model.heating import PlaceShares, month_shares, split_shares
from inventory.model.layer_choice import air_is_bounded, choose_layers
from inventory.model.layers import CONCENTRATION, EMISSION, POPULATION, TOTAL, Layer
from inventory.model.routes.source import AirQuestion, Burning
from inventory.model.saturation import warn_of_city_burning
from inventory.model.setup import AREA, AirMethod, Setup
from inventory.model.sums import BlockCells, Sums
from inventory.model.weighing import allocate, plant_proxies, warn_of_misfit_weights
from inventory.spatial.grid import Window


@dataclass(frozen=True)
class YearPlan:
    year: int
    people_proxy: str | None
    emission: EmissionMaps
    air: AirMaps | None

    def compute(self, block: Window, layers: list[Layer], dtype: np.dtype) -> tuple[dict[str, np.ndarray], Sums]:
        """Each layer as bands by rows by columns, with NaN outside the mapped regions; and the block's sums."""
        cells = BlockCells.load(self.emission.allocation, self.people_proxy, block)
        bands, emission_sums = self.emission.compute(cells)
        maps = {EMISSION: bands}
        if cells.people is not None:
            maps[POPULATION] = {TOTAL: cells.people @ np.ones(cells.people.shape[1])}
        air_sums = None
        if self.air:
            air_maps, air_sums = self.air.compute(cells, layers)
            maps |= air_maps

        inside = np.where(cells.mapped, dtype.type(1), dtype.type(np.nan))
        stacks = {}
        for layer in layers:
            stack = np.array([maps[layer.name][band] for band in layer.bands], dtype)
            stack *= inside
            stacks[layer.name] = stack.reshape(-1, *block.shape)
        return stacks, Sums(emission_sums, air_sums)


@dataclass(frozen=True)
class Model:
    """What is known before any map is computed. `burning` follows the years, with a part for each source."""

    inventory: Inventory  # with its splits weighed
    setup: Setup
    burning: list[Burning]
    layers: list[Layer]
    allocation: Allocation
    population_ledger: pd.DataFrame


def build_model(
    inventory: Inventory, splits: list[Split], setup: Setup, scratch: Scratch, runner: Runner, notes: Notes
) -> Model:
    ground, proxies = setup.ground, setup.proxies
    allocation, population_ledger = allocate(
        ground=ground,
        proxies=proxies.by_key | plant_proxies(inventory.plants, ground),
        saturated=proxies.saturated,
        block_size=setup.settings.block_size,
        scratch=scratch,
        runner=runner,
        notes=notes,
    )
    places = PlaceShares(setup.weather, set(proxies.of_source.values()) or {AREA}, allocation, runner)
    if splits:
        shares = split_shares(splits, inventory.years, setup, places, notes)
        inventory = replace(inventory, rows=weighed_rows(inventory.rows, shares))
    layers = choose_layers(inventory, setup.settings, has_people=bool(proxies.of_people), notes=notes)
    parts = {
        number: source_parts(year, proxies.of_source, ground.grid.cell_km2)
        for number, year in inventory.by_year.items()
    }
    latest = inventory.years[-1]
    warn_of_city_burning(parts[latest], proxies.of_people.get(latest), allocation, runner, notes)
    months = month_shares(setup.seasons, parts, places, notes)
    warn_of_misfit_weights(parts[latest], proxies, allocation, ground.regions["name"], notes)
    return Model(
        inventory=inventory,
        setup=setup,
        burning=[Burning(year, parts[year], months[year], setup.seasons.of_groups) for year in parts],
        layers=layers,
        allocation=allocation,
        population_ledger=population_ledger,
    )


def plan_years(model: Model, runner: Runner) -> Iterator[YearPlan]:
    """One year at a time, since a year's far field is large."""
    method = model.setup.settings.air
    air_by_year = _air_maps(model, method, runner) if method else None
    for burning in model.burning:
        yield YearPlan(
            year=burning.year,
            people_proxy=model.setup.proxies.of_people.get(burning.year),
            emission=_emission_maps(model, burning),
            air=next(air_by_year) if air_by_year else None,
        )


def _emission_maps(model: Model, burning: Burning) -> EmissionMaps:
    year, settings = model.inventory.by_year[burning.year], model.setup.settings
    bounds = None
    if year.sampler.draws and EMISSION in settings.layers:
        cell_km2 = model.allocation.grid.cell_km2
        bounds = EmissionBounds.of(year, stream_parts(year, burning.parts, cell_km2), cell_km2)
    return EmissionMaps(
        allocation=model.allocation,
        parts=burning.parts,
        known=known_figures(year, burning.parts),
        bounds=bounds,
        hot_spot=settings.hot_spot,
    )


def _air_maps(model: Model, method: AirMethod, runner: Runner) -> Iterator[AirMaps]:
    inventory, settings = model.inventory, model.setup.settings
    burning = [each._replace(parts=_emitting(each.parts)) for each in model.burning]
    if air_is_bounded(inventory, settings):
        cell_km2 = model.allocation.grid.cell_km2
        burning = [
            each._replace(parts=stream_parts(inventory.by_year[each.year], each.parts, cell_km2)) for each in burning
        ]
    for_tables = [CONCENTRATION, DRY, WET]
    for_layers = [quantity for layer in model.layers for quantity in layer.quantities.values()]
    question = AirQuestion(
        method=method,
        pollutant=inventory.pollutant,
        weather=model.setup.weather,
        quantities=list(dict.fromkeys(for_tables + for_layers)),
        years=burning,
    )
    sources = routes.SOURCES[method.route](question, model.allocation, runner)
    for of_year, source in zip(burning, sources, strict=True):
        streams = streams_of(of_year.parts)
        mixture = mixture_of(inventory.sampler, of_year.parts) if streams else None
        groups = tuple(part.group for part in of_year.parts) if settings.has_plume else ()
        yield AirMaps(source, streams, groups, mixture, settings.risk)


def _emitting(parts: list[Part]) -> list[Part]:
    """A sector's part that emits nothing is not worth a plume."""
    return [part for part in parts if part.group == HOUSEHOLDS or part.amounts.any()] or parts[:1]
