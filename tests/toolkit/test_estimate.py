import numpy as np
import pandas as pd
import pytest

import inventory
from inventory import InputError
from tests.support import mentions, row

FACTORS = pd.DataFrame({"fuel": ["coal", "biomass"], "factor": [3.0, 8.0], "factor_sd": [1.5, 2.0], "unit": "ng/kg"})


def test_totals_are_those_of_a_run(fuel, on_disk):
    run = inventory.run(on_disk, settings={"output.layers": "emission", "uncertainty.seed": 7})
    pd.testing.assert_frame_equal(inventory.estimate(fuel, draws=400, seed=7).totals, run.emissions)


def test_activity_times_factor_and_its_draws(fuel):
    found = inventory.estimate(fuel, FACTORS)
    expected = fuel["amount"] * fuel["fuel"].map({"coal": 3e-3, "biomass": 8e-3})
    table = found.table.merge(fuel.assign(expected=expected), on=["region", "year", "fuel"])
    np.testing.assert_allclose(table["emission_g"], table["expected"])
    np.testing.assert_allclose(table["factor_g_kg"], table["fuel"].map({"coal": 3e-9, "biomass": 8e-9}))

    coal = found.draws("West", "coal")[2021]
    assert coal.mean() == pytest.approx(77 * 1.2 * 3e-3, rel=0.02)
    assert coal.std() / coal.mean() == pytest.approx(np.sqrt((1 + 0.5**2) * (1 + 0.2**2) - 1), rel=0.04)
    stated = row(found.totals, region="West", year=2021, fuel="coal")
    np.testing.assert_allclose(coal.quantile([0.025, 0.975]), stated[["lower_g", "upper_g"]].astype(float), rtol=1e-3)
    pd.testing.assert_frame_equal(sum(map(found.draws, ["West", "East", "Hills"])), found.draws())
    assert f"{expected[fuel['year'] == 2019].sum():.4g}" in found._repr_html_()


def test_factors_by_name_and_further_settings(fuel):
    coal = fuel.query("fuel == 'coal'").drop(columns="unit").rename(columns={"region": "voivodeship"})
    settings = {"activity.unit": "TJ", "activity.columns.region": "voivodeship"}
    found = inventory.estimate(coal, {"coal": {"factor": "emep-coal"}}, draws=0, settings=settings)
    assert row(found.totals, region="West", year=2019, fuel="all")["emission_g"] == pytest.approx(77e3 * 800e-9)
    with pytest.raises(InputError, match="draws = 0"):
        found.draws()


def test_missing_is_not_zero(fuel):
    fuel.loc[(fuel["region"] == "East") & (fuel["fuel"] == "coal"), "amount"] = np.nan
    found = inventory.estimate(fuel, draws=100)
    assert row(found.totals, region="East", year=2019, fuel="coal")["status"] == "missing"
    assert row(found.totals, region="total", year=2019, fuel="all")["status"] == "incomplete"
    assert found.draws("East", "coal").isna().all(axis=None) and mentions(found.warnings, "coal", "East")


def test_a_total_among_the_regions(fuel):
    sums = fuel.groupby(["year", "fuel", "unit"], as_index=False)["amount"].sum()
    alone = inventory.estimate(fuel, draws=0)
    checked = inventory.estimate(pd.concat([fuel, sums.assign(region="Total")]), draws=0)
    pd.testing.assert_frame_equal(checked.totals, alone.totals)
    named = inventory.estimate(pd.concat([fuel, sums.assign(region="Ruritania")]), draws=0)
    assert mentions(named.warnings, "Ruritania equals the sum") and not alone.warnings


@pytest.mark.parametrize(
    "spoil, arguments, words",
    [
        (lambda fuel: fuel.rename(columns={"region": "place"}), {}, 'no column "region"'),
        (lambda fuel: pd.concat([fuel, fuel[:1].assign(region="WEST", year=2020)]), {}, "WEST, West differ only"),
        (lambda fuel: fuel.replace("coal", "peat"), {}, "peat"),
        (lambda fuel: fuel, {"draws": 5}, "5 draws"),
        (lambda fuel: fuel, {"settings": {"activity.split": True}}, "Use `run`"),
        (lambda fuel: fuel, {"settings": {"air.wind_speed": 2}}, "`estimate` uses"),
        (lambda fuel: fuel["amount"].to_numpy(), {}, "activity"),
    ],
)
def test_refusals(fuel, spoil, arguments, words):
    with pytest.raises(InputError, match=words):
        inventory.estimate(spoil(fuel), **arguments)
