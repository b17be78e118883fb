"""Factors that count only what is bound to PM2.5 must not meet those of all phases without a word."""

import pytest

from inventory.core.notes import Notes
from inventory.emissions.phases import warn_of_unlike_phases
from inventory.results.inventory_tables import upgraded_rows
from inventory.results.manifest import RunManifest
from inventory.results.run_folder import RunFolder
from tests.settings.declared import covers
from tests.support import ROOT, mentions

PELLET = {"factor": "emep-wood-pellet"}
WOOD = {"heating_value": 15.6}
TO_PELLETS = {"fuel": "biomass", "to_fuel": "pellets"}


@pytest.fixture(autouse=True)
def two_fuels(shop):
    shop.fuel([(name, 2021, fuel, 700) for name in ("West", "East") for fuel in ("coal", "biomass")])


def own(factor, unit="ng/kg", **more):
    return {"factor": factor, "unit": unit, **more}


def halves(stove, pellet):
    return WOOD | {"appliances": {"stove": stove | {"share": 0.5}, "pellet": pellet | {"share": 0.5}}}


def of_phases(warnings):
    return [warning for warning in warnings if "PM2.5" in warning]


@pytest.mark.parametrize(
    "fuels, words",
    [
        ({"coal": {"factor": "emep-coal"}}, ["factors of biomass count only", "but coal counts all"]),
        ({"biomass": halves(PELLET, PELLET)}, ["factors of coal count only", "biomass (pellet), biomass (stove)"]),
        ({"coal": own(800, "ng/GJ")}, ["biomass may count only", "coal may count all", "phases ="]),
        ({"coal": own(15, "µg/t")}, ["biomass may count only", "coal may count all"]),
        ({"coal": {"factor": "emep-coal"}, "biomass": halves(own(0.4), PELLET)}, ["biomass (stove) may count only"]),
        ({"coal": own(0.53), "biomass": WOOD | own(800, "ng/GJ")}, ["coal may count only", "biomass may count all"]),
    ],
)
def test_fuels_and_appliances_that_mix_them(shop, fuels, words):
    (warning,) = of_phases(shop.check(fuels=fuels).warnings)
    assert mentions(warning, *words)


@pytest.mark.parametrize(
    "fuels",
    [
        {},
        {"coal": own(0.7)},
        {"coal": own(0.9), "biomass": own(1.6)},
        {"coal": own(6, tef="mass")},
        {"coal": {"factor": "emep-coal"}, "biomass": halves(own(600, "ng/GJ"), PELLET)},
        {"biomass": WOOD | {"appliances": {"stove": own(0.4, share=1), "pellet": PELLET | {"share": 0}}}},
    ],
)
def test_like_factors_get_no_warning(shop, fuels):
    assert not of_phases(shop.check(fuels=fuels).warnings)


@pytest.mark.parametrize("share", [0.5, 1])
def test_a_move_to_a_factor_of_all_phases(shop, share):
    shop.fuel([("West", 2021, "biomass", 700), ("East", 2021, "biomass", 900)])
    settings = {"fuels": {"biomass": WOOD, "pellets": PELLET}, "scenarios": {"s": [TO_PELLETS | {"move": share}]}}
    assert not of_phases(shop.compute(**settings).warnings)
    assert mentions(shop.compute("s", **settings).warnings, "biomass count only", "pellets counts all")


@covers("factors.phases")
def test_a_table_beside_the_default(shop):
    shop.fuel([("West", 2021, "coal", 700), ("East", 2021, "coal", 900)])
    shop.write("factors.csv", "fuel,region,factor,unit\ncoal,East,17,ng/kg\n")

    def warnings(**more):
        return of_phases(shop.compute(factors=[{"source": "factors.csv", **more}]).warnings)

    assert mentions(warnings(), "coal (West, 2021) may count only", "coal (East, 2021) may count all")
    assert mentions(warnings(phases="all"), "coal (West, 2021) count only")
    assert not warnings(phases="pm2.5")


def test_a_table_of_another_fuel_hides_nothing(shop):
    shop.write("factors.csv", "fuel,factor,unit\npeat,0.5,ng/kg\n")
    found = shop.check(factors=[{"source": "factors.csv"}], fuels={"coal": {"factor": "emep-coal"}})
    assert mentions(found.warnings, "biomass count only", "coal counts all")


@covers("fuels.phases", "fuels.appliances.phases")
def test_the_setting_overrules_the_size(shop):
    fuels = {"coal": own(0.5, phases="all"), "biomass": halves(own(0.3, phases="all"), PELLET)}
    result = shop.compute(fuels=fuels)
    assert not of_phases(result.warnings)
    assert set(result.tables["activity"]["phases"]) == {"all"}
    assert mentions(shop.check(fuels={"coal": own(0.5, phases="all")}).warnings, "coal counts all")


@pytest.mark.parametrize("fuel", [{"phases": "all"}, {"factor": "emep-coal", "phases": "pm2.5"}])
def test_a_published_factor_cannot_be_relabelled(shop, fuel):
    assert mentions(shop.refusal(fuels={"coal": fuel}), "fuels.coal", "Remove phases")


@pytest.mark.parametrize("version", [1, 2])
def test_the_phases_of_an_earlier_releases_run(version):
    run = RunFolder.open(ROOT / "tests" / f"format_{version}" / "run")
    rows = run.inventory.rows.dropna(subset="emission_g")
    expected = {"coal": {"pm2.5"}, "wood": {"likely all"}} | ({"J_Waste": {"all"}} if version == 2 else {})
    assert rows.groupby("source")["phases"].agg(set).to_dict() == expected


@pytest.mark.parametrize("keeps_phases", [True, False])
def test_between_two_runs(shop, keeps_phases):
    shop.write("factors.csv", "fuel,region,factor,unit\ncoal,East,17,ng/kg\n")

    def rows(**changes):
        result = shop.compute(**changes)
        activity = result.tables["activity"]
        old = activity if keeps_phases else activity.drop(columns="phases")
        return upgraded_rows(old, None, RunManifest.from_record(result.manifest))

    def warnings(first, second):
        notes = Notes()
        warn_of_unlike_phases(first, second, notes)
        return notes.warnings

    bound, mixed = rows(), rows(fuels={"coal": {"factor": "emep-coal"}})
    assert mentions(warnings(bound, mixed), "Run A", "PM2.5", "run B", "all phases for coal")
    assert mentions(warnings(mixed, bound), "Run B", "PM2.5 for coal", "run A")
    assert mentions(warnings(bound, rows(factors=[{"source": "factors.csv"}])), "all phases for coal")
    assert not warnings(mixed, mixed)
    assert not warnings(bound, rows(fuels={"coal": own(0.3)}))
