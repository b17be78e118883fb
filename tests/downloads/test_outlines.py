"""Boundaries as geoBoundaries has them: huge, coarse, far-flung, or with names that were encoded twice."""

import json
import math
import tomllib

import numpy as np
import pytest
import shapely

import inventory
from inventory.core.notes import Notes
from inventory.core.spelling import tidy
from inventory.formats.vectors import read_features
from tests.downloads.services import description, geojson, link, outlines, reply, un, un_rows
from tests.downloads.test_country import G_PER_TJ, emissions_only, started
from tests.support import box, grams, mentions

SQUARES = {"West": shapely.box(30, 0, 30.1, 0.1), "East": shapely.box(30.1, 0, 30.2, 0.1)}
VERTICES = 1_400_000


def disc():
    """Inside East."""
    angles = np.linspace(0, 2 * np.pi, VERTICES, endpoint=False)
    return shapely.Polygon(np.column_stack([30.15 + 0.05 * np.cos(angles), 0.05 + 0.05 * np.sin(angles)]))


def warnings_in(text):
    return text.replace("\n# ", " ").split("WARNING:")[1:]


@pytest.fixture
def uganda(services):
    services.add_country("UGA")
    services.replies[un(800)] = un_rows(800, [("B00_CL", 2021, 70), ("B05_BW", 2021, 950)])
    return services


@pytest.mark.slow
@pytest.mark.parametrize("form", ["_simplified", ""])
def test_a_huge_feature_in_two_commands(services, pcddf, tmp_path, form):
    services.add_country("CAN")
    services.add_boundaries("CAN", SQUARES | {"East": disc()})
    services.replies[un(124)] = un_rows(124, [("B05_BW", 2021, 950)])
    if not form:
        del services.replies[outlines("CAN", form="_simplified")]
    status, printed = pcddf("init", tmp_path / "canada", "--country", "Canada")
    assert status == 0, printed
    assert (tmp_path / "canada" / "boundaries.geojson").read_bytes() == services.replies[outlines("CAN", form=form)]
    status, printed = pcddf("run", tmp_path / "canada", "--out", tmp_path / "results")
    assert status == 0, printed
    result = inventory.open_run(tmp_path / "results")
    east = 3 * math.pi / 4  # times the people of West
    assert grams(result, "East") == pytest.approx(950 * G_PER_TJ * east / (1 + east), rel=0.02)
    assert float(result.grids["emission"].sum()) / 1e6 == pytest.approx(950 * G_PER_TJ, rel=1e-5)
    assert (tmp_path / "results" / "figures" / "emission_2021.png").exists()


@pytest.mark.slow
@pytest.mark.parametrize("form", ["collection", "sequence"])
def test_a_huge_feature_in_a_users_file(tmp_path, form):
    content = geojson({"Disc": disc()})
    if form == "sequence":
        content = b"\x1e" + content.partition(b'"features": [')[2].removesuffix(b"]}") + b"\n"
    (tmp_path / "own.json").write_bytes(content)
    (shape,) = read_features(tmp_path / "own.json", None, None, None, Notes()).shapes
    assert shapely.get_num_coordinates(shape) == VERTICES + 1 and shape.area == pytest.approx(math.pi * 0.05**2)


def test_a_large_feature_is_refused_only_in_a_file_past_our_limit(tmp_path, monkeypatch):
    """GDAL's own limit is lowered here, so that a small feature is past it."""
    monkeypatch.setenv("OGR_GEOJSON_MAX_OBJ_SIZE", "0.1")
    path = tmp_path / "own.geojson"
    path.write_bytes(geojson({"West": SQUARES["West"].segmentize(1e-4)}))
    assert read_features(path, None, None, None, Notes()).shapes[0].area == pytest.approx(0.01)
    monkeypatch.setattr("inventory.core.limits.GEOJSON_BYTES", 1000)
    with pytest.raises(inventory.InputError, match="own.geojson has a feature .* GeoPackage") as error:
        read_features(path, None, None, None, Notes())
    assert "damaged" not in str(error.value)


@pytest.mark.parametrize(
    "stated, form",
    [
        ({"maxVertices": 5_393_120}, "_simplified"),
        ({"maxVertices": "510000.0"}, "_simplified"),
        ({"maxVertices": 490_000}, ""),
        ({"maxVertices": 490_000, "meanVertices": 90_000.0, "admUnitCount": 81}, "_simplified"),
        ({"maxVertices": "nan", "meanVertices": "", "meanPerimeterLengthKM": "unknown"}, ""),
        ({"meanVertices": 0}, ""),
        ({"maxVertices": 5_393_120, "simplifiedGeometryGeoJSON": "nan"}, ""),
    ],
)
def test_which_outlines_are_taken(uganda, tmp_path, stated, form):
    uganda.add_boundaries("UGA", {name: shape.segmentize(0.01) for name, shape in SQUARES.items()}, **stated)
    project, text = started(tmp_path, "Uganda")
    assert [path for path in uganda.asked if "media" in path] == [outlines("UGA", form=form)]
    assert json.loads((project.parent / "sources.json").read_text())[0]["address"] == f"https:/{link('UGA', form=form)}"
    warnings = [warning for warning in warnings_in(text) if "of the 81 regions" not in warning]
    assert ["simplified" in warning for warning in warnings] == ([True] if form else [])


def test_the_full_outlines_stand_in_for_the_simplified(uganda, tmp_path):
    uganda.add_boundaries("UGA", SQUARES, maxVertices=600_000)
    uganda.replies[outlines("UGA", form="_simplified")] = reply(status=403)
    project, text = started(tmp_path, "Uganda")
    assert (project.parent / "boundaries.geojson").read_bytes() == uganda.replies[outlines("UGA")]
    assert "simplified" not in text


@pytest.mark.parametrize(
    "vertices, perimeter_km, words", [(41.0, 769.37, "every 19 km"), (16112.0, 1429.96, None)], ids=["SVN", "POL"]
)
def test_coarse_outlines(uganda, tmp_path, vertices, perimeter_km, words):
    uganda.add_boundaries("UGA", SQUARES, meanVertices=vertices, meanPerimeterLengthKM=perimeter_km)
    project, text = started(tmp_path, "Uganda")
    assert [words in warning for warning in warnings_in(text)] == ([True] if words else [])
    assert ("coarse" in emissions_only(project).manifest["caveat"]) == bool(words)


def test_coarse_outlines_that_were_got_by_hand(uganda, tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "boundaries.geojson").write_bytes(geojson(SQUARES))
    _, text = started(tmp_path, "Uganda")
    assert mentions(warnings_in(text), "coarse", "every 9 km")  # five points on 44 km
    assert description("UGA") not in uganda.asked


@pytest.mark.parametrize("codes", [None, ["US-AS", "US-W", "US-GU", "US-E"]])
def test_territories_that_worldpop_keeps_apart_are_left_out(uganda, tmp_path, codes):
    """One lies beyond the raster, and one where it has no data."""
    shapes = {
        "Samoa": shapely.box(-171, -14.4, -170.5, -14.2),
        'The "West"': SQUARES["West"],
        "Guam": shapely.box(39.5, 0, 39.7, 0.1),
        "Côte d'Est": SQUARES["East"],
    }
    uganda.add_boundaries("UGA", shapes, codes)
    uganda.add_people("UGA", np.array([[0.1, 0.3] + [np.nan] * 98]), west=30, north=0.1, degrees=0.1)
    project, text = started(tmp_path, "Uganda")
    assert mentions(warnings_in(text), "WorldPop", "Guam, Samoa", "left out")
    result = emissions_only(project)
    assert result.grids["emission"].size < 400
    assert set(result.emissions["name"]) == {'The "West"', "Côte d'Est", "total"}
    assert grams(result, "Côte d'Est") == pytest.approx(0.75 * 1020 * G_PER_TJ, rel=1e-3)
    assert "Guam, Samoa" in result.manifest["caveat"]


def test_a_far_island_with_people_stays_and_is_named(uganda, tmp_path):
    atoll = shapely.box(55.02, -19.98, 55.03, -19.97)  # smaller than a pixel
    uganda.add_boundaries("UGA", SQUARES | {"Atoll": atoll})
    people = np.full((201, 251), np.nan)
    people[0, :2] = people[-1, -1] = 5
    uganda.add_people("UGA", people, west=30, north=0.1, degrees=0.1)
    _, text = started(tmp_path, "Uganda")
    assert "only" not in tomllib.loads(text)["regions"]
    assert mentions(warnings_in(text), "6 million cells", "Atoll", "around")


def test_a_raster_of_another_country(uganda, tmp_path):
    uganda.add_people("UGA", np.ones((3, 4)), west=80, north=30, degrees=0.1)
    project, text = started(tmp_path, "Uganda")
    assert mentions(warnings_in(text), "population_2020.tif has no people in any region of boundaries.geojson")
    with pytest.raises(inventory.InputError, match="does not overlap"):
        emissions_only(project)


def test_names_that_were_encoded_twice(uganda, tmp_path):
    names = ["Región de Ñuble", "Región del Bío-Bío"]
    uganda.add_country("UGA", names=[name.encode().decode("latin-1") for name in names])
    project, _ = started(tmp_path, "Uganda")
    result = emissions_only(project)
    assert set(result.emissions["name"]) == {*names, "total"}
    assert mentions(result.manifest["notes"]["assumptions"], "boundaries.geojson", "Región de Ñuble", "encoded twice")


@pytest.mark.parametrize("misread_as", ["latin-1", "cp1252"])
@pytest.mark.parametrize(
    "name", ["Região Autónoma dos Açores", "BRAGANÇA", "ÉVORA", "Città", "Śląskie", "Київ", "河北省"]
)
def test_twice_encoded_words_are_mended(name, misread_as):
    """Windows passes on the five bytes that it has no letter for."""
    garbled = "".join(bytes([byte]).decode(misread_as, "ignore") or chr(byte) for byte in name.encode())
    assert tidy(garbled) == name


@pytest.mark.parametrize(
    "name", ["Äänekoski", "SÃO PAULO", "Åland", "Île-de-France", "NESTLÉ®", "«CAFÉ»", "ÚŽICE", "Groß“"]
)
def test_sound_words_stay(name):
    assert tidy(name) == name


def test_a_table_matches_twice_encoded_boundaries_in_either_spelling(shop):
    shop.regions({"RegiÃ³n Oeste": box(0, 0, 10, 10), "RegiÃ³n Este": box(10, 0, 20, 10)})
    shop.fuel([("RegiÃ³n Oeste", 2021, "coal", 1000), ("Región Este", 2021, "coal", 3000)])
    assert shop.emission() == pytest.approx(shop.expected, rel=1e-3)


def test_a_set_that_lacks_a_region(uganda, pcddf, tmp_path):
    uganda.add_boundaries("UGA", {"West": SQUARES["West"]}, admUnitCount="2")
    status, printed = pcddf("init", tmp_path / "uganda", "--country", "Uganda")
    printed = " ".join(printed.split())
    assert status == 0 and "has 1 of the 2 regions" in printed and "live in none of the regions" in printed


def with_properties(**columns):
    collection = json.loads(geojson(SQUARES))
    for number, feature in enumerate(collection["features"]):
        feature["properties"] |= {name: values[number] for name, values in columns.items()}
    return json.dumps(collection).encode()


def test_another_countrys_boundaries_in_the_folder(uganda, pcddf, tmp_path):
    (tmp_path / "uganda").mkdir()
    (tmp_path / "uganda" / "boundaries.geojson").write_bytes(with_properties(shapeGroup=["BEL", "BEL"]))
    status, printed = pcddf("init", tmp_path / "uganda", "--country", "Uganda")
    assert status == 2 and "holds the regions of BEL" in " ".join(printed.split())


def test_two_regions_of_one_name_stay_two(uganda, pcddf, tmp_path):
    uganda.replies[outlines("UGA")] = with_properties(
        shapeName=["Lake"] * 2, shapeID=["1B", "2B"], shapeGroup=["UGA"] * 2
    )
    status, printed = pcddf("init", tmp_path / "uganda", "--country", "Uganda")
    assert status == 0 and "live in none" not in printed
    assert mentions(inventory.check(tmp_path / "uganda").facts, "2 regions have activity")
