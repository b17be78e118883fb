"""The built-in national example: the paper's fuel masses, split by stand-ins that need only installed packages."""

from importlib.resources import files

import numpy as np
import pandas as pd
import shapely

from inventory.atmosphere.seasons import heating_degree_days, shares_by_need
from inventory.core.errors import InputError
from inventory.core.resources import INSTALL_HINT
from inventory.inputs import china
from inventory.inputs.ground import crs_of_named_grid
from inventory.inputs.project_file import PROJECT_FILE
from inventory.inputs.weather.climate import climate_at, has_climate
from inventory.jobs.new_project import NewProject
from inventory.model.saturation import USUAL_SATURATION, burning_share

# The national masses that the inventory paper's emissions and factors imply.
NATIONAL_MT = {"biomass": {2014: 507.0, 2021: 147.75}, "coal": {2014: 178.3, 2021: 58.3}}
_COOKING_SHARE = {"biomass": 0.6, "coal": 0.2}  # assumed: split by people alone, and the rest by people x degree days
_FOLDER = files("inventory.project") / "example"
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel garbles the Chinese names


def example_project() -> NewProject:
    if not has_climate():
        raise InputError(
            "The example needs the data extra, for China's boundaries and the climate. "
            f"{INSTALL_HINT.format(extra='data')}"
        )
    people = _census()
    counties = _county_population(people)
    fuel = _fuel_use(_burning_people(counties)).to_csv(index=False, float_format="%.6f", lineterminator="\n")
    population = counties.to_csv(index=False, float_format="%.4f", lineterminator="\n")
    texts = {
        PROJECT_FILE: (_FOLDER / PROJECT_FILE).read_text(encoding="utf-8"),
        "fuel_stand_in.csv": fuel,
        "population_stand_in.csv": _BYTE_ORDER_MARK + population,
    }
    return NewProject(texts)


def _census() -> pd.Series:
    """People by province code."""
    with (_FOLDER / "census2020_provinces.csv").open(encoding="utf-8") as file:
        census = pd.read_csv(file)
    codes = [china.names("province").require(name, "the census") for name in census["province"]]
    return census["population"].set_axis(codes)


def _county_population(people: pd.Series) -> pd.DataFrame:
    """Each province's people, shared equally among its counties."""
    counties = china.units("county")
    province = counties["region"].map(china.province_of)
    per_county = people / province.value_counts()
    table = pd.DataFrame({"code": counties["region"], "name": counties["name"], "population": province.map(per_county)})
    return table[province.isin(people.index)]


def _burning_people(counties: pd.DataFrame) -> pd.Series:
    """By province: its people, each counted by what one burns at their county's mean density."""
    equal_area = crs_of_named_grid("china-1km")
    km2 = shapely.area(china.projected_shapes(tuple(counties["code"]), equal_area)) / 1e6
    people = counties["population"]
    burning = people * burning_share(people / km2, USUAL_SATURATION)
    return burning.groupby(counties["code"].map(china.province_of), sort=False).sum()


def _degree_days(provinces: pd.Index) -> pd.Series:
    """Each province's heating degree days. Its prefectures' middles stand for where its people live."""
    cities = [code for code in china.units("prefecture")["region"] if china.province_of(code) in provinces]
    middles = shapely.get_coordinates(shapely.centroid(china.shapes(cities)))
    latitudes, row = np.unique(middles[:, 1], return_inverse=True)
    monthly = climate_at("temperature", middles[:, 0], latitudes)[:, row, np.arange(len(cities))]
    by_city = pd.Series(heating_degree_days(monthly).sum(axis=0), index=cities)
    return by_city.groupby(china.province_of).mean()


def _fuel_use(people: pd.Series) -> pd.DataFrame:
    """The national masses, split among the provinces."""
    degree_days = _degree_days(people.index)[people.index].to_numpy()
    names = china.units("province").set_index("region")["name"]
    rows = []
    for fuel, by_year in NATIONAL_MT.items():
        shares = pd.Series(shares_by_need(people.to_numpy(), degree_days, _COOKING_SHARE[fuel]), people.index)
        for year, megatonnes in by_year.items():
            rows += [(names[code], year, fuel, megatonnes * 1000 * share, "kt") for code, share in shares.items()]
    return pd.DataFrame(rows, columns=["region", "year", "fuel", "amount", "unit"])
