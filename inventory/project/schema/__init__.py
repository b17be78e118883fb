"""A whole project file. The settings of its tables are in the modules beside this one."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from inventory.atmosphere.deposition import Removal
from inventory.core.inventory import HOUSEHOLDS
from inventory.core.pollutant import Pollutant
from inventory.emissions.published_factors import pcddf
from inventory.emissions.sectors import EVEN, GROUPS, HEATING, Group
from inventory.model.setup import MapSettings
from inventory.project.schema.air import Air, AirSource, Chemistry, Deposition, RiskSettings
from inventory.project.schema.common import (
    Section,
    Years,
    listed,
)
from inventory.project.schema.fuel import (
    Activity,
    FactorTable,
    FuelSettings,
    MeasureSettings,
)
from inventory.project.schema.places import GridSettings, ProxySettings, RegionSettings
from inventory.project.schema.running import Compute, Output, Trends, Uncertainty
from inventory.project.schema.sectors import Emissions, Plants, SectorSettings

FORMAT_VERSION = 1


class Project(Section):
    format_version: Annotated[int, Field(ge=1)] = FORMAT_VERSION
    title: str = "PCDD/F inventory"
    caveat: str = ""
    language: Literal["en", "zh"] = "en"
    years: Years | None = None
    regions: RegionSettings
    grid: GridSettings = Field(default_factory=GridSettings)
    activity: Annotated[list[Activity], listed] = []
    emissions: Annotated[list[Emissions], listed] = []
    points: Annotated[list[Plants], listed] = []
    sectors: dict[str, SectorSettings] = {}
    factors: Annotated[list[FactorTable], listed] = []
    fuels: dict[str, FuelSettings] = {}
    proxies: dict[str, ProxySettings] = {}
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    air: Air = Field(default_factory=Air)
    chemistry: Chemistry = Field(default_factory=Chemistry)
    deposition: Deposition = Field(default_factory=Deposition)
    risk: RiskSettings = Field(default_factory=RiskSettings)
    trends: Trends = Field(default_factory=Trends)
    scenarios: dict[str, Annotated[list[MeasureSettings], listed]] = {}
    output: Output = Field(default_factory=Output)
    compute: Compute = Field(default_factory=Compute)

    def fuel(self, name: str) -> FuelSettings:
        return self.fuels.get(name, FuelSettings())

    @property
    def fuels_moved_to(self) -> list[str]:
        """By any scenario."""
        measures = (measure for own in self.scenarios.values() for measure in own)
        return list(dict.fromkeys(measure.to_fuel for measure in measures if measure.to_fuel))

    def sector(self, name: str, of_group: str) -> SectorSettings:
        """A band's, with its group's defaults filled in, but for the proxy of population."""
        group = GROUPS.get(of_group, Group(months=HEATING if of_group == HOUSEHOLDS else EVEN))
        defaults = {
            "release_height": group.release_height_m,
            "months": group.months,
            "proxy": "area" if group.by_area else None,
        }
        given = self.sectors.get(name, SectorSettings())
        return given.model_copy(update={key: value for key, value in defaults.items() if getattr(given, key) is None})

    @property
    def sources(self) -> list[str]:
        """The files, or patterns, that must be there for fuel use, factors, proxies and the air."""
        found = [table.source for table in (*self.activity, *self.emissions, *self.points) if not table.optional]
        found += [table.source for table in self.factors]
        found += [fuel.appliance_shares.source for fuel in self.fuels.values() if fuel.appliance_shares]
        for proxy in self.proxies.values():
            for tiles in proxy.source.values() if isinstance(proxy.source, dict) else [proxy.source]:
                found += [tiles] if isinstance(tiles, str) else tiles
        return found + [field.source for field in dict(self.air).values() if isinstance(field, AirSource)]

    @property
    def empty_choices(self) -> list[str]:
        """The lists of regions that are given but empty, as a program's filter may leave them."""
        choices: list[tuple[str, Section, str]] = [("regions", self.regions, "only"), ("grid", self.grid, "around")]
        choices += [(f"scenarios.{name}", step, "regions") for name, steps in self.scenarios.items() for step in steps]
        given = [(table, section, key) for table, section, key in choices if key in section.model_fields_set]
        return [f"{table}.{key}" for table, section, key in given if not getattr(section, key)]

    @property
    def pollutant(self) -> Pollutant:
        """Without the congener profiles, which may be in files."""
        return pcddf(self.chemistry.tef)

    @property
    def map_settings(self) -> MapSettings:
        return MapSettings(
            layers=self.layer_names,
            months=self.output.months,
            congeners=self.output.congeners,
            hot_spot=self.trends.hot_spot,
            block_size=self.compute.block_size,
            air=self.air.method(self.removal) if self.needs_air else None,
            risk=self.risk.model,
        )

    @property
    def layer_names(self) -> list[str]:
        if self.output.layers:
            return self.output.layers
        usual = ["emission", "concentration", "deposition"]
        return [*usual, "ecr"] if self.pollutant.is_teq else usual

    @property
    def needs_air(self) -> bool:
        return any(name != "emission" for name in self.layer_names)

    @property
    def needs_plume(self) -> bool:
        return self.needs_air and self.air.route == "inventory"

    @property
    def removal(self) -> Removal:
        return Removal(
            partitioning=self.chemistry.model,
            dry=self.deposition.dry,
            vd_gas_cm_s=self.deposition.vd_gas,
            vd_particle_cm_s=self.deposition.vd_particle,
            vd_total_cm_s=self.deposition.vd_total,
            particle_scavenging=self.deposition.particle_scavenging,
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.activity or self.emissions or self.points):
            raise ValueError(
                'activity is missing. Add an [[activity]] table with source = "your-fuel-table.csv", '
                "or [[emissions]] or [[points]] for other sectors."
            )
        layers = set(self.layer_names)
        if not self.pollutant.is_teq and layers & {"ecr", "dose"}:
            raise ValueError(
                'risk and dose need a TEQ. Take them out of output.layers, or change chemistry.tef from "mass".'
            )
        wants_detail = self.output.months or self.output.congeners
        if wants_detail and not layers & {"concentration", "deposition"}:
            raise ValueError(
                "output.months and output.congeners detail concentration and deposition. Add one to output.layers."
            )
        return self
