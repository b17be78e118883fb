"""Which layers a run has, and which of them carry bounds."""

from dataclasses import replace

from inventory.core.errors import InputError
from inventory.core.inventory import HOUSEHOLDS, Inventory
from inventory.core.monte_carlo import by_stream
from inventory.core.notes import Notes
from inventory.model.layers import EMISSION, LOWER, POPULATION_LAYER, UPPER, Layer, may_have_bounds, plain_layers
from inventory.model.setup import MapSettings

_MOST_AIR_STREAMS = 8  # each needs a convolution of its own
_DETAILED = ("concentration", "deposition")  # by month and by congener


def choose_layers(inventory: Inventory, settings: MapSettings, has_people: bool, notes: Notes) -> list[Layer]:
    has_air_bounds = air_is_bounded(inventory, settings)
    if inventory.sampler.draws and settings.has_plume and not has_air_bounds:
        notes.warn(
            "Regions, appliances or codes have errors of their own, and too many to follow through the air: "
            "only emissions have bounds."
        )
    plain = [layer for layer in plain_layers(inventory.pollutant).values() if layer.name in settings.layers]
    layers = [_with_bands(layer, inventory, has_air_bounds) for layer in plain]
    _check_band_names(layers, inventory.sources)
    for layer in plain:
        if layer.name in _DETAILED:
            layers += [layer.in_month(month - 1) for month in settings.months]
            layers += [layer.of_congener(name) for name in settings.congeners]
    # Risk, and the people in changing hot spots, need the population later.
    if has_people and (settings.air or len(inventory.years) > 1):
        layers.append(POPULATION_LAYER)
    return layers


def air_is_bounded(inventory: Inventory, settings: MapSettings) -> bool:
    if not (inventory.sampler.draws and settings.has_plume):
        return False
    most = _MOST_AIR_STREAMS + len(set(inventory.groups) - {HOUSEHOLDS})  # each is convolved by itself in any case
    return all(len(by_stream(year.streams, year.rows["emission_g"])) <= most for year in inventory.by_year.values())


def _with_bands(layer: Layer, inventory: Inventory, has_air_bounds: bool) -> Layer:
    bands = layer.bands
    if layer.name == EMISSION:
        bands += tuple(inventory.sources)
        is_bounded = inventory.sampler.draws > 0
    else:
        is_bounded = may_have_bounds(layer) and has_air_bounds
    if is_bounded:
        bands += LOWER, UPPER
    return replace(layer, bands=bands)


def _check_band_names(layers: list[Layer], fuels: list[str]) -> None:
    variables = [name.lower() for layer in layers for name in layer.variables().values()]
    if len(set(variables)) < len(variables):
        raise InputError(f"The fuels {', '.join(fuels)} cannot be told apart in the maps' band names. Rename one.")
