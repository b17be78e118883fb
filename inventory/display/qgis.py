"""A style beside every GeoTIFF, and a QGIS project that holds them all."""

from dataclasses import dataclass, replace
from itertools import cycle

import pandas as pd

from inventory.display.atlas import Atlas
from inventory.display.graticule import round_down
from inventory.display.language import Words
from inventory.display.rendering import render
from inventory.display.styles import FUEL_COLOURS, NO_DATA
from inventory.model.layers import CHANGE, PERCENT
from inventory.results.crs_names import named_crs
from inventory.results.layout import HOT_SPOTS, PLANTS, QGIS_PROJECT, REGIONS, raster_file
from inventory.results.manifest import Manifest, Style
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture
from inventory.spatial.grid import Bounds

Box = tuple[float, float, float, float]  # left, top, width and height
_MAP: Box = (10, 24, 200, 176)


@dataclass(frozen=True)
class PrintLayout:
    title: str
    caveats: str
    classes: int  # of the legend
    extent: Bounds
    segment_km: float  # half of the scale bar
    inset: tuple[Box, Bounds] | None
    map_box: Box = _MAP

    @classmethod
    def of(cls, atlas: Atlas, manifest: Manifest, picture: Picture | None) -> "PrintLayout":
        words = atlas.words
        title = words.of_own(manifest.title)
        caveats = [atlas.caveat, *map(words.of, manifest.trust)]
        if picture:
            title += "\n" + words("{}, {}", atlas.title(picture), atlas.when(picture))
            caveats.append(atlas.meaning(picture))
        caveats.append(words("The report lists the data gaps and assumptions."))
        frame, inset = atlas.frames
        extent = _widened(frame, _MAP[2] / _MAP[3], keeps_corner=inset is not None)
        return cls(
            title=title,
            caveats="\n\n".join(filter(None, caveats)),
            classes=len(atlas.styles[picture.layer.name].colours) if picture else 0,
            extent=extent,
            segment_km=round_down((extent[2] - extent[0]) / 8) / 1000,
            inset=(_on_page(inset.place, extent), inset.shown) if inset else None,
        )


def _widened(bounds: Bounds, width_by_height: float, keeps_corner: bool) -> Bounds:
    """To the page's shape: on all sides, or away from the south-east corner."""
    west, south, east, north = bounds
    width = max(east - west, (north - south) * width_by_height)
    height = width / width_by_height
    if not keeps_corner:
        east, south = (west + east + width) / 2, (south + north - height) / 2
    return east - width, south, east, south + height


def _on_page(place: Bounds, extent: Bounds) -> Box:
    west, south, east, north = place
    map_west, _, map_east, map_north = extent
    left, top, width, _ = _MAP
    scale = width / (map_east - map_west)
    return (
        left + (west - map_west) * scale,
        top + (map_north - north) * scale,
        (east - west) * scale,
        (north - south) * scale,
    )


@dataclass(frozen=True)
class _RasterLayer:
    file: str
    name: str
    style: Style
    units: str
    year: str | None  # for the time slider; a change has none


@dataclass(frozen=True)
class _PlantLayers:
    """A layer for each year, the latest first. A plant has its sector's colour, and grows with its emission."""

    years: list[int]
    colours: dict[str, str]
    largest_g: float
    file: str = PLANTS

    @classmethod
    def of(cls, plants: pd.DataFrame) -> "_PlantLayers":
        return cls(
            years=sorted(set(plants["year"]), reverse=True),
            colours=dict(zip(sorted(set(plants["sector"])), cycle(FUEL_COLOURS[1:]))),
            largest_g=float(plants["emission_g"].max()) or 1.0,
        )


def write_qgis(
    stage: Stage,
    atlas: Atlas,
    manifest: Manifest,
    has_rasters: bool,
    risk_classes: Style | None,
    has_hot_spots: bool,
    plants: pd.DataFrame | None = None,
) -> None:
    words = atlas.words
    groups: dict[str, list[_RasterLayer]] = {}
    if has_rasters:
        groups = _layer_groups(atlas, risk_classes)
        for raster in reversed(groups.get(words("Risk classes"), [])):
            _write_style(stage, raster, ending="_classes.qml")
        for picture in atlas.pictures:
            _write_style(stage, _raster(atlas, picture), ending=".qml")
    years = sorted({raster.year for rasters in groups.values() for raster in rasters if raster.year})
    plant_layers = None if plants is None else _PlantLayers.of(plants)
    top = atlas.of_first_layer[-1] if groups else None  # the project opens on it
    project = render(
        "project.qgs",
        words=words,
        title=words.of_own(manifest.title),
        caveat=atlas.caveat,
        groups=groups,
        years=years,
        wkt=named_crs(atlas.grid.crs).to_wkt(),
        view=atlas.frames.main,
        regions=REGIONS,
        no_data=NO_DATA,
        hot_spots=HOT_SPOTS if has_hot_spots else None,
        plants=plant_layers,
        lacking=_lacking_source(atlas, top),
        layout=PrintLayout.of(atlas, manifest, top),
        printed=_printed_layers(atlas, top, plant_layers),
    )
    stage.write_text(QGIS_PROJECT, project)


def _lacking_source(atlas: Atlas, top: Picture | None) -> str | None:
    """The regions whose total lacks a fuel in any year, by their rows in the GeoPackage."""
    shapes = sorted({shape for picture in atlas.shown for shape in atlas.lacking(picture)})
    if not (shapes and top):
        return None
    return f"{REGIONS}|layername=regions|subset=fid IN ({','.join(str(shape + 1) for shape in shapes)})"


def _printed_layers(atlas: Atlas, top: Picture | None, plants: _PlantLayers | None) -> dict[str, str]:
    """Their names by their ids in the template, from the top down."""
    words = atlas.words
    layers = {}
    if plants:
        layers[f"pcddf_plants_{plants.years[0]}"] = words("Plants {}", plants.years[0])
    layers["pcddf_regions"] = words("Regions")
    if top and atlas.lacking(top):
        layers["pcddf_lacking"] = words("total lacks a fuel or sector")
    if top:
        layers["pcddf_raster_1_1"] = _raster(atlas, top).name
        layers["pcddf_no_data"] = words("no data")
    return layers


def _layer_groups(atlas: Atlas, risk_classes: Style | None) -> dict[str, list[_RasterLayer]]:
    """A group for each layer, with its latest year on top, and then one for all the changes."""
    groups: dict[str, list[_RasterLayer]] = {}
    words = atlas.words
    changes = []
    for picture in atlas.shown:
        raster = _raster(atlas, picture)
        if _is_change(picture):
            changes.append(raster)
            continue
        groups.setdefault(atlas.title(picture), []).insert(0, raster)
        if picture.layer.name == "ecr" and risk_classes:
            by_class = replace(raster, name=words("Risk class {}", picture.label), style=_in_words(risk_classes, words))
            groups.setdefault(words("Risk classes"), []).insert(0, by_class)
    if changes:
        groups[words("Changes")] = changes
    return groups


def _in_words(style: Style, words: Words) -> Style:
    return replace(style, labels=[words.of(label) for label in style.labels])


def _is_change(picture: Picture) -> bool:
    return picture.layer.kind in (CHANGE, PERCENT)


def _raster(atlas: Atlas, picture: Picture) -> _RasterLayer:
    layer = picture.layer
    return _RasterLayer(
        file=raster_file(layer, picture.label),
        name=f"{atlas.title(picture)} {atlas.when(picture)}",
        style=_in_words(atlas.styles[layer.name], atlas.words),
        units=atlas.units(picture),
        year=None if _is_change(picture) else picture.label,
    )


def _write_style(stage: Stage, raster: _RasterLayer, ending: str) -> None:
    stage.write_text(raster.file.removesuffix(".tif") + ending, render("style.qml", raster=raster))
