"""The memory and disk that a run will need."""

import shutil
from pathlib import Path
from typing import NamedTuple

import shapely

from inventory.atmosphere.dispersion import near_radius
from inventory.core.errors import RunError
from inventory.core.notes import Notes
from inventory.jobs.preparation import Prepared
from inventory.model.execution import default_threads
from inventory.model.layer_choice import choose_layers
from inventory.model.layers import LOWER, UPPER, Layer
from inventory.model.setup import Ground
from inventory.project.schema import Project
from inventory.project.schema.running import Output

# Rough figures, from runs of China at 1 km and 300 m.
_BASE_BYTES = 0.9e9
_AIR_BYTES = 0.9e9
_BYTES_PER_BLOCK_CELL_AND_BAND = 12
_WORKING_BANDS = 4
_BYTES_PER_HALO_CELL = 40  # of a block with its halo: for the kernels, and for each fuel in each thread
_STORED_BYTES = {"geotiff": 3.5, "netcdf": 3.0, "zarr": 3.0}  # for each cell with data, in each band
_TILE_BYTES = 0.5  # likewise, for the report
_ROUNDED_SHARE = 0.5  # of those bytes, in a rounded band
_WEIGHT_BYTES = 8


class Needs(NamedTuple):
    """In bytes."""

    memory: float
    results: float
    scratch: float
    weights: float  # the part of the scratch space that is not compressed, and so is certain


def estimate_needs(prepared: Prepared, notes: Notes) -> Needs:
    project, ground, inventory = prepared.origin.project, prepared.setup.ground, prepared.inventory
    layers = choose_layers(
        inventory, prepared.setup.settings, has_people=bool(prepared.setup.proxies.of_people), notes=notes
    )
    bands = sum(len(layer.bands) for layer in layers)
    weighed_cells = shapely.area(ground.shapes).sum() / ground.grid.resolution**2
    mapped_cells = min(weighed_cells, ground.grid.window.size)
    weights = len(prepared.setup.proxies.by_key) + len(prepared.setup.proxies.saturated) + 1  # and the coverage
    year_bytes = mapped_cells * sum(_bytes_per_cell(layer, project.output) for layer in layers)
    weight_bytes = weighed_cells * _WEIGHT_BYTES * weights
    return Needs(
        memory=_memory(project, ground, bands, len(inventory.sources)),
        results=year_bytes * len(inventory.years),
        scratch=year_bytes + weight_bytes,
        weights=weight_bytes,
    )


def _bytes_per_cell(layer: Layer, output: Output) -> float:
    band_bytes = sum(_STORED_BYTES[name] for name in set(output.formats))
    total = len(layer.bands) * (band_bytes + _TILE_BYTES)
    if output.precision == "full":
        return total
    rounded_bands = [band for band in layer.bands[1:] if layer.is_air or band in (LOWER, UPPER)]
    return total - len(rounded_bands) * band_bytes * (1 - _ROUNDED_SHARE)


def _memory(project: Project, ground: Ground, bands: int, fuels: int) -> float:
    threads = project.compute.threads or default_threads()
    block_size = project.compute.block_size
    block_cells = min(block_size**2, ground.domain.size)
    memory = _BASE_BYTES + threads * block_cells * (bands + _WORKING_BANDS) * _BYTES_PER_BLOCK_CELL_AND_BAND
    if project.needs_air:
        memory += _AIR_BYTES
    if project.needs_plume:
        halo = 2 * near_radius(ground.grid, ground.domain)
        height, width = (min(block_size, side) + halo for side in ground.domain.shape)
        memory += (1 + threads * fuels) * height * width * _BYTES_PER_HALO_CELL
    return memory


def require_disk(needs: Needs, out: Path) -> None:
    """Only the weights' size is certain, so only a lack of room for them stops a run before it starts."""
    free = shutil.disk_usage(out).free
    if free < needs.weights:
        raise RunError(
            f"The disk of {out} has {size_in_words(free)} free, "
            f"but this run needs about {size_in_words(needs.results + needs.scratch)}. "
            "Free some space. Earlier results are unchanged."
        )


def size_in_words(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.1f} MB"
