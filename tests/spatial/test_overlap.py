"""Coverage and regridding against plain shapely intersections."""

from dataclasses import dataclass

import numpy as np
import pytest
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from inventory.spatial import regrid as regridding
from inventory.spatial.coverage import Outlines
from inventory.spatial.grid import Grid, Window
from inventory.spatial.patches import find_patches, join_patches
from inventory.spatial.polygons import polygons_only
from inventory.spatial.regrid import amount_under, regrid, regrid_by_polygon
from inventory.spatial.true_areas import pixel_areas_km2
from tests.support import CRS, Workshop, X, Y, cells

seeds = st.integers(0, 2**32)
GRID = Grid(CRS, 1000, X, Y + 10_000, 10, 20)


def cell_boxes(transform, shape):
    rows, columns = np.indices(shape)
    return shapely.box(*(transform @ (columns, rows)), *(transform @ (columns + 1, rows + 1))).ravel()


def random_polygon(rng):
    """Self-crossing rings repaired, so with holes and several parts; some corners lie on grid lines."""
    points = rng.uniform([-3, -3], [23, 13], (rng.integers(3, 12), 2))
    points = np.where(rng.random(points.shape) < 0.3, points.round(), points) * 1000 + [X, Y]
    return polygons_only(np.array([shapely.make_valid(shapely.Polygon(points))]))[0]


def amounts_in(shapes, pixels, values):
    shape, pixel = shapely.STRtree(pixels).query(shapes.ravel())
    shares = shapely.area(shapely.intersection(shapes.ravel()[shape], pixels[pixel])) / shapely.area(pixels[pixel])
    return np.bincount(shape, shares * values.ravel()[pixel], shapes.size).reshape(shapes.shape)


@dataclass
class Source:
    values: np.ndarray
    crs: str
    transform: Affine

    @property
    def shape(self):
        return self.values.shape

    def read(self, window):
        return self.values[window.slices]


@given(seeds, st.integers(3, 25))
def test_coverage_equals_intersections_in_any_blocks(seed, size):
    rng = np.random.default_rng(seed)
    shapes = np.array([random_polygon(rng) for _ in range(3)])
    expected = (
        shapely.area(shapely.intersection(cell_boxes(GRID.transform, (10, 20))[:, None], shapes)).reshape(10, 20, 3)
        / 1e6
    )
    for block in GRID.window.blocks(size):
        found = Outlines(shapes, GRID).coverage(block).toarray().reshape(*block.shape, 3)
        np.testing.assert_allclose(found, expected[block.slices], atol=1e-9)


@given(seeds, st.floats(300, 6000), st.booleans())
def test_regridding_equals_intersections(seed, pixel, south_up):
    rng = np.random.default_rng(seed)
    values = rng.random((7, 9)) * (rng.random((7, 9)) > 0.3)
    transform = Affine(
        pixel,
        0,
        X + rng.uniform(-2000, 2000),
        0,
        pixel if south_up else -pixel,
        Y + (0 if south_up else 10_000) + rng.uniform(-900, 900),
    )
    overlaps = shapely.area(
        shapely.intersection(cell_boxes(GRID.transform, (10, 20))[:, None], cell_boxes(transform, values.shape))
    )
    expected, source = overlaps @ values.ravel() / pixel**2, Source(values, CRS, transform)
    np.testing.assert_allclose(regrid(source, GRID, GRID.window).ravel(), expected, atol=1e-9)
    assert amount_under(source, GRID, GRID.window) == pytest.approx(expected.sum())


@given(seeds, st.sampled_from([500, 730, 4100]), st.booleans(), st.integers(4, 25))
def test_amounts_by_cell_and_polygon_equal_intersections(seed, pixel, south_up, size):
    rng = np.random.default_rng(seed)
    shapes = np.array([random_polygon(rng) for _ in range(2)])
    values = rng.lognormal(0, 2, (17, 30)) * (rng.random((17, 30)) > 0.3)
    transform = Affine(pixel, 0, X + 500, 0, pixel, Y) if south_up else Affine(pixel, 0, X, 0, -pixel, Y + 9500)
    parts = shapely.intersection(cell_boxes(GRID.transform, (10, 20))[:, None], shapes)
    expected = amounts_in(parts, cell_boxes(transform, values.shape), values).reshape(10, 20, 2)
    outlines = Outlines(shapes, GRID)
    for block in GRID.window.blocks(size):
        found, _ = regrid_by_polygon(Source(values, CRS, transform), GRID, block, outlines, outlines.coverage(block))
        np.testing.assert_allclose(found.toarray().reshape(*block.shape, 2), expected[block.slices], atol=1e-7)


@pytest.mark.parametrize("degrees", [0.004, 0.03])
def test_regridding_between_rotated_systems(degrees, monkeypatch):
    monkeypatch.setattr(regridding, "_MOST_PIXELS", 500)
    grid = Grid("+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +datum=WGS84", 1000, 1_620_000, 5_170_000, 8, 8)
    forward = Transformer.from_crs(4326, grid.crs, always_xy=True)
    lon, lat = forward.transform(1_624_000, 5_166_000, direction="INVERSE")
    count = round(0.24 / degrees)
    source = Source(
        np.random.default_rng(1).random((count, count)),
        "EPSG:4326",
        Affine(degrees, 0, lon - 0.12, 0, -degrees, lat + 0.12),
    )
    pixels = shapely.transform(cell_boxes(source.transform, source.shape), forward.transform, interleaved=False)
    overlaps = shapely.area(shapely.intersection(cell_boxes(grid.transform, (8, 8))[:, None], pixels))
    np.testing.assert_allclose(
        regrid(source, grid, grid.window).ravel(), overlaps @ (source.values.ravel() / shapely.area(pixels)), rtol=0.01
    )


@pytest.mark.slow
@given(seeds, st.sampled_from([700, 1000, 3000]))
def test_random_regions_and_rasters_keep_their_mass(tmp_path_factory, seed, resolution):
    rng, shop = np.random.default_rng(seed), Workshop(tmp_path_factory.mktemp("random"))
    west = random_polygon(rng) | shapely.Point(X + 5000, Y + 5000).buffer(900)
    shapes = np.array([west, shapely.box(X - 4000, Y - 4000, X + 24_000, Y + 14_000) - west])
    shop.regions(dict(zip(["West", "East"], shapes, strict=True)))
    people, transform = rng.lognormal(0, 2, (9, 13)), Affine(2400, 0, X - 4500, 0, -2300, Y + 15_000)
    shop.raster("people.tif", people, transform)
    result = shop.compute(grid={"crs": CRS, "resolution": resolution}, compute={"block_size": 16})
    found = np.nan_to_num(cells(result)) * resolution**2 / 1e12
    assert found.sum() == pytest.approx(0.53 + 1.59, rel=1e-9)
    boxes = cell_boxes(result.grids.rio.transform(), found.shape)
    weights = amounts_in(shapely.intersection(boxes[:, None], shapes), cell_boxes(transform, people.shape), people)
    np.testing.assert_allclose(found.ravel(), weights / weights.sum(axis=0) @ [0.53, 1.59], rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize(
    "crs, transform",
    [("EPSG:4326", Affine(0.1, 0, 10, 0, -0.1, 60)), ("EPSG:3857", Affine(1000, 0, 1e6, 0, -1000, 8e6))],
)
def test_pixel_areas_are_those_on_the_ellipsoid(crs, transform):
    pixel = shapely.segmentize(cell_boxes(transform, (3, 3))[-1], transform.a / 20)
    pixel = shapely.transform(pixel, Transformer.from_crs(crs, 4326, always_xy=True).transform, interleaved=False)
    expected = abs(Geod(ellps="WGS84").geometry_area_perimeter(pixel)[0]) / 1e6
    assert pixel_areas_km2(crs, transform, Window(0, 3, 0, 3))[-1, -1] == pytest.approx(expected, rel=1e-5)


@given(seeds, st.integers(3, 20))
def test_patches_are_joined_across_blocks(seed, size):
    classes, blocks = np.random.default_rng(seed).choice([0, 1, 1, 1, 2], (10, 20)), GRID.window.blocks(size)
    patches = join_patches([find_patches(classes[b.slices], [np.ones(b.shape)], b) for b in blocks], blocks, GRID)
    for kind in 1, 2:
        expected = shapely.get_parts(shapely.union_all(cell_boxes(GRID.transform, (10, 20))[classes.ravel() == kind]))
        assert sorted(patches.sums[patches.classes == kind, 0]) == sorted(shapely.area(expected) / 1e6)
        assert shapely.union_all(patches.outlines[patches.classes == kind]).equals(shapely.union_all(expected))
    assert shapely.is_valid(patches.outlines).all()
    np.testing.assert_allclose(shapely.area(patches.outlines) / 1e6, patches.sums[:, 0])
