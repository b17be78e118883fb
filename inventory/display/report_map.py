"""What the report's map draws, as data for `assets/map.js`. Places are in cells from the grid's top left corner."""

import base64
import io
from typing import Any

import numpy as np
from PIL import Image

from inventory.core.units import MILLION
from inventory.display.atlas import Atlas
from inventory.display.graticule import Line
from inventory.display.styles import NO_DATA
from inventory.results.layout import REPORT_FILES, tile_file
from inventory.results.manifest import Style
from inventory.results.precision import ALL_BITS
from inventory.results.report_tiles import RATIO_BITS, VALUE_BITS, packed, script
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture, preview_factor
from inventory.spatial.grid import Bounds, Grid

_BORDERS = f"{REPORT_FILES}/borders.js"
_BORDER_STEPS = 20  # to a cell, when zoomed in


def report_map(stage: Stage, atlas: Atlas) -> dict[str, Any]:
    """It also writes the fine borders."""
    grid = atlas.grid
    frame, inset = atlas.frames
    fine_step_m = min(grid.resolution / _BORDER_STEPS, atlas.outline_step_m)
    text, stamp = script(_borders(atlas, fine_step_m))
    stage.write_text(_BORDERS, text)
    return {
        "grid": {"west": grid.west, "north": grid.north, "resolution": grid.resolution},
        "frame": _box(frame, grid),
        "inset": inset and {"box": _box(inset.shown, grid), "place": _box(inset.place, grid)},
        "overview": {"box": _box(atlas.picture_bounds, grid), "factor": preview_factor(grid)},
        "borders": {"content": _borders(atlas, atlas.outline_step_m), "step": atlas.outline_step_m / grid.resolution},
        "fineBorders": {"file": _BORDERS, "stamp": stamp, "step": fine_step_m / grid.resolution},
        "graticule": [_line(line, grid) for line in atlas.graticule],
        "noData": NO_DATA,
        "shifts": [ALL_BITS - bits for bits in (VALUE_BITS, RATIO_BITS, RATIO_BITS)],
        "layers": _layers(atlas),
    }


def _box(bounds: Bounds, grid: Grid) -> list[float]:
    """Left, top, right and bottom."""
    west, south, east, north = bounds
    return grid.to_cells(np.array([[west, north], [east, south]])).ravel().round(3).tolist()


def _borders(atlas: Atlas, step_m: float) -> list[str]:
    points, starts, owners = atlas.rings(step_m)
    columns, rows = np.rint(atlas.grid.to_cells(points).T * atlas.grid.resolution / step_m)
    return [packed(numbers) for numbers in (columns, rows, starts, owners)]


def _line(line: Line, grid: Grid) -> dict[str, Any]:
    points = grid.to_cells(line.points[np.isfinite(line.points).all(axis=1)])
    return {"label": line.label, "isMeridian": line.is_meridian, "points": points.round(2).tolist()}


def _layers(atlas: Atlas) -> dict[str, Any]:
    layers: dict[str, Any] = {}
    for picture in atlas.shown:
        name = picture.layer.name
        style = atlas.styles[name]
        if name not in layers:
            layers[name] = {
                "title": atlas.title(picture),
                "units": atlas.units(picture),
                "meaning": atlas.meaning(picture),
                "breaks": style.breaks,
                "colours": style.colours,
                "labels": [atlas.words.of(label) for label in style.labels],
                "pictures": [],
            }
        layers[name]["pictures"].append(_picture(atlas, picture, style))
    return layers


def _picture(atlas: Atlas, picture: Picture, style: Style) -> dict[str, Any]:
    tiled, scale = _tiled(atlas, picture)
    tiles = [
        {
            "file": tile_file(tiled.layer, tiled.label, block.top, block.left),
            "scale": scale,
            "stamp": stamp,
            "box": [block.left, block.top, block.right, block.bottom],
        }
        for block, stamp in tiled.stamps.items()
    ]
    return {
        "label": picture.label,
        "when": atlas.when(picture),
        "lacking": atlas.lacking(picture),
        "most": MILLION if picture.layer.name in ("ecr", "ecr_change") else None,  # their tiles are the air's
        "image": _png(picture, style),
        "tiles": tiles,
    }


def _tiled(atlas: Atlas, picture: Picture) -> tuple[Picture, float]:
    """The picture whose tiles hold this one's values, and the factor between them."""
    multiple = atlas.multiples.get(picture.layer.name)
    if multiple is None:
        return picture, 1.0
    (base,) = (other for other in atlas.shown if (other.layer.name, other.label) == (multiple.of, picture.label))
    return base, multiple.factor


def _png(picture: Picture, style: Style) -> str:
    """A data URL. The class after the last, that of unknown values, is transparent."""
    image = Image.fromarray(style.classify(picture.values))
    palette = "".join(colour.removeprefix("#") for colour in [*style.colours, "#ffffff"])
    image.putpalette(bytes.fromhex(palette))
    buffer = io.BytesIO()
    image.save(buffer, "PNG", transparency=len(style.colours), compress_level=3)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
