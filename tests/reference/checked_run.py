"""A run whose maps and tables have been set against the reference."""

import numpy as np
import pandas as pd
import shapely

from tests.reference.air import air_between
from tests.reference.emission import emission, nearest_ground, region_of
from tests.reference.ground import Ground
from tests.settings.formulas import cancer_risk

# Each is a share of the largest value among those compared.
EXACT = 1e-6
ROUNDED = 2e-4  # the air's layers keep 13 bits
PLUME = 0.08  # of each cell's own value. docs/validation.md gives the same for a lone source

_MOVED_PLANT_M = 150  # the run may put a plant that it moves in so far from the nearest ground


def stray_m(latitude):
    """A parallel is a curve on the grid, the more so towards the poles, and the run draws it with few points."""
    return 3 + 2.5 * abs(np.tan(np.radians(latitude)))


def assert_close(ours, expected, tolerance, what):
    if isinstance(expected, pd.Series):
        ours = ours[expected.index]
    ours, expected = np.asarray(ours, float), np.asarray(expected, float)
    np.testing.assert_allclose(ours, expected, rtol=0, atol=tolerance * np.nanmax(np.abs(expected)), err_msg=what)


class CheckedRun:
    """The reference is told only what the docs leave to the run: its grid, and exactly where a moved plant lands."""

    def __init__(self, world, result, with_scenario):
        self.world, self.result = world, result
        self.tolerance = 1e-3 + stray_m(world.centre[1]) / world.cell_m  # of whatever depends on where an edge lies
        self.maps = result.grids.load()
        self.has_air = "concentration" in self.maps
        west, _, _, north = self.maps.rio.bounds()
        assert self.maps.rio.resolution() == (world.cell_m, -world.cell_m)
        assert list(self.maps["year"]) == world.years
        self.ground = Ground(world, self.maps.rio.crs.to_wkt(), west, north, self.maps.rio.shape)
        self.parts = self.ground.parts
        self.plant_points = self._plant_points()
        self.table = emission(self.ground, self.plant_points, with_scenario)
        self.names = list(self.table["name"].unique())
        self._land_shares = self.ground.in_cells(self.parts["m2"]) / world.cell_m**2
        for year in world.years:
            self._check_emission(year)
            self._check_hot_spots(year)
            if self.has_air:
                self._check_air(year)
                self._check_air_tables(year)

    def cells(self, layer, year):
        """The run's."""
        return self.maps[layer].sel(year=year).to_numpy().astype(float).ravel()

    def grams(self, year, name=None):
        """The reference's, by part."""
        rows = self.table[self.table["year"] == year]
        if name:
            rows = rows[rows["name"] == name]
        return np.bincount(rows["part"], rows["grams"], len(self.parts))

    def by_region(self, by_part):
        """With a row for the total."""
        sums = pd.Series(np.asarray(by_part, float)).groupby(self.parts["region"]).sum()
        return pd.concat([sums, pd.Series({"total": sums.sum()})])

    def air_sums(self, year, by_area):
        """From the reference's ground and people, and the run's air: that spares these sums the plume's tolerance."""
        people = self.ground.people(year)
        concentration = self._on_parts("concentration", year)
        return {
            "people": by_area(people),
            "deposition_g": by_area(self._on_parts("deposition", year) * self.parts["m2"].to_numpy() / 1e12),
            "weighted_concentration": by_area(concentration * people) / by_area(people),
            "cases": by_area(self._risk(concentration) * people),
        }

    def _rows(self, table, year, key="name"):
        rows = self.result.tables[table]
        return rows[rows["year"] == year].set_index(key)

    def _on_parts(self, layer, year):
        """The run's value in each part's cell. A sliver that the run does not have counts as nothing."""
        return np.nan_to_num(self.cells(layer, year)[self.parts["cell"]])

    def _risk(self, fg_m3):
        settings = {name: value for name, value in self.world.risk.items() if name != "class_limits"}
        return cancer_risk(fg_m3, **settings)

    def _plant_points(self):
        counted = {plant.name: plant for plant in self.world.plants if region_of(self.world, plant)}
        listed = self.result.tables.get("plants", pd.DataFrame(columns=["name", "x", "y"]))
        points = {name: shapely.Point(x, y) for name, x, y in listed[["name", "x", "y"]].to_numpy()}
        assert set(points) == set(counted)
        for name, plant in counted.items():
            is_inside = self.world.regions_in(self.world.plane).map(plant.point.within).any()
            distance = points[name].distance(nearest_ground(self.ground, plant))
            assert distance < (0.01 if is_inside else _MOVED_PLANT_M), name
        return points

    def _check_emission(self, year):
        is_known = np.isfinite(self.cells("emission", year))
        assert is_known[self._land_shares > self.tolerance].all()
        land = shapely.union_all(self.parts["shape"].to_numpy())
        assert shapely.dwithin(self.ground.cells[is_known], land, 0.01 * self.world.cell_m).all()
        tables = self._rows("emissions", year, key=["fuel", "name"])["emission_g"]
        for name in None, *self.names:
            grams = self.grams(year, name)
            expected = self.by_region(grams)
            in_regions = tables[name or "all"].reindex(expected.index).fillna(0)
            assert_close(
                in_regions, expected, self.tolerance if self.world.has_split else EXACT, f"regions' {name}, {year}"
            )
            ug_per_km2 = np.nan_to_num(self.cells(f"emission_{name}" if name else "emission", year))
            in_cells = ug_per_km2 * self.world.cell_m**2 / 1e12
            assert_close(in_cells, self.ground.in_cells(grams), self.tolerance, f"cells' {name}, {year}")
            assert_close(in_cells.sum(), in_regions["total"], EXACT, f"mass of {name}, {year}")
        km2 = self.by_region(self.parts["m2"] / 1e6).drop("total")
        assert_close(self._rows("regions", year)["area_km2"], km2, self.tolerance, "ground")

    def _check_hot_spots(self, year):
        table = self._rows("hot_spots", year)
        over_limit = self._on_parts("emission", year) / self.world.hot_spot
        self._assert_counted(table["area_km2"], self.parts["m2"] / 1e6, over_limit, "hot area")
        self._assert_counted(table["emission_g"], self.grams(year), over_limit, "hot emission")

    def _check_air(self, year):
        on_land = self._land_shares > self.tolerance
        for layer, (least, most) in air_between(self.ground, self.table, year).items():
            ours = self.cells(layer, year)[on_land]
            expected = np.clip(ours, least[on_land], most[on_land])
            np.testing.assert_allclose(ours, expected, rtol=PLUME, equal_nan=False, err_msg=f"{layer}, {year}")
            assert_close(ours.sum(), expected.sum(), PLUME / 4, f"all_{layer}, {year}")
        risks = self._risk(self.cells("concentration", year))
        assert_close(self.cells("ecr", year), 1e6 * risks, ROUNDED, "risk")

    def _check_air_tables(self, year):
        expected = self.air_sums(year, self.by_region)
        table = self._rows("risk", year)
        assert_close(
            self._rows("deposition", year)["deposition_g"], expected["deposition_g"], self.tolerance, "deposited"
        )
        assert_close(table["people"], expected["people"], self.tolerance, "people")
        assert_close(
            table["weighted_concentration_fg_m3"], expected["weighted_concentration"], self.tolerance, "exposure"
        )
        assert_close(table["lifetime_cases"], expected["cases"], self.tolerance, "cases")
        risks = self._risk(self._on_parts("concentration", year))
        limits = self.world.risk.get("class_limits", [1e-6, 1e-5, 1e-4])
        above = 0
        for name, limit in zip(["high", "moderate", "low"], reversed(limits), strict=True):
            above = above + table[f"people_{name}"]
            self._assert_counted(above, self.ground.people(year), risks / limit, f"{name} risk")

    def _assert_counted(self, ours, by_part, over_limit, what):
        """What lies in cells above a limit. A cell that is all but on the limit may go either way."""
        least, most = (self.by_region(by_part * (over_limit > 1 + doubt)) for doubt in (ROUNDED, -ROUNDED))
        slack = self.tolerance * np.sum(by_part)
        assert ours[least.index].between(least - slack, most + slack).all(), what
