"""Which layers a run has, and which of them carry bounds."""

from dataclasses import replace

from inventory.core.errors import InputError
from inventory.core.monte_carlo import by_stream
from inventory.core.notes import Notes
from inventory.core.totals import Year
from inventory.emissions.sectors import HOUSEHOLDS
from inventory.model.layers import EMISSION, LOWER, POPULATION_LAYER, UPPER, Layer, may_have_bounds, plain_layers
from inventory.project.schema import Project
from inventory.project.schema.running import Output

_MOST_AIR_STREAMS = 8  # each needs a convolution of its own
_DETAILED = ("concentration", "deposition")  # by month and by congener


def choose_layers(project: Project, years: list[Year], has_people: bool, notes: Notes) -> list[Layer]:
    if _air_has_draws(project) and not air_is_bounded(project, years):
        notes.warn(
            "Regions or appliances have errors of their own, and too many to follow through the air: "
            "only emissions have bounds."
        )
    plain = [layer for layer in plain_layers(project.chemistry.tef).values() if layer.name in project.layer_names]
    fuels = years[0].fuels
    layers = [_with_bands(layer, fuels, project, years) for layer in plain]
    _check_band_names(layers, fuels)
    for layer in plain:
        layers += _details(layer, project.output)
    # Risk, and the people in changing hot spots, need the population later.
    if has_people and (project.needs_air or len(years) > 1):
        layers.append(POPULATION_LAYER)
    return layers


def air_is_bounded(project: Project, years: list[Year]) -> bool:
    if not _air_has_draws(project):
        return False
    return all(len(by_stream(year.streams, year.rows["emission_g"])) <= _most_air_streams(year) for year in years)


def _most_air_streams(year: Year) -> int:
    """Each sector is convolved by itself in any case."""
    return _MOST_AIR_STREAMS + len(set(year.rows.get("sector", ())) - {HOUSEHOLDS})


def _air_has_draws(project: Project) -> bool:
    return project.uncertainty.draws > 0 and project.needs_plume


def _with_bands(layer: Layer, fuels: list[str], project: Project, years: list[Year]) -> Layer:
    bands = layer.bands
    if layer.name == EMISSION:
        bands += tuple(fuels)
        is_bounded = project.uncertainty.draws > 0
    else:
        is_bounded = may_have_bounds(layer) and air_is_bounded(project, years)
    if is_bounded:
        bands += LOWER, UPPER
    return replace(layer, bands=bands)


def _details(layer: Layer, output: Output) -> list[Layer]:
    if layer.name not in _DETAILED:
        return []
    return [layer.in_month(month - 1) for month in output.months] + [
        layer.of_congener(name) for name in output.congeners
    ]


def _check_band_names(layers: list[Layer], fuels: list[str]) -> None:
    variables = [name.lower() for layer in layers for name in layer.variables().values()]
    if len(set(variables)) < len(variables):
        raise InputError(f"The fuels {', '.join(fuels)} cannot be told apart in the maps' band names. Rename one.")
