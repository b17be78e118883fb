"""Which proxy spreads each fuel in each year, and which one counts the people exposed."""

from dataclasses import dataclass
from typing import NamedTuple

from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.point_sources import Sector
from inventory.model.layers import POPULATION
from inventory.model.saturation import SMOOTHING_M
from inventory.model.setup import AREA, Saturated
from inventory.project.schema import Project
from inventory.project.schema.places import ProxySettings


class ProxyFile(NamedTuple):
    """One file of a proxy, which may have several for different years. `key` names it in the ledgers."""

    key: str
    name: str
    source: str | list[str]
    settings: ProxySettings


@dataclass(frozen=True)
class ProxyChoice:
    """The values of `of_source` and `of_people` are keys of `files` or `saturated`, or AREA."""

    files: dict[str, ProxyFile]
    saturated: dict[str, Saturated]
    of_source: dict[tuple[str, int], str]  # by source and year
    of_people: dict[int, str]  # by year; empty if no proxy counts everyone


def choose_proxies(
    project: Project, fuels: list[str], sectors: dict[str, Sector], years: list[int], notes: Notes
) -> ProxyChoice:
    """`fuels` include the `sectors` that are spread. A fault goes to `notes`, so that the others are still checked."""
    names = list(project.proxies)
    if AREA in names:
        notes.refuse(f"proxies.{AREA}: that name stands for plain area. Call the proxy something else.")
    choice = ProxyChoice(files={}, saturated={}, of_source={}, of_people={})
    usual = _usual([name for name in names if project.proxies[name].kind != "weight"])
    everyone = project.risk.population or usual
    if everyone in names and project.proxies[everyone].kind == "weight":
        notes.refuse(f'risk.population names "{everyone}", which holds weights and not people. Name another proxy.')

    def key_for(name: str, year: int) -> str:
        if name == AREA:
            return AREA
        file = _nearest_file(name, project.proxies[name], year, notes)
        choice.files[file.key] = file
        return file.key

    def choose_for(fuel: str) -> None:
        settings = project.sector(fuel, sectors[fuel].group) if fuel in sectors else project.fuel(fuel)
        place = f"sectors.{fuel}" if fuel in sectors else f"fuels.{fuel}"
        verb = "emitted" if fuel in sectors else "burnt"
        name = _proxy_of(place, settings.proxy or usual, names)
        if settings.saturation is None:
            choice.of_source.update({(fuel, year): key_for(name, year) for year in years})
            notes.assume('Within a region, {} is {} in proportion to "{}".', fuel, verb, name)
            return
        people = _people_for_saturation(place, everyone, names)
        for year in years:
            saturated = Saturated(key_for(name, year), key_for(people, year), settings.saturation)
            choice.saturated[saturated.key] = saturated
            choice.of_source[fuel, year] = saturated.key
        notes.assume(
            'Within a region, {} is {} in proportion to "{}" / (1 + D / {:g}), where D is the people of "{}" per '
            "km2, smoothed over {:g} km. Cities burn less per head.",
            fuel,
            verb,
            name,
            settings.saturation,
            people,
            SMOOTHING_M / 1000,
        )

    for fuel in fuels:
        with notes.collecting():
            choose_for(fuel)
    named = {settings.proxy for settings in (*project.fuels.values(), *project.sectors.values())}
    if unused := sorted(set(names) - named - {usual, everyone}):
        notes.warn("[proxies] has {}, which no fuel or sector names as its proxy. It is not used.", listing(unused))

    if not everyone:
        notes.warn(
            "No proxy is marked as the whole population, so figures per head and expected cases are empty. "
            "Set risk.population."
        )
        return choice
    with notes.collecting():
        require_choice(everyone, names, "proxy for risk.population")
        for year in years or [0]:  # with no years known, one file is still checked
            choice.of_people[year] = key_for(everyone, year)
        notes.assume('The people exposed are those of the proxy "{}".', everyone)
    return choice


def _people_for_saturation(place: str, everyone: str | None, names: list[str]) -> str:
    if not everyone:
        raise InputError(
            f"{place}.saturation needs the density of all people, but no proxy is marked as the whole population. "
            "Add a table [proxies.population], or name one with risk.population."
        )
    require_choice(everyone, names, "proxy for risk.population")
    return everyone


def _usual(names: list[str]) -> str | None:
    """The proxy that serves where none is named."""
    if POPULATION in names:
        return POPULATION
    return names[0] if len(names) == 1 else None


def _proxy_of(place: str, name: str | None, names: list[str]) -> str:
    if not name:
        cure = f'add a table [proxies.population], or set proxy = "{AREA}"'
        if names:
            cure = f"choose among {listing(names)}"
        raise InputError(f"{place}.proxy is missing. Nothing says where it emits: {cure}.")
    require_choice(name, [*names, AREA], f"proxy for {place}")
    return name


def _nearest_file(name: str, settings: ProxySettings, year: int, notes: Notes) -> ProxyFile:
    if not isinstance(settings.source, dict):
        return ProxyFile(key=name, name=name, source=settings.source, settings=settings)
    if not settings.source:
        raise InputError(
            f'proxies.{name}.source is empty. Give a file for each year: {{ 2015 = "a.tif", 2020 = "b.tif" }}.'
        )
    nearest = min(sorted(settings.source), key=lambda given: abs(int(given) - year))
    notes.tell('In {} the proxy "{}" is that of {}.', year, name, nearest)
    return ProxyFile(key=f"{name} {nearest}", name=name, source=settings.source[nearest], settings=settings)
