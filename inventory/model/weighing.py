"""From regions and proxies to the allocation, in a pass over the blocks.

A raster gives each region its people in each cell at once. A proxy with zones, such as counties, needs a second pass:
a zone's count can be shared among its cells only when the weights of all its blocks are known. Saturation needs one
more, since a cell's density depends on the blocks around it.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from inventory.core.errors import InputError
from inventory.core.inventory import plant_proxy_keys
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.model.allocation import Allocation, Tiling, WeightStore, mapped_cells
from inventory.model.emission_parts import Part
from inventory.model.execution import Runner, Scratch
from inventory.model.saturation import SaturationPass
from inventory.model.setup import AREA, Ground, Proxies, Saturated
from inventory.spatial.coverage import Outlines, trimmed
from inventory.spatial.downscale import Placed, Proxy
from inventory.spatial.grid import TILE, Grid, Window
from inventory.spatial.regrid import amount_under

_NEARLY_ALL = 0.9  # of a region's weight
_WHOLE_CELL = 0.999


class _Weighed(NamedTuple):
    """One block, by key."""

    window: Window
    column_sums: dict[str, np.ndarray]  # empty if no region touches the block
    raster_people: dict[str, float]  # in the regions or not


@dataclass(frozen=True)
class _FirstPass:
    grid: Grid
    block_size: int
    regions: Outlines
    proxies: dict[str, Proxy]
    by_region: WeightStore
    by_piece: WeightStore  # of zones
    counts_outside: bool  # the people beyond the regions, whom only a ledger needs

    def __call__(self, block: Window) -> _Weighed:
        """The block shrinks to the tiles that regions touch, which spares every later step its empty cells."""
        coverage = self.regions.coverage(block)
        if not coverage.nnz:
            return _Weighed(block, {}, self._people_in([block]))
        kept = block
        if self.block_size % TILE == 0:  # or else a file's tiles and chunks would not meet its edges
            coverage, kept = trimmed(coverage, block, TILE)
        margins = [part for part in block.blocks(self.block_size, cut_at=kept) if part != kept]
        found = _Weighed(kept, {AREA: self.by_region.put(kept, AREA, coverage)}, self._people_in(margins))
        for key, proxy in self.proxies.items():
            weights, people = proxy.weights(self.grid, kept, self.regions, coverage)
            found.raster_people[key] = found.raster_people.get(key, 0.0) + people
            store = self.by_piece if proxy.zones else self.by_region
            found.column_sums[key] = store.put(kept, key, weights)
        return found

    def _people_in(self, windows: list[Window]) -> dict[str, float]:
        return {
            key: sum(amount_under(proxy.raster, self.grid, window) for window in windows)
            for key, proxy in self.proxies.items()
            if self.counts_outside and proxy.raster and not proxy.zones
        }


def allocate(
    ground: Ground,
    proxies: dict[str, Proxy],
    saturated: dict[str, Saturated],
    block_size: int,
    scratch: Scratch,
    runner: Runner,
    notes: Notes,
    with_ledger: bool = True,
) -> tuple[Allocation, pd.DataFrame]:
    """The allocation, and the ledger of each proxy's people."""
    names = ground.regions["name"]
    first_pass = _FirstPass(
        grid=ground.grid,
        block_size=block_size,
        regions=Outlines(ground.shapes, ground.grid),
        proxies=proxies,
        by_region=WeightStore(scratch, "regions"),
        by_piece=WeightStore(scratch, "pieces"),
        counts_outside=with_ledger,
    )
    every_block = ground.domain.blocks(block_size, ground.grid.window)
    weighed = runner.map("Weighing cells", first_pass, every_block)
    touched = {found.window: found for found in weighed if found.column_sums}
    tiling = Tiling(ground.grid, ground.domain, block_size, list(touched))
    by_block = {key: np.array([found.column_sums[key] for found in touched.values()]) for key in (AREA, *proxies)}
    _require_area(names, by_block[AREA])

    ledger = []
    for key, proxy in proxies.items():
        if proxy.zones:
            to_regions = proxy.zones.to_regions(by_block[key].sum(axis=0), len(names))
            placing = partial(_place_counts, first_pass.by_piece, first_pass.by_region, key, to_regions)
            by_block[key] = np.array(runner.map("Placing counts", placing, tiling.blocks))
            on_grid = by_block[key].sum()
        else:
            on_grid = sum(found.raster_people.get(key, 0.0) for found in weighed)
        if not proxy.is_people:
            continue
        if with_ledger:
            ledger.append((key, proxy.total, on_grid, by_block[key].sum()))
        if empty := list(names[by_block[key].sum(axis=0) == 0]):
            notes.warn('The proxy "{}" has no people in {}. Emissions there are spread by area.', key, listing(empty))

    store = first_pass.by_region
    if saturated:
        lowered = runner.map("Saturation", SaturationPass(tiling, store, proxies, saturated), tiling.blocks)
        by_block |= {key: np.array([sums[key] for sums in lowered]) for key in saturated}

    allocation = Allocation(
        tiling=tiling,
        weights=store,
        mapped=ground.mapped,
        totals={key: sums.sum(axis=0) for key, sums in by_block.items()},
        unmapped={key: _unmapped(tiling, store, ground.mapped, key, sums) for key, sums in by_block.items()},
    )
    columns = ["proxy", "people_in_source", "people_on_grid", "people_in_regions"]
    return allocation, pd.DataFrame(ledger, columns=columns)


def plant_proxies(plants: pd.DataFrame, ground: Ground) -> dict[str, Proxy]:
    """`plants` are rows of an inventory, with their x and y in the grid's CRS."""
    proxies = {}
    for key, rows in plants.groupby(plant_proxy_keys(plants)):
        regions = pd.Index(ground.regions["region"]).get_indexer(rows["region"])
        grams = rows["emission_g"].to_numpy()
        placed = Placed.at(rows[["x", "y"]].to_numpy(), regions, grams, ground.grid)
        proxies[str(key)] = Proxy(
            raster=None, zones=None, total=grams.sum(), detail_m=0, placed=placed, is_people=False
        )
    return proxies


def _require_area(names: pd.Series, coverage_by_block: np.ndarray) -> None:
    tiny = names[coverage_by_block.sum(axis=0) == 0] if len(coverage_by_block) else names
    if len(tiny):
        raise InputError(f"{listing(tiny)} has no measurable area on this grid. Check its boundary and regions.crs.")


def _place_counts(
    by_piece: WeightStore, by_region: WeightStore, key: str, to_regions: sparse.csc_array, block: Window
) -> np.ndarray:
    people = sparse.csc_array(by_piece.get(block, key) @ to_regions)
    people.sort_indices()
    return by_region.put(block, key, people)


def _unmapped(tiling: Tiling, store: WeightStore, mapped: np.ndarray, key: str, by_block: np.ndarray) -> np.ndarray:
    """Each region's weight beyond the grid, and in the grid's cells that no mapped region touches."""
    beyond_grid = np.array([not block.overlap(tiling.grid.window) for block in tiling.blocks])
    unmapped = by_block[beyond_grid].sum(axis=0)
    if mapped.all():
        return unmapped

    def hidden_in(block: Window) -> np.ndarray:
        hidden = ~mapped_cells(store.get(block, AREA), mapped)
        return store.get(block, key).T @ hidden.astype(float)

    return unmapped + sum(map(hidden_in, tiling.grid_blocks))


def warn_of_misfit_weights(
    parts: list[Part], proxies: Proxies, allocation: Allocation, names: pd.Series, notes: Notes
) -> None:
    for part in parts:
        proxy = proxies.by_key.get(part.proxy)
        if not proxy or proxy.is_people:
            continue
        emits = part.amounts > 0
        if empty := listing(names[emits & (allocation.totals[part.proxy] == 0)]):
            notes.warn(
                'The proxy "{}" has nothing in {}, so {} is spread by area there.', part.proxy, empty, part.source
            )
        on_border = _share_on_border(part.proxy, allocation) > _NEARLY_ALL
        if crowded := listing(names[emits & on_border & (_share_on_border(AREA, allocation) < 0.5)]):
            notes.warn(
                'The proxy "{}" has next to nothing in {} but along the border, so all of their {} lands there. '
                "Give a proxy that covers them.",
                part.proxy,
                crowded,
                part.source,
            )


def _share_on_border(key: str, allocation: Allocation) -> np.ndarray:
    """Of each region's weight, in the cells that no one region fills."""
    share = np.zeros(len(allocation.mapped))
    for block in allocation.tiling.blocks:
        coverage = allocation.weights.get(block, AREA)
        is_cut = np.ones(block.size)
        is_cut[coverage.indices[coverage.data > _WHOLE_CELL]] = 0
        share += allocation.shares(block, {key})[key].gather(is_cut)
    return share
