"""The report in Chromium, with the network blocked."""

import io
import shutil

import numpy as np
import pytest
import rasterio
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import inventory
from tests.support import ALL_LAYERS, Workshop, X, Y, box, require_program

MARKUP = '</script><img src=x onerror="alert(1)">'
THREE_DIGITS = 5.6e-3  # with the tiles' own rounding
SPIKE = 1023, 3  # a row at the edge of a block


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """A strip too long for the overview to show its cells, with 24 small regions and one that lacks biomass."""
    shop = Workshop(tmp_path_factory.mktemp("report"))
    shapes = {MARKUP: box(0, -1100, 20, -1000), "Lacking": box(0, -1490, 20, -1100)}
    shapes |= {f"Part {i}": box(0, 10 - 1010 * (i + 1) / 24, 20, 10 - 1010 * i / 24) for i in range(24)}
    shop.regions(shapes)
    people = np.random.default_rng(0).uniform(1, 100, (1500, 20))
    people[SPIKE] = 1e5
    shop.raster("people.tif", people)
    quoted = ['"' + name.replace('"', '""') + '"' for name in shapes]
    rows = [
        (name, year, "coal", kt * (i + 1)) for i, name in enumerate(quoted) for year, kt in ((2014, 900), (2021, 10))
    ]
    shop.fuel(rows + [(name, year, "biomass", 5) for name in quoted if "Lacking" not in name for year in (2014, 2021)])
    shop.run(title=MARKUP, output=ALL_LAYERS, uncertainty={"draws": 2000})
    return inventory.open_run(shutil.move(shop.out, shop.folder / "moved 结果"))


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=require_program("chromium"), args=quiet)


@pytest.fixture
def opened(browser):
    noise = []

    def open_page(path, width=1100):
        page = browser.new_page(offline=True, viewport={"width": width, "height": 900})
        page.set_default_timeout(15_000)
        for event in "pageerror", "dialog":
            page.on(event, lambda message: noise.append(message))
        own = ("data:", "blob:", path.parent.as_uri())
        page.on("request", lambda request: request.url.startswith(own) or noise.append(request.url))
        page.goto(path.as_uri())
        page.locator("#map").scroll_into_view_if_needed()
        return page

    yield open_page
    assert not noise


def zoom_to(page, row, column):
    """Until cells are as large as they get. Returns the middle of the map."""
    page.evaluate(f"void cellMap.leaflet.setView([{-row - 0.5}, {column + 0.5}], 5, {{animate: false}})")
    zoom_in = page.locator(".leaflet-control-zoom-in")
    while "disabled" not in zoom_in.get_attribute("class"):
        zoom_in.click(force=True)  # the last zoom may end, and disable the button, just after it was looked at
        page.wait_for_timeout(350)
    size = page.locator("#map").bounding_box()
    return {"x": size["width"] / 2, "y": size["height"] / 2}


def picture(page):
    page.wait_for_function("cellMap.panes.every(pane => !pane.tiles.isLoading())")
    return np.array(Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB"))


def colour(pixels, x, y):
    return "#" + bytes(pixels[int(y), int(x)]).hex()


def in_geotiff(result, name, row, column):
    with rasterio.open(result.path / "rasters" / f"{name}.tif") as dataset:
        (values,) = dataset.sample([(X + 1000 * column + 500, Y + 9500 - 1000 * row)])
        return dict(zip(dataset.descriptions, values, strict=True))


def class_colour(result, layer, value):
    style = result.manifest["styles"][layer]
    return style["colours"][sum(value > limit for limit in style["breaks"])]


def figure(text):
    return float(text.replace(",", "").replace("−", "-"))


def test_a_click_finds_the_geotiffs_values(result, opened):
    page = opened(result.path / "report.html")
    middle = zoom_to(page, *SPIKE)
    pixels = picture(page)
    cell_pixels = page.evaluate("cellMap.base * 2 ** cellMap.leaflet.getZoom()")
    for down, right in (0, 0), (1, 0), (0, 1), (-1, -1):
        value = in_geotiff(result, "emission_2021", SPIKE[0] + down, SPIKE[1] + right)["total"]
        shown = colour(pixels, middle["x"] + right * cell_pixels, middle["y"] + down * cell_pixels)
        assert shown == class_colour(result, "emission", value)
    page.locator("#map").click(position=middle)
    expect(page.locator("#cell > b")).to_have_text(MARKUP)
    for layer in ALL_LAYERS["layers"]:
        line = page.locator(f"#cell [data-layer={layer}] td:last-child")
        expected = in_geotiff(result, f"{layer}_2021", *SPIKE)
        assert figure(line.locator("b").inner_text()) == pytest.approx(expected["total"], rel=THREE_DIGITS)
        bounds = map(figure, line.locator("small").inner_text().split(" to "))
        assert list(bounds) == pytest.approx([expected["lower"], expected["upper"]], rel=THREE_DIGITS + 8e-3)

    page.select_option("#layer", "emission_change")
    middle = zoom_to(page, *SPIKE)
    page.locator("#map").click(position=middle)
    for layer in "emission_change", "ecr_change", "ecr_change_percent":
        change = in_geotiff(result, f"change/{layer}_2014_2021", *SPIKE)["total"]
        shown = figure(page.locator(f"#cell [data-layer={layer}] b").inner_text())
        assert shown == pytest.approx(change, rel=THREE_DIGITS)


def test_risk_has_its_own_colours_on_the_tiles_of_concentration(result, opened):
    page = opened(result.path / "report.html")
    for layer in "concentration", "ecr":
        page.select_option("#layer", layer)
        middle = zoom_to(page, *SPIKE)
        value = in_geotiff(result, f"{layer}_2021", *SPIKE)["total"]
        assert colour(picture(page), middle["x"], middle["y"]) == class_colour(result, layer, value)
    assert not list((result.path / "report_files").glob("ecr*"))


def test_a_swipe_shows_two_years(result, opened):
    page = opened(result.path / "report.html")
    page.select_option("#other", "2014")
    middle = zoom_to(page, 500, 10)
    shown = []
    for year, share in (2014, "80"), (2021, "20"):
        page.locator("#slider").fill(share)
        shown.append(colour(picture(page), **middle))
        assert shown[-1] == class_colour(result, "emission", in_geotiff(result, f"emission_{year}", 500, 10)["total"])
    assert shown[0] != shown[1]
    expect(page.locator("#years figure")).to_have_text(["2014", "2021"])


def test_a_search_goes_to_a_region_and_shows_its_figures(result, opened):
    page = opened(result.path / "report.html")
    page.fill("#search", "lack")
    page.press("#search", "Enter")
    expect(page.locator("#region h3")).to_have_text("Lacking")
    assert page.evaluate("-cellMap.leaflet.getCenter().lat") == pytest.approx(1305, abs=2)
    cells = page.locator("#region tr").nth(1).locator("td").all_inner_texts()
    assert (cells[0].split(), cells[1], cells[-2:]) == (["2021", "(incomplete)"], "0.0106", ["–", "0.0106"])
    assert "Lifetime cases" in page.locator("#region").inner_text()
    hatched = picture(page)
    page.uncheck("#hatching")
    assert (hatched != picture(page)).any(axis=2).sum() > 500


def test_the_ranking_shows_the_top_rows_and_sorts_all(result, opened):
    page = opened(result.path / "report.html")
    page.select_option("#year", "2014")
    ranking = page.locator("section:visible", has_text="Regions ranked, 2014")
    names = ranking.locator("td:first-child")
    assert names.all_inner_texts() == [f"Part {i}" for i in range(23, 3, -1)]
    for _ in range(2):
        ranking.get_by_text("coal, g").click()
    assert names.all_inner_texts()[:3] == [MARKUP, "Lacking (incomplete)", "Part 0"]
    ranking.get_by_text("biomass, g").click()
    ranking.get_by_text("Show all 26 rows").click()
    assert names.all_inner_texts()[25:] == ["Lacking (incomplete)"]
    ranking.get_by_text(MARKUP).click()
    expect(page.locator("#region h3")).to_have_text(MARKUP)
    assert page.title() == page.inner_text("h1") == MARKUP and not page.locator("img").count()


@pytest.mark.parametrize("has_stale_tiles", [False, True])
def test_the_page_alone_on_a_phone(result, opened, tmp_path, has_stale_tiles):
    if has_stale_tiles:
        tiles = shutil.copytree(result.path / "report_files", tmp_path / "report_files")
        shutil.copy(tiles / "emission_2014_0_0.js", tiles / "emission_2021_0_0.js")
    page = opened(tmp_path / shutil.copy(result.path / "report.html", tmp_path), width=380)
    assert page.evaluate("document.documentElement.scrollWidth") == 380
    middle = zoom_to(page, *SPIKE)
    four = [in_geotiff(result, "emission_2021", row, column)["total"] for row in (1022, 1023) for column in (2, 3)]
    assert colour(picture(page), **middle) == class_colour(result, "emission", np.mean(four))
    page.locator("#map").click(position=middle)
    expect(page.locator("#cell")).to_contain_text("report_files beside this page")


def test_a_comparison(shop, opened):
    base, lower = shop.run("a"), shop.run("b", "cut", scenarios={"cut": [{"scale_activity": 0.25}]})
    inventory.compare(base, lower, shop.out)
    page = opened(shop.out / "report.html")
    page.locator("#map").click()
    expect(page.locator("#cell [data-layer=emission_change_percent] b")).to_have_text("−75.0")
