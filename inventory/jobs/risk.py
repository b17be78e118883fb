"""The last step of a run, by itself: the cancer risk of breathing any mapped air, and the cases among its people."""

from functools import partial
from pathlib import Path
from typing import Any

import dask
import numpy as np
import xarray as xr

from inventory.chemistry.toxicity import stated_scheme
from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS
from inventory.core.unit_words import air_unit
from inventory.core.units import MILLION
from inventory.core.wording import listing
from inventory.emissions.published_factors import pcddf
from inventory.formats.files import Folder
from inventory.formats.in_memory import InMemory
from inventory.formats.netcdf_rasters import space_dimensions
from inventory.health.risk import capped_per_million
from inventory.inputs.arrays import (
    MapSeries,
    as_raster,
    has_values,
    labelled_array,
    own_grid,
    warn_of_other_pollutant,
)
from inventory.inputs.assumptions import state_risk
from inventory.inputs.project_file import as_toml
from inventory.inputs.proxies.raster_proxy import CountRaster, misfit_of_people
from inventory.model.execution import start_runner
from inventory.model.layers import POPULATION_LAYER, TOTAL, plain_layers
from inventory.project.schema.air import RiskSettings
from inventory.project.schema.running import Compute
from inventory.project.validation import checked
from inventory.results.lazy_grids import BlockMosaic
from inventory.spatial.grid import Grid, Window
from inventory.spatial.mesh import windows_under
from inventory.spatial.projection import same_crs
from inventory.spatial.regrid import regrid

_MOST_BELIEVED_FG_M3 = 1e5  # some hundred times Japan's standard, and far beyond any outdoor air's yearly mean
_GRAMS_PER_FG = 1e-15
_NOTED_SHARE = 0.02  # of the cells, or of the people


def risk(
    concentration: xr.DataArray | xr.Dataset,
    population: xr.DataArray | None = None,
    *,
    kind: str = "count",
    weight: float | None = None,
    slope_factor: float | str | None = None,
) -> xr.Dataset:
    """The excess cancer risk (ECR) of a lifetime's breathing, and the cases that it means.

    The risk is the daily dose times the slope factor. An adult breathes 20 m3 a day, and keeps 75% of what is in it.

    Parameters
    ----------
    concentration : DataArray, or the Dataset that `disperse` returns
        A toxic equivalent (TEQ) in air, with ``attrs["units"]`` such as "fg m-3" or "pg m-3".
    population : DataArray, optional
        People on the same cells. If those are square and in metres, any other raster is regridded to them.
        `Downscaler.proxy` gives the people inside some regions alone.
    kind : {"count", "density"}
        Whether `population` holds people in each pixel, or per km2.
    weight : float, optional
        Body weight in kg. The default is 65.
    slope_factor : float or str, optional
        Risk per pg/kg/day, or "paper" (1e-3, the default), "heast" or "oehha".

    Returns
    -------
    Dataset
        `ecr` in lifetime cases per million people, as in a run. With people, also `cases`: the lifetime cases in each
        cell, and the `population` behind them. Both are NaN where either input is missing. It is lazy if an input is.

    References
    ----------
    US EPA (1997), Health Effects Assessment Summary Tables, for "heast". docs/methods.md has the other sources.
    """
    array, written = labelled_array(concentration, "concentration", example="fg m-3")
    unit = air_unit(written)
    if unit is None:
        raise InputError(f'<concentration>: "{written}" is not a unit of concentration. Use one such as "fg m-3".')
    if stated_scheme(array.attrs) == MASS:
        raise InputError("<concentration> is the congeners' plain mass, but risk needs a TEQ. Give one.")
    settings = checked(
        RiskSettings, as_toml({"weight": weight, "slope_factor": slope_factor}, (), Folder(Path())), "risk"
    )
    require_choice(kind, ["count", "density"], "kind of population")
    notes = Notes()
    state_risk(settings, notes)

    fg_m3 = _known_amounts(array, "concentration") * (unit.grams / _GRAMS_PER_FG)
    ecr = capped_per_million(settings.model.ecr_per_million(fg_m3))
    maps = {"ecr": (ecr, plain_layers(pcddf("i-tef"))["ecr"].attributes(TOTAL))}
    people = None if population is None else _people_on(array, population, is_density=kind == "density")
    _check_values(fg_m3, people, notes)
    warn_of_other_pollutant(array, notes)
    if people is not None:
        maps["cases"] = (ecr * people / MILLION, {"long_name": "Lifetime cases in each cell", "units": "1"})
        maps["population"] = (people, POPULATION_LAYER.attributes(TOTAL))
    notes.issue_warnings()
    found = xr.Dataset({name: _relabelled(*each, like=array) for name, each in maps.items()})
    return found.assign_attrs(notes.as_attributes())


def _relabelled(values: xr.DataArray, attributes: dict[str, str], like: xr.DataArray) -> xr.DataArray:
    values = values.drop_attrs(deep=False).assign_attrs(attributes)
    if mapping := like.encoding.get("grid_mapping") or like.attrs.get("grid_mapping"):
        values.encoding = {"grid_mapping": mapping}
    return values


def _known_amounts(array: xr.DataArray, argument: str) -> xr.DataArray:
    """With NaN for nodata."""
    source = InMemory.called(argument, array)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{source.name} holds {array.dtype}, and no numbers. Convert it.")

    def check(values: np.ndarray) -> np.ndarray:
        if (odd := values[(values < 0) | np.isinf(values)]).size:
            raise InputError(f"{source.name} holds {odd[0]:g}. If that marks missing data, make it NaN with .where().")
        return values

    (decoded,) = source.dataset().data_vars.values()
    return xr.apply_ufunc(check, decoded.astype(float), dask="parallelized", output_dtypes=[float], keep_attrs=True)


def _people_on(air: xr.DataArray, population: Any, is_density: bool) -> xr.DataArray:
    source = InMemory.called("population", population)
    if not isinstance(population, xr.DataArray):
        raise source.wrong_kind("an xarray DataArray. `downscale` makes one from polygons")
    if cure := misfit_of_people(units := str(population.attrs.get("units", "")), is_density):
        raise InputError(f'{source.name} is in "{units}". {cure} Then correct attrs["units"].')
    if is_density and "area: sum" in population.attrs.get("cell_methods", ""):
        raise InputError(f'{source.name} holds the people in each cell. Leave out kind="density".')
    if population.sizes.get("band") == 1:
        population = population.squeeze("band", drop=True)
    on_same_cells = _has_same_cells(air, population) and not is_density
    people = _known_amounts(population, "population") if on_same_cells else _regridded(air, population, is_density)

    for name in set(people.dims) - set(space_dimensions(air)):
        if name in air.coords and name in people.coords:
            people = _for_each_step(people, air[name])
        elif people.sizes[name] != air.sizes.get(name):
            raise InputError(
                f"{source.name} varies along {name}, but the concentration does not. Select one with .sel()."
            )
    return people.drop_vars([name for name in people.coords if name not in people.dims])


def _for_each_step(people: xr.DataArray, steps: xr.DataArray) -> xr.DataArray:
    """xarray would drop the years that only one of them has."""
    wanted = np.atleast_1d(steps)
    if lacking := listing(wanted[~np.isin(wanted, people[steps.name])]):
        raise InputError(f"<population> has no {steps.name} {lacking}. Add it, or give one map for all.")
    return people.sel({steps.name: steps.to_numpy()})


def _has_same_cells(air: xr.DataArray, population: xr.DataArray) -> bool:
    """Arrays with no x and y, as of stations, are matched by their dimensions."""
    axes = list(filter(None, space_dimensions(air)))
    if not (axes or any(space_dimensions(population))):
        return True
    if not all(name in population.dims and air[name].variable.equals(population[name].variable) for name in axes):
        return False
    systems = [array.rio.crs.to_wkt() for array in (air, population) if array.rio.crs]
    return bool(axes) and (len(systems) < 2 or same_crs(*systems))


def _regridded(air: xr.DataArray, population: xr.DataArray, is_density: bool) -> xr.DataArray:
    x, y = space_dimensions(air)
    one_map = air.isel({name: 0 for name in air.dims if name not in (x, y)}, drop=True)
    grid = own_grid(as_raster(one_map, "concentration"))
    if grid is None:
        raise InputError(
            "<population> can be regridded only to square cells in metres, which <concentration> lacks. "
            "Give the people in each of its own cells, with the same coordinates."
        )
    raster = as_raster(population, "population")
    if not windows_under(grid, grid.window, raster.crs, raster.transform, raster.shape):
        raise InputError("<population> does not overlap <concentration>. Check the area and the CRS of each.")
    steps = MapSeries.of(population, raster)
    size = Compute().block_size
    mosaic = BlockMosaic(grid, grid.window.blocks(size), size)
    read = partial(_people_in, [CountRaster(raster, step, is_density) for step in range(raster.steps)], grid)
    with start_runner(None) as runner:
        is_lazy = air.chunks or population.chunks
        maps = mosaic.lazy(read, raster.steps) if is_lazy else mosaic.computed(read, raster.steps, runner)
    rows, columns = grid.window.centres()
    coordinates = steps.coordinates | {y: grid.y(rows), x: grid.x(columns)}
    people = xr.DataArray(steps.stacked(list(maps)), coordinates, dims=(*steps.dimensions, y, x))
    return people.reindex({y: air[y].to_numpy(), x: air[x].to_numpy()}, method="nearest")


def _people_in(counts: list[CountRaster], grid: Grid, block: Window) -> np.ndarray:
    return np.array(
        [
            np.where(has_values(each.raster, each.step, grid, block), regrid(each, grid, block), np.nan)
            for each in counts
        ]
    )


def _check_values(fg_m3: xr.DataArray, people: xr.DataArray | None, notes: Notes) -> None:
    """Lazy arrays are gone through once for this."""
    has_air = fg_m3.notnull()
    figures = {"highest": fg_m3.fillna(0).max()}
    if people is not None:
        figures["without_people"] = (has_air & people.isnull()).mean() / has_air.mean()
        figures["without_air"] = people.where(~has_air).fillna(0).mean() / people.fillna(0).mean()
    with np.errstate(invalid="ignore"):
        found = dict(zip(figures, map(float, dask.compute(*figures.values())), strict=True))
    if found["highest"] > _MOST_BELIEVED_FG_M3:
        notes.doubt(
            "The concentration reaches {:,.0f} fg/m3, which is beyond belief for outdoor air. "
            'Check attrs["units"], which xarray keeps through arithmetic.',
            found["highest"],
        )
    if (share := found.get("without_people", 0)) > _NOTED_SHARE:
        notes.warn(
            "<population> is missing in {:.0%} of the cells with air. A sum of the cases leaves them out.", share
        )
    if (share := found.get("without_air", 0)) > _NOTED_SHARE:
        notes.warn(
            "{:.0%} of the people on the map live where the concentration is missing. "
            "A sum of the cases leaves them out.",
            share,
        )
