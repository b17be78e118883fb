"""The third step of a run, by itself: the air and the deposition that any gridded emission makes."""

import calendar
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from inventory.chemistry.toxicity import stated_scheme, tef_label
from inventory.core.errors import InputError, require_choice
from inventory.core.inventory import Inventory, with_all_columns
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.unit_words import AREA, Unit, emission_unit
from inventory.core.units import M2_PER_KM2, YEAR_DAYS
from inventory.core.wording import listing
from inventory.emissions.plausibility import most_believed_g
from inventory.formats.files import Folder
from inventory.formats.numbers import read_year
from inventory.formats.raster_files import is_raster
from inventory.formats.rasters import Raster
from inventory.inputs.arrays import (
    MapSeries,
    as_raster,
    has_values,
    known_outline,
    labelled_array,
    own_grid,
    require_whole_years,
    warn_of_other_pollutant,
)
from inventory.inputs.assumptions import state_assumptions
from inventory.inputs.ground import place_regions
from inventory.inputs.project_file import Settings, read_project
from inventory.inputs.proxies.raster_proxy import CountRaster
from inventory.inputs.regions import Regions
from inventory.inputs.samples.profiles import with_profiles
from inventory.inputs.weather.fields import needed_fields, read_seasons, read_weather
from inventory.model.execution import Runner, Scratch, start_runner
from inventory.model.layers import Layer
from inventory.model.planning import Model, YearPlan, build_model, plan_years
from inventory.model.setup import Ground, Proxies, Setup
from inventory.project.overrides import location
from inventory.project.schema import Project
from inventory.project.schema.air import Air, AirSource
from inventory.project.schema.places import GridSettings
from inventory.project.schema.running import Uncertainty
from inventory.results.lazy_grids import BlockMosaic, grid_coordinates, map_variable
from inventory.spatial.downscale import Proxy
from inventory.spatial.grid import Window
from inventory.spatial.projection import is_geographic
from inventory.spatial.true_areas import pixel_areas_km2

_EMISSION = "emission"  # the name of its one source, region and proxy
_LAYERS = ["concentration", "deposition"]
_NO_YEAR = 0
_WIDEST_DEGREES = 180
_ROUND_SIDES = (1, 2, 5)
_NOT_OF_THE_PLUME = ("concentration", "pm10_line")


def disperse(
    emission: xr.DataArray,
    *,
    year: int | None = None,
    crs: Any = None,
    resolution: float | None = None,
    settings: Settings | None = None,
    **air: Any,
) -> xr.Dataset:
    """The yearly mean concentration and the deposition that a gridded emission of PCDD/Fs makes.

    The model is a screening plume with no terrain and no wind direction. It follows the 17 congeners through each
    month's gas-particle partitioning and dry and wet deposition.

    Parameters
    ----------
    emission : DataArray
        A year's emission on a regular grid, projected or in degrees. ``attrs["units"]`` is a mass in each cell ("g"),
        by area ("ug km-2") or by area and time ("kg m-2 s-1"). It is I-TEQ unless it says otherwise. Each map along
        one further dimension, such as year or sector, is dispersed by itself.
    year : int, optional
        Which year's weather to use, if the array has no coordinate `year` or `time`.
    crs, resolution : optional
        Of the result, in metres. Square cells in metres keep their grid. Others get an equal-area one, with cells a
        little smaller than the pixels.
    settings : dict, optional
        Those of a project's [chemistry], [deposition] and [compute], such as ``{"deposition.vd_particle": 0.3}``.
    **air
        A project's [air]. `wind_speed` (m/s), `mixing_height` (m), `temperature` (°C), `precipitation` (mm a month),
        `pm10` and `pm25` (µg/m3) are each a number, 12 numbers, a DataArray or a raster's path. `release_height` is in
        metres. `monthly_shares` are 12 shares of the year; without them the emission follows households' heating.

    Returns
    -------
    Dataset
        `concentration` in fg/m3, and `deposition` with `deposition_dry` and `deposition_wet` in pg/m2 a year. They are
        NaN where the emission is: use ``emission.fillna(0)`` to get the air there. They are lazy if the emission is.
        ``attrs["assumptions"]`` lists every default that was taken.

    References
    ----------
    Briggs (1973), Diffusion estimation for small emissions, ATDL contribution 79, for the plume's spread.
    docs/methods.md has the equations and the other sources.
    """
    array, written = labelled_array(emission, _EMISSION, example="ug km-2")
    raster = as_raster(array, _EMISSION)
    unit = emission_unit(written)
    if unit is None:
        raise InputError(
            f'{raster.path.name}: "{written}" is not a unit of a year\'s emission. '
            'Use one such as "g" (in each cell), "ug km-2" or "kg m-2 s-1".'
        )
    notes = Notes()
    require_whole_years(array, raster, notes)
    warn_of_other_pollutant(array, notes)
    steps = MapSeries.of(array, raster)
    years = _years(steps, year)

    with notes.collecting():
        project, folder = _project(array, {"crs": crs, "resolution": resolution}, air, settings, notes)
        regions = Regions.called([_EMISSION], np.array([_outline(raster)]), raster.crs)
        ground, is_own_grid = _ground(project.grid, raster, regions, notes)
        pollutant = with_profiles(project, [_EMISSION], [_EMISSION], folder, notes)
        setup = _setup(project, pollutant, sorted(set(years) - {_NO_YEAR}), regions, ground, folder, notes)
    notes.raise_problems()
    state_assumptions(project, regions, ground.grid, notes)

    gridded = _Gridded(raster, unit, is_own_grid, project.air.release_height, is_lazy=bool(array.chunks))
    with start_runner(None, project.compute.threads) as runner:
        by_step = [gridded.air(step, each, pollutant, setup, runner, notes) for step, each in enumerate(years)]
    variables = {}
    for name, (attributes, _) in by_step[0].items():
        values = steps.stacked([maps[name][1] for maps in by_step])
        variables[name] = map_variable(steps.dimensions, values, attributes)
    notes.issue_warnings()
    attributes = {"tef": pollutant.scheme} | notes.as_attributes()
    return xr.Dataset(variables, steps.coordinates | grid_coordinates(ground.grid), attributes)


def _years(steps: MapSeries, year: int | None) -> list[int]:
    if year is not None and read_year(str(year)) is None:
        raise InputError(f"year is {year!r}. Give one such as 2021.")
    if year is not None and set(steps.years) - {None, year}:
        raise InputError(f"year is {year}, but the emission is of {listing(steps.years)}. Leave year out.")
    return [int(own or year or _NO_YEAR) for own in steps.years]


def _project(
    array: xr.DataArray, grid: Settings, air: Settings, settings: Settings | None, notes: Notes
) -> tuple[Project, Folder]:
    """That of one region and one source, whose figure and proxy are both the array."""
    for name in air:
        require_choice(
            name, [known for known in Air.model_fields if known not in _NOT_OF_THE_PLUME], "setting of [air]"
        )
    scheme = stated_scheme(array.attrs)
    given = {
        "regions": {"source": _EMISSION},
        "emissions": {"source": _EMISSION},
        "grid": grid,
        "air": air,
        "chemistry": {"tef": scheme},
        "output": {"layers": _LAYERS},
        "uncertainty": {"draws": 0},
    }
    project, folder = read_project(given, settings, notes, name="disperse")
    for name in settings or {}:
        require_choice(str(location(name)[0]), ["chemistry", "deposition", "compute"], "table that `disperse` uses")
    label = project.pollutant.label
    if scheme not in (None, project.chemistry.tef):
        raise InputError(
            f"The emission is in {tef_label(str(scheme))}, and is not converted to {label}. Leave tef out."
        )
    if not scheme:
        notes.assume("The emission names no TEF scheme, so it is taken as PCDD/Fs in {}.", label)
    return project, folder


def _outline(raster: Raster) -> shapely.Geometry:
    outline = known_outline(raster)
    west, _, east, _ = outline.bounds
    if is_geographic(raster.crs) and east - west > _WIDEST_DEGREES:
        raise InputError(
            f"{raster.path.name} spans {east - west:.0f}° of longitude, too much for one flat grid. "
            "Cut it to your area and its surroundings, as with emission.sel(lon=slice(2, 7), lat=slice(49, 52))."
        )
    return outline


def _ground(settings: GridSettings, raster: Raster, regions: Regions, notes: Notes) -> tuple[Ground, bool]:
    """And whether its cells are the raster's own."""
    place = partial(place_regions, regions=regions, active=[_EMISSION], needs_plume=True, notes=notes)
    own = own_grid(raster)
    if own and settings.crs is None:
        resolution = settings.resolution or own.resolution
        with suppress(InputError):  # as for a CRS that is far from equal-area
            ground = place(GridSettings(crs=own.crs, resolution=resolution, bounds=list(own.bounds)))
            return ground, resolution == own.resolution
    resolution = settings.resolution or _round_side_m(raster)
    notes.assume("The emission is regridded to cells of {:g} m. Within one of its pixels it is even.", resolution)
    return place(GridSettings(crs=settings.crs, resolution=resolution)), False


def _round_side_m(raster: Raster) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on that is no longer than a middling pixel."""
    height, width = raster.shape
    middle = Window(height // 2, height // 2 + 1, width // 2, width // 2 + 1)
    side_m = 1000 * math.sqrt(pixel_areas_km2(raster.crs, raster.transform, middle).item()) * 1.001
    power = 10 ** math.floor(math.log10(side_m))
    return max(times * power for times in _ROUND_SIDES if times * power <= side_m)


def _setup(
    project: Project,
    pollutant: Pollutant,
    years: list[int],
    regions: Regions,
    ground: Ground,
    folder: Folder,
    notes: Notes,
) -> Setup:
    """With no proxy yet."""
    for name, setting in dict(project.air).items():
        if isinstance(setting, AirSource) and not is_raster(folder.file(setting.source)):
            raise InputError(f"{name} is a table by region, which only `run` can place. Give numbers or a raster.")
    settings = project.map_settings
    names = needed_fields(settings.air, needs_heating=True)
    weather = read_weather(names, project.air, pollutant, years, regions, ground, folder, notes)
    return Setup(ground, Proxies({}, {}), weather, read_seasons(project.air, {}, in_china=False), settings)


@dataclass(frozen=True)
class _Gridded:
    raster: Raster
    unit: Unit
    is_own_grid: bool  # whose cells count by their area on the map, as a run's do
    height_m: float
    is_lazy: bool

    def air(
        self, step: int, year: int, pollutant: Pollutant, setup: Setup, runner: Runner, notes: Notes
    ) -> dict[str, tuple[dict[str, str], Any]]:
        """Each variable's attributes and map."""
        model = self._model(step, year, pollutant, setup, runner, notes)
        (plan,) = plan_years(model, runner)
        variables = {name: layer.attributes(band) for layer in model.layers for band, name in layer.variables().items()}
        mosaic = BlockMosaic(setup.ground.grid, model.allocation.tiling.grid_blocks, setup.settings.block_size)
        read = partial(self._block, step, plan, model.layers)
        maps = mosaic.lazy(read, len(variables)) if self.is_lazy else mosaic.computed(read, len(variables), runner)
        return {name: (attributes, maps[number]) for number, (name, attributes) in enumerate(variables.items())}

    def _model(self, step: int, year: int, pollutant: Pollutant, setup: Setup, runner: Runner, notes: Notes) -> Model:
        ground = setup.ground
        by_area = AREA in self.unit.per
        pixels = CountRaster(self.raster, step, is_density=by_area and not self.is_own_grid, is_people=False)
        grams = pixels.survey(ground.grid, ground.domain.padded(1))
        grams *= self.unit.grams_in(days=YEAR_DAYS + (year != _NO_YEAR and calendar.isleap(year)))
        if by_area:
            grams *= M2_PER_KM2
        if by_area and self.is_own_grid:
            grams *= ground.grid.cell_km2
        _state_mass(grams, shapely.area(ground.shapes).sum() / 1e6, pollutant, notes)

        proxy = Proxy(raster=pixels, zones=None, total=grams, detail_m=0, is_people=False)
        proxies = Proxies({_EMISSION: proxy}, of_source={(_EMISSION, year): _EMISSION})
        row = {"region": _EMISSION, "year": year, "source": _EMISSION, "fuel": _EMISSION, "emission_g": grams}
        rows = with_all_columns(pd.DataFrame([row | {"height_m": self.height_m}]))
        inventory = Inventory(rows, ground.regions, [year], pollutant, Uncertainty(draws=0).sampler)
        model = build_model(inventory, [], replace(setup, proxies=proxies), Scratch.temporary(), runner, notes)
        pixels.forget()
        return model

    def _block(self, step: int, plan: YearPlan, layers: list[Layer], block: Window) -> np.ndarray:
        maps, _ = plan.compute(block, layers, np.dtype(float))
        is_known = has_values(self.raster, step, plan.emission.allocation.grid, block)
        return np.where(is_known, np.concatenate(list(maps.values())), np.nan)


def _state_mass(grams: float, km2: float, pollutant: Pollutant, notes: Notes) -> None:
    notes.tell("The emission adds up to {:.6g} g {} a year.", grams, pollutant.label)
    if grams > most_believed_g(km2, pollutant):
        notes.doubt(
            "The emission adds up to {:,.0f} g a year, which is beyond belief for PCDD/Fs on {:,.0f} km2. "
            'Check attrs["units"], which xarray keeps through arithmetic.',
            grams,
            km2,
        )
