"""How far a cell of a run can be trusted, in words: the map's true resolution, and its measured scatter."""

from inventory.core.wording import note
from inventory.emissions.plausibility import is_fluid
from inventory.model.saturation import USUAL_SATURATION
from inventory.model.setup import Proxies, Saturated
from inventory.project.schema import Project
from inventory.spatial.downscale import Proxy

# The factor of one standard deviation between map and station. docs/validation.md has the method.
PLAIN_SCATTER, SATURATED_SCATTER, CONSTANT_SCATTER = 2.6, 2.1, 1.9
_TESTED_CELL_M = 1000
_COARSER = 1.5  # times a cell
_UNTESTED_CELLS = "No measurement tests a cell's emission or deposition."


def trust_statements(project: Project, proxies: Proxies, cell_m: float) -> list[str]:
    keys = set(proxies.of_source.values())
    unsaturated = {proxies.saturated[key].proxy if key in proxies.saturated else key for key in keys}
    statements = []
    if project.needs_plume or "emission" in project.layer_names:
        statements += [_of_resolution(key, proxies.by_key.get(key), cell_m) for key in sorted(unsaturated)]
    if project.needs_plume:
        statements.append(_of_scatter(project, proxies, cell_m))
    elif "emission" in project.layer_names:
        statements.append(_UNTESTED_CELLS)
    if project.needs_air and not project.needs_plume:
        statements.append(
            note(
                "The air's maps are no finer than the {} that the project gives, and their scatter has not been "
                "measured. `pcddf evaluate` scores them against your own stations.",
                project.air.driving_field,
            )
        )
    return statements


def _of_resolution(key: str, proxy: Proxy | None, cell_m: float) -> str:
    cell_km = cell_m / 1000
    if proxy is None:
        template = (
            "Fuel that is spread by area is even within each region, so the cells of {:g} km show nothing finer than a "
            "region."
        )
        return note(template, cell_km)
    if proxy.placed:
        template = (
            'What follows "{}" lies on its lines or points, so the cells of {:g} km are as true as their weights are.'
        )
        return note(template, key, cell_km)
    detail_km = _rounded_km(proxy.detail_m)
    source = "pixels" if proxy.raster else "areas (where the median person lives)"
    if proxy.detail_m > _COARSER * cell_m:
        template = (
            'The true resolution is about {:g} km, the size of the {} of "{}", and not that of the cells of {:g} km. '
            "Within one, the map knows nothing of where people live."
        )
        return note(template, detail_km, source, key, cell_km)
    template = (
        'The true resolution is at best that of the cells of {:g} km: "{}" has {} of about {:g} km. '
        "A proxy that was itself made from coarser counts is no truer than those."
    )
    return note(template, cell_km, key, source, detail_km)


def _rounded_km(metres: float) -> float:
    return float(f"{metres / 1000:.2g}")


def _of_scatter(project: Project, proxies: Proxies, cell_m: float) -> str:
    """A figure is given only to a run like those on which it was measured."""
    saturations = {_saturation_of_people(proxies, key, year) for (_, year), key in proxies.of_source.items()}
    is_like_the_test = (
        saturations in ({0}, {USUAL_SATURATION})
        and not (project.emissions or project.points)
        and not all(is_fluid(fuel) for fuel, _ in proxies.of_source)
        and project.air.terrain == "rural"
        and cell_m == _TESTED_CELL_M
        and all(proxies.by_key[key].detail_m <= _COARSER * cell_m for key in proxies.of_people.values())
    )
    if not is_like_the_test:
        return note(
            "How far a cell's concentration is from the truth has not been measured for a run like this one. The "
            "only test is of households' solid fuels, spread by a population grid of 1 km, and there the map did no "
            "better than one constant for the whole country. The bounds do not hold this error. {}",
            _UNTESTED_CELLS,
        )
    scatter, method = (SATURATED_SCATTER, "With") if USUAL_SATURATION in saturations else (PLAIN_SCATTER, "Without")
    return note(
        "{} saturation, a cell's concentration scatters about the measured one by a factor of {:g} (one standard "
        "deviation), so one cell in three is further off than that. One constant for the whole country does better, "
        "with {:g}. The bounds do not hold this error. It was measured on Poland's census grid of 1 km at 149 "
        "stations, with benzo[a]pyrene, which comes from the same stoves, and not with dioxins. {}",
        method,
        scatter,
        CONSTANT_SCATTER,
        _UNTESTED_CELLS,
    )


def _saturation_of_people(proxies: Proxies, key: str, year: int) -> float | None:
    """0 for plain people, and None for a proxy that is not everyone."""
    spread = proxies.saturated.get(key, Saturated(proxy=key, people=key, saturation=0))
    return spread.saturation if spread.proxy == proxies.of_people.get(year) else None


def still_held(statements: list[str]) -> list[str]:
    """Without the scatter that runs of version 1.1 state, which rests on a synthetic population."""
    return [statement for statement in statements if "at 149 Polish stations" not in statement]
