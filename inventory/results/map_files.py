"""A run's maps written in each of its formats."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from inventory.model.layers import POPULATION, Layer
from inventory.results import layout
from inventory.results.geotiff import write_geotiff
from inventory.results.hdf5 import ChunkShape, chunk_shape
from inventory.results.manifest import RunManifest
from inventory.results.netcdf import add_to_netcdf, create_netcdf
from inventory.results.stage import Stage
from inventory.results.stored_maps import StoredMap, Storing
from inventory.results.zarr_store import create_zarr

Job = Callable[[], None]


def create_map_files(stage: Stage, manifest: RunManifest) -> None:
    """The files that hold all years, still empty."""
    grid, years, tags = manifest.grid, manifest.years, manifest.file_tags()
    if "netcdf" in manifest.formats:
        chunks = {layer: _chunk_shape(layer, manifest) for layer in manifest.layers}
        create_netcdf(stage.path(layout.NETCDF), grid, years, layers=chunks, tags=tags)
    if "zarr" in manifest.formats:
        create_zarr(stage.path(layout.ZARR), grid, years, manifest.layers, tags=tags, block_size=manifest.block_size)


def _chunk_shape(layer: Layer, manifest: RunManifest) -> ChunkShape:
    like_years = len(manifest.years) if manifest.repeats(layer) else 1
    return chunk_shape(manifest.grid, manifest.block_size, like_years)


def storing_of(layer: Layer, manifest: RunManifest, scratch: Path) -> Storing:
    return Storing(
        layer=layer,
        grid=manifest.grid,
        scratch=scratch,
        is_rounded=manifest.is_rounded,
        as_air=layer.is_air,
        chunk=_chunk_shape(layer, manifest),
        for_geotiff="geotiff" in manifest.formats,
        for_netcdf="netcdf" in manifest.formats,
        for_report=layer.name != POPULATION and layer.name not in manifest.multiples,
    )


def writing_jobs(stage: Stage, manifest: RunManifest, year: int, maps: list[StoredMap]) -> list[Job]:
    """For one year, the longest first. Zarr is not among them, since the workers write it block by block."""
    step = manifest.years.index(year)
    jobs: list[Job] = []
    if "netcdf" in manifest.formats:
        jobs.append(partial(add_to_netcdf, stage.path(layout.NETCDF), step, maps))
    if "geotiff" in manifest.formats:
        for stored in maps:
            if manifest.repeats(stored.layer):
                jobs.append(partial(_write_for_every_year, stage, stored, manifest))
            else:
                jobs.append(geotiff_job(stage, stored, manifest.file_tags(of_air=stored.layer.is_air)))
    return jobs


def geotiff_job(stage: Stage, stored: StoredMap, tags: dict[str, str]) -> Job:
    return partial(write_geotiff, stored, stage.path(layout.raster_file(stored.layer, stored.label)), tags)


def _write_for_every_year(stage: Stage, stored: StoredMap, manifest: RunManifest) -> None:
    """One GeoTIFF under each year's name."""
    first, *others = (stage.path(layout.raster_file(stored.layer, year)) for year in manifest.years)
    of_all_years = replace(stored, label=" ".join(map(str, manifest.years)))
    write_geotiff(of_all_years, first, manifest.file_tags(of_air=False))
    for path in others:
        try:
            path.hardlink_to(first)
        except OSError:  # FAT and some network drives have no links
            shutil.copyfile(first, path)
