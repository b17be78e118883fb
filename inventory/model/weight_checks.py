"""Warnings of a proxy of weights that does not fit a region. Unlike people, roads or plants may well be absent."""

import numpy as np
import pandas as pd

from inventory.core.errors import listing
from inventory.core.notes import Notes
from inventory.inputs.proxies.choice import AREA, ProxyChoice
from inventory.model.allocation import Allocation
from inventory.model.emission_parts import Part

_NEARLY_ALL = 0.9  # of a region's weight
_WHOLE_CELL = 0.999


def warn_of_misfit_weights(
    parts: list[Part], choice: ProxyChoice, allocation: Allocation, names: pd.Series, notes: Notes
) -> None:
    for part in parts:
        file = choice.files.get(part.proxy)
        if not file or file.settings.kind != "weight":
            continue
        emits = part.amounts > 0
        if empty := listing(names[emits & (allocation.totals[part.proxy] == 0)]):
            notes.warn(f'The proxy "{part.proxy}" has nothing in {empty}, so {part.fuel} is spread by area there.')
        on_border = _share_on_border(part.proxy, allocation) > _NEARLY_ALL
        if crowded := listing(names[emits & on_border & (_share_on_border(AREA, allocation) < 0.5)]):
            notes.warn(
                f'The proxy "{part.proxy}" has next to nothing in {crowded} but along the border, so all of their '
                f"{part.fuel} lands there. Give a proxy that covers them."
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
