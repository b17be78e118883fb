"""From a project's inputs to the plan of each year's maps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from inventory.atmosphere.dispersion import DRY, WET
from inventory.atmosphere.quantities import AirModel
from inventory.core.notes import Notes
from inventory.core.totals import Year
from inventory.emissions.estimation import FuelUse
from inventory.emissions.sectors import HEATING, HOUSEHOLDS
from inventory.inputs.proxies.choice import AREA
from inventory.jobs.preparation import Atmosphere, Inputs
from inventory.model import routes
from inventory.model.air_maps import AirMaps
from inventory.model.allocation import Allocation
from inventory.model.burning_months import PlaceShares, month_shares, sector_months
from inventory.model.emission_maps import EmissionBounds, EmissionMaps
from inventory.model.emission_parts import Part, fuel_parts, mixture_of, stream_parts, streams_of
from inventory.model.execution import Runner, Scratch
from inventory.model.layer_choice import air_is_bounded, choose_layers
from inventory.model.layers import CONCENTRATION, EMISSION, Layer
from inventory.model.routes.source import AirQuestion, Burning
from inventory.model.saturation import warn_of_city_burning
from inventory.model.splitting import weighed_inventory
from inventory.model.weighing import allocate, warn_of_misfit_weights
from inventory.model.year_plan import YearPlan
from inventory.project.schema import Project
from inventory.project.schema.running import Uncertainty


@dataclass(frozen=True)
class Model:
    """What is known before any map is computed. `burning` follows `years`, with a part for each fuel."""

    inventory: pd.DataFrame
    years: list[Year]
    burning: list[Burning]
    layers: list[Layer]
    allocation: Allocation
    population_ledger: pd.DataFrame


def years_of(fuel_use: FuelUse, uncertainty: Uncertainty) -> list[Year]:
    return [Year(fuel_use.inventory, year, uncertainty.sampler) for year in fuel_use.years]


def build_model(inputs: Inputs, scratch: Scratch, runner: Runner, notes: Notes) -> Model:
    project, choice = inputs.origin.project, inputs.proxies.choice
    allocation, population_ledger = allocate(
        ground=inputs.ground,
        proxies=inputs.proxies.by_key | inputs.proxies.of_plants,
        not_people=[
            *inputs.proxies.of_plants,
            *(key for key, file in choice.files.items() if file.settings.kind == "weight"),
        ],
        saturated=choice.saturated,
        block_size=project.compute.block_size,
        scratch=scratch,
        runner=runner,
        notes=notes,
    )
    places = PlaceShares(inputs.atmosphere.fields, set(choice.of_fuel.values()) or {AREA}, allocation, runner)
    inventory = weighed_inventory(
        fuel_use=inputs.fuel_use,
        proxy_of_fuel=choice.of_fuel,
        cooking_shares=_cooking_shares(project, inputs.fuel_use),
        allocation=allocation,
        places=places,
        notes=notes,
    )
    years = years_of(replace(inputs.fuel_use, inventory=inventory), project.uncertainty)
    layers = choose_layers(project, years, has_people=bool(choice.of_people), notes=notes)
    parts = {year.year: fuel_parts(year, choice.of_fuel, allocation.grid.cell_km2) for year in years}
    latest = years[-1].year
    warn_of_city_burning(parts[latest], choice.of_people.get(latest), allocation, runner, notes)
    shares = month_shares(
        given=inputs.atmosphere.month_shares,
        cooking_share=project.air.cooking_share,
        parts_by_year={
            year: [part for part in own if _is_heating(part, project, places)] for year, own in parts.items()
        },
        places=places,
        notes=notes,
    )
    own_months = sector_months(project, inputs.fuel_use.sectors)
    burning = [Burning(year, parts[year], shares[year], own_months) for year in parts]
    warn_of_misfit_weights(parts[latest], choice, allocation, inputs.ground.regions["name"], notes)
    return Model(
        inventory=inventory,
        years=years,
        burning=burning,
        layers=layers,
        allocation=allocation,
        population_ledger=population_ledger,
    )


def _cooking_shares(project: Project, fuel_use: FuelUse) -> dict[str, float]:
    """By fuel: the share that does not follow the cold."""
    unheated = sector_months(project, fuel_use.sectors)
    return {fuel: 1.0 if fuel in unheated else project.air.cooking_share for fuel in fuel_use.fuels}


def _is_heating(part: Part, project: Project, places: PlaceShares) -> bool:
    is_seasonal = part.sector == HOUSEHOLDS or project.sector(part.sector).months == HEATING
    return is_seasonal and part.proxy in places.proxies


def plan_years(
    model: Model, project: Project, atmosphere: Atmosphere, people_proxy: dict[int, str], runner: Runner
) -> Iterator[tuple[Year, YearPlan]]:
    """One year at a time, since a year's far field is large."""
    air_by_year = _air_maps(model, project, atmosphere, runner) if project.needs_air else None
    for year, burning in zip(model.years, model.burning, strict=True):
        plan = YearPlan(
            year=year.year,
            people_proxy=people_proxy.get(year.year),
            emission=_emission_maps(year, burning.parts, model.allocation, project),
            air=next(air_by_year) if air_by_year else None,
        )
        yield year, plan


def _emission_maps(year: Year, parts: list[Part], allocation: Allocation, project: Project) -> EmissionMaps:
    bounds = None
    if year.sampler.draws and EMISSION in project.layer_names:
        cell_km2 = allocation.grid.cell_km2
        bounds = EmissionBounds.of(year, stream_parts(year, parts, cell_km2), cell_km2)
    known = ~np.isnan([year.by_region(part.rows) for part in parts])
    return EmissionMaps(
        allocation=allocation, parts=parts, known=known, bounds=bounds, hot_spot=project.trends.hot_spot
    )


def _air_maps(model: Model, project: Project, atmosphere: Atmosphere, runner: Runner) -> Iterator[AirMaps]:
    burning = [each._replace(parts=_emitting(each.parts)) for each in model.burning]
    if air_is_bounded(project, model.years):
        pairs = zip(model.years, burning, strict=True)
        cell_km2 = model.allocation.grid.cell_km2
        burning = [by_fuel._replace(parts=stream_parts(year, by_fuel.parts, cell_km2)) for year, by_fuel in pairs]
    for_tables = [CONCENTRATION, DRY, WET]
    for_layers = [quantity for layer in model.layers for quantity in layer.quantities.values()]
    question = AirQuestion(
        settings=project.air,
        model=AirModel(project.removal, project.air.rain_scale, project.air.pm25_share),
        tef=project.chemistry.tef,
        quantities=list(dict.fromkeys(for_tables + for_layers)),
        years=burning,
    )
    sources = routes.SOURCES[project.air.route](question, atmosphere, model.allocation, runner)
    for of_year, source in zip(burning, sources, strict=True):
        streams = streams_of(of_year.parts)
        mixture = mixture_of(project.uncertainty.sampler, of_year.parts) if streams else None
        sectors = tuple(part.sector for part in of_year.parts) if project.needs_plume else ()
        yield AirMaps(source, streams, sectors, mixture, project.risk)


def _emitting(parts: list[Part]) -> list[Part]:
    """A sector's part that emits nothing is not worth a plume."""
    return [part for part in parts if part.sector == HOUSEHOLDS or part.amounts.any()] or parts[:1]
