"""Each field and choice of each dialog, by its words, reaches the project file or the command with its meaning."""

import json
import subprocess
import tomllib
from pathlib import Path

import geopandas as gpd
import pyproj
import pytest
import typer

from inventory.cli import app
from inventory.core.notes import Notes
from inventory.inputs.project_file import read_project
from tests.plugin.headless import environment
from tests.support import Workshop, box, qgis_python

MAKE = "Make an inventory"
REGIONS, KEY = "Regions, unless they are China's provinces", "Their field that the table names them by"
KIND, FACTORS = "Its values are", "Emission factors of coal and biomass"
SATURATION, SPLIT = "Dense cities burn less per head", "Split a national figure among the regions"
FOLDER, RESULTS = "Folder for the project file and the results", "Folder for the results"
NEW_FOLDER, PAIR = "New folder for the project and its results", "A year of A and a year of B"
# "@" stands for the test's folder, and "@@" for the case's own folder in it.
USUAL = {
    "Table of fuel use": "@/fuel.csv",
    REGIONS: "@/regions.gpkg",
    KEY: "name",
    "Population": "@/people.tif",
    KIND: "People in each pixel",
    FOLDER: "@@",
}
USUAL_SETTINGS = {
    "regions.source": "@/regions.gpkg",
    "regions.key": "name",
    "grid.resolution": 1000,
    "activity.source": "@/fuel.csv",
    "proxies.population.source": "@/people.tif",
    "proxies.population.kind": "count",
    "fuels.coal.saturation": 500,
    "fuels.biomass.saturation": 500,
}
# What is answered otherwise, and all that it changes in the project file. None removes a setting.
SETTINGS = {
    "usual": ({}, {}),
    "first choices": (
        {
            FACTORS: "Bound to PM2.5 (Chinese laboratory burns)",
            "Language of the results": "English",
            "Maps": "Emission, air, deposition and risk",
            "Gaps in a region's years": "Are an error",
            SATURATION: True,
            SPLIT: False,
            "Title": "  ",
        },
        {},
    ),
    "density": ({KIND: "People per km²"}, {"proxies.population.kind": "density"}),
    "all phases": (
        {FACTORS: "All phases (EMEP/EEA Tier 1)"},
        {"fuels.coal.factor": "emep-coal", "fuels.biomass.factor": "emep-biomass"},
    ),
    "chinese": ({"Language of the results": "中文"}, {"language": "zh"}),
    "title": ({"Title": ' 煤 "A" \\ B '}, {"title": '煤 "A" \\ B'}),
    "years": ({"Years, if not all": "2012， 2016;2021"}, {"years": [2012, 2016, 2021]}),
    "emission": ({"Maps": "Emission only"}, {"output.layers": ["emission"]}),
    "cells": ({"Cell size in metres": 250}, {"grid.resolution": 250}),
    "plain people": ({SATURATION: False}, {"fuels.coal.saturation": None, "fuels.biomass.saturation": None}),
    "fuel": ({"Fuel, if the table does not say": "biomass"}, {"activity.fuel": "biomass"}),
    "unit": ({"Unit, if the table does not say": "万吨"}, {"activity.unit": "万吨"}),
    "sheet": ({"Sheet, if there are several": "Table 2"}, {"activity.sheet": "Table 2"}),
    "interpolated": ({"Gaps in a region's years": "Are interpolated"}, {"activity.fill": "interpolate"}),
    "zero": ({"Gaps in a region's years": "Are zero"}, {"activity.fill": "zero"}),
    "split": ({SPLIT: True}, {"activity.split": True}),
    "key": ({KEY: "code"}, {"regions.key": "code"}),
    "layer": ({REGIONS: "@/regions.gpkg|layername=basins"}, {"regions.layer": "basins"}),
    "provinces": (
        {REGIONS: None, KEY: None, "Cell size in metres": 5000},
        {"regions.source": "china", "regions.key": None, "grid.name": "china-1km", "grid.resolution": 5000},
    ),
    "nodata": ({"Population": {"path": "@/people.tif", "nodata": [-99]}}, {"proxies.population.nodata": -99}),
    "filtered": (
        {REGIONS: {"path": "@/regions.gpkg", "subset": "name = 'East'", "crs": "EPSG:25832"}},
        {"regions.source": "project_regions.gpkg"},
    ),
}
RUNS = {"Folder of run A": "@/a", "Folder of run B": "@/b", RESULTS: "@@"}
AREAS = {"Folder of the run": "@/a", "Areas": "@/regions.gpkg", "Their field of names": "code", RESULTS: "@@"}
RUN_NEW = "run", {"project": "@@", "out": "@@/results"}
# A dialog and its answers; and each command with its arguments, as pcddf's own parser reads them.
COMMANDS = {
    "make": (MAKE, USUAL, [("run", {"project": "@@/project.toml", "out": "@@"})]),
    "country": (
        "Start from a country",
        {"Country's name or ISO code": "South Africa", "Years, if not the latest": "2015 2020", NEW_FOLDER: "@@"},
        [("init", {"dir": "@@", "country": "South Africa", "years": [2015, 2020]}), RUN_NEW],
    ),
    "latest": (
        "Start from a country",
        {"Country's name or ISO code": "POL", NEW_FOLDER: "@@"},
        [("init", {"dir": "@@", "country": "POL"}), RUN_NEW],
    ),
    "check": ("Check a project", {"Project file": "@/p.toml"}, [("check", {"project": "@/p.toml"})]),
    "base": (
        "Run a project",
        {"Project file": "@/p.toml", RESULTS: "@@"},
        [("run", {"project": "@/p.toml", "out": "@@"})],
    ),
    "scenario": (
        "Run a project",
        {"Project file": "@/p.toml", "One of its scenarios": "-10% coal", RESULTS: "@@"},
        [("run", {"project": "@/p.toml", "out": "@@", "scenario": "-10% coal"})],
    ),
    "compare": ("Compare two runs", RUNS, [("compare", {"run_a": "@/a", "run_b": "@/b", "out": "@@"})]),
    "backward": (
        "Compare two runs",
        RUNS | {PAIR: "2021, 2014"},
        [("compare", {"run_a": "@/a", "run_b": "@/b", "out": "@@", "years": [2021, 2014]})],
    ),
    "sum": (
        "Sum over areas",
        AREAS,
        [("aggregate", {"run": "@/a", "areas": "@/regions.gpkg", "key": "code", "out": "@@"})],
    ),
    "basins": (
        "Sum over areas",
        AREAS | {"Areas": "@/regions.gpkg|layername=basins"},
        [("aggregate", {"run": "@/a", "areas": "@/regions.gpkg", "key": "code", "layer": "basins", "out": "@@"})],
    ),
}
REFUSALS = {
    "no kind": (MAKE, USUAL | {KIND: "(choose)"}, "Choose what the population's values are"),
    "no key": (MAKE, USUAL | {KEY: None}, "Choose the regions' field"),
    "lost regions": (MAKE, USUAL | {REGIONS: "@/lost.gpkg"}, "lost.gpkg"),
    "a span": (MAKE, USUAL | {"Years, if not all": "2014-2021"}, "List each of them"),
    "two nodata": (MAKE, USUAL | {"Population": {"path": "@/people.tif", "nodata": [-1, -2]}}, "Keep one"),
    "one year": ("Compare two runs", RUNS | {PAIR: "2021"}, "Give two years"),
}
CASES = {name: (MAKE, USUAL | answers) for name, (answers, _) in SETTINGS.items()}
CASES |= {name: (title, answers) for name, (title, answers, _) in (COMMANDS | REFUSALS).items()}
CASES["assigned"] = MAKE, USUAL | {"Population": {"path": "@/people.tif", "crs": "EPSG:25832"}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    shop = Workshop(tmp_path_factory.mktemp("choices"))
    regions = shop.regions({"West": box(0, 0, 10, 10), "East": box(10, 0, 20, 10)}, code=["W", "E"])
    regions.to_file(shop.folder / "regions.gpkg", layer="basins")
    return shop.folder


def placed(value, folder, case):
    text = json.dumps(value).replace("@@", f"@/{case}")
    return json.loads(text.replace("@", folder.as_posix()))


@pytest.fixture(scope="module")
def seen(home, folder):
    cases = folder / "cases.json"
    cases.write_text(json.dumps({name: placed(case, folder, name) for name, case in CASES.items()}))
    command = [qgis_python(), Path(__file__).with_name("record_choices.py"), home / "plugins", cases]
    done = subprocess.run(command, env=environment(home), capture_output=True, text=True, timeout=300)
    assert done.stdout, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def leaves(table, prefix=""):
    for key, value in table.items():
        if key == "activity":
            (value,) = value
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def settings_in(folder):
    read_project(folder / "project.toml", None, Notes())  # the schema accepts it
    return dict(leaves(tomllib.loads((folder / "project.toml").read_text(encoding="utf-8"))))


def test_every_field_and_choice_has_a_case(seen):
    for title, fields in seen["dialogs"].items():
        answered = [answers for dialog, answers in CASES.values() if dialog == title]
        for words, options in fields.items():
            given = [answers[words] for answers in answered if words in answers]
            assert given and all(option in given for option in options), (title, words)


@pytest.mark.parametrize("case", SETTINGS)
def test_an_answer_changes_its_own_setting(seen, folder, case):
    expected = {name: value for name, value in (USUAL_SETTINGS | SETTINGS[case][1]).items() if value is not None}
    assert "error" not in seen["cases"][case]
    assert settings_in(folder / case) == placed(expected, folder, case)


def test_a_layers_filter_and_assigned_crs_are_kept(seen, folder):
    regions = gpd.read_file(folder / "filtered" / "project_regions.gpkg")
    assert (list(regions["name"]), regions.crs.to_epsg()) == (["East"], 25832)
    assert pyproj.CRS(settings_in(folder / "assigned")["proxies.population.crs"]).to_epsg() == 25832


def parsed(name, *arguments):
    given = typer.main.get_command(app).commands[name].make_context(name, list(arguments)).params
    return name, json.loads(json.dumps({key: value for key, value in given.items() if value}, default=str))


@pytest.mark.parametrize("case", COMMANDS)
def test_the_commands_that_a_dialog_starts(seen, folder, case):
    outcome, expected = seen["cases"][case], placed(COMMANDS[case][2], folder, case)
    assert [list(parsed(*arguments)) for arguments in outcome["commands"]] == expected
    results = expected[-1][1].get("out")
    assert outcome["loaded"] == results
    assert outcome["outputs"].get("REPORT") in (None, f"{results}/report.html")


@pytest.mark.parametrize("case", REFUSALS)
def test_a_doubtful_answer_starts_nothing(seen, case):
    assert REFUSALS[case][2] in seen["cases"][case]["error"]
    assert not seen["cases"][case]["commands"]
