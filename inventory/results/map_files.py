"""A run's maps written in each of its formats."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from inventory.layers import POPULATION, Layer
from inventory.results import layout
from inventory.results.chunks import chunk_shape
from inventory.results.geotiff import write_geotiff
from inventory.results.manifest import RunManifest
from inventory.results.netcdf import add_to_netcdf, create_netcdf
from inventory.results.remainders import add_remainders
from inventory.results.stage import Stage
from inventory.results.stored_maps import StoredMap, Storing
from inventory.results.zarr_store import create_zarr

Job = Callable[[], None]


def create_map_files(stage: Stage, manifest: RunManifest) -> None:
    """The files that hold all years, still empty."""
    for name, file, create in ("netcdf", layout.NETCDF, create_netcdf), ("zarr", layout.ZARR, create_zarr):
        if name in manifest.formats:
            create(
                path=stage.path(file),
                grid=manifest.grid,
                years=manifest.years,
                layers=manifest.layers,
                tags=manifest.file_tags(),
                block_size=manifest.block_size,
            )


def storing_of(layer: Layer, manifest: RunManifest, scratch: Path) -> Storing:
    return Storing(
        layer=layer,
        grid=manifest.grid,
        scratch=scratch,
        is_rounded=manifest.rounds(layer),
        chunk=chunk_shape(manifest.grid, manifest.block_size),
        for_geotiff="geotiff" in manifest.formats,
        for_netcdf="netcdf" in manifest.formats,
        for_report=layer.name != POPULATION and layer.name not in manifest.multiples,
        keeps_remainders=manifest.has_remainders(layer),
    )


def writing_jobs(stage: Stage, manifest: RunManifest, year: int, maps: list[StoredMap]) -> list[Job]:
    """For one year, the longest first. Zarr is not among them, since the workers write it block by block."""
    step = manifest.years.index(year)
    jobs: list[Job] = []
    if "netcdf" in manifest.formats:
        jobs.append(partial(add_to_netcdf, stage.path(layout.NETCDF), step, maps))
    if "geotiff" in manifest.formats:
        jobs += [
            geotiff_job(stage, stored, manifest.file_tags(of_air=bool(stored.layer.quantities))) for stored in maps
        ]
    if rounded := [stored for stored in maps if manifest.has_remainders(stored.layer)]:
        jobs.append(partial(add_remainders, stage.path(layout.REMAINDERS), manifest, step, rounded))
    return jobs


def geotiff_job(stage: Stage, stored: StoredMap, tags: dict[str, str]) -> Job:
    return partial(write_geotiff, stored, stage.path(layout.raster_file(stored.layer, stored.label)), tags)
