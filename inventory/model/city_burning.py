"""A warning where plain population puts much of a solid fuel in dense cities."""

import re
from functools import partial

import numpy as np

from inventory.core.errors import listing
from inventory.core.notes import Notes
from inventory.emissions.saturation import SMOOTHING_M, USUAL_SATURATION
from inventory.emissions.sectors import HOUSEHOLDS
from inventory.model.allocation import Allocation
from inventory.model.emission_parts import Part
from inventory.model.execution import Runner
from inventory.spatial.grid import Window
from inventory.spatial.smoothing import smoothed_per_km2

_DENSE_PER_KM2 = 1500  # an urban centre, in the UN's Degree of Urbanisation
_MUCH = 0.1  # of a fuel's emission
_MOST_CELLS_ACROSS = 3000
_NOT_SOLID = re.compile(r"(?<![a-z])((bio)?gas|lpg|lng|oil|kerosene|diesel|liquids?)(?![a-z])|[气油]", re.IGNORECASE)


def warn_of_city_burning(
    parts: list[Part], people: str | None, allocation: Allocation, runner: Runner, notes: Notes
) -> None:
    """`parts` are one year's fuels, and `people` is the key of the proxy that counts everyone then."""
    plain = [
        part
        for part in parts
        if part.sector == HOUSEHOLDS and part.proxy == people and not _NOT_SOLID.search(part.fuel)
    ]
    if not (people and plain and allocation.totals[people].any()):
        return
    in_cities = _shares_in_cities(people, allocation, runner)
    shares = {part.fuel: in_cities @ part.amounts / part.amounts.sum() for part in plain if part.amounts.any()}
    if much := {fuel: share for fuel, share in shares.items() if share > _MUCH}:
        amounts = listing(f"{share:.0%} of {fuel}" for fuel, share in much.items())
        notes.warn(
            f"Plain population puts {amounts} in cities of over {_DENSE_PER_KM2:,} people per km2, which burn little "
            "solid fuel. Their emission and risk may be several times too high. "
            f"Set saturation = {USUAL_SATURATION} under {listing(f'[fuels.{fuel}]' for fuel in much)}."
        )


def _shares_in_cities(people: str, allocation: Allocation, runner: Runner) -> np.ndarray:
    """Of each region's people. The density is found on coarse cells, which is enough for a warning."""
    tiling = allocation.tiling
    cell_m = tiling.grid.resolution
    factor = max(1, round(SMOOTHING_M / cell_m), max(tiling.domain.shape) // _MOST_CELLS_ACROSS)
    coarse = tiling.domain.coarsened(factor)
    counts = np.zeros(coarse.shape)
    by_block = runner.map("Cities", partial(allocation.weights.coarse_sums, people, factor), tiling.blocks)
    for block, values in zip(tiling.blocks, by_block, strict=True):
        counts[block.coarsened(factor).within(coarse)] += values
    is_dense = smoothed_per_km2(counts, tiling.grid.coarsened(factor), SMOOTHING_M) > _DENSE_PER_KM2

    def in_cities(block: Window) -> np.ndarray:
        own = block.coarsened(factor)
        dense_cells = is_dense[own.within(coarse)].repeat(factor, axis=0).repeat(factor, axis=1)
        shares = allocation.shares(block, {people})[people]
        return shares.gather(dense_cells[block.within(own.refined(factor))].astype(float))

    with_cities = [block for block in tiling.blocks if is_dense[block.coarsened(factor).within(coarse)].any()]
    return sum(runner.local().map("Cities", in_cities, with_cities), np.zeros(len(allocation.mapped)))
