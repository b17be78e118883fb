"""The settings of the air, and of what follows from it."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    model_validator,
)

from inventory.atmosphere import deposition, particulates, seasons
from inventory.atmosphere.deposition import Removal
from inventory.atmosphere.plume import Plume
from inventory.atmosphere.quantities import AirModel
from inventory.chemistry.partitioning import MODELS, PARTICLE_SURFACES, Partitioning
from inventory.health import risk
from inventory.model.setup import AirMethod
from inventory.project.schema.common import (
    SHARES_TOLERANCE,
    Name,
    Names,
    NotNegative,
    Pair,
    Positive,
    Profile,
    RasterSettings,
    Section,
    Share,
    TableSettings,
    Tef,
    as_source,
    one_of,
)


class AirSource(TableSettings, RasterSettings):
    source: str
    column: Name | None = None
    unit: str | None = None
    ignore: Names = []

    @property
    def named_columns(self) -> dict[str, list[str]]:
        return ({"amount": [self.column]} if self.column else {}) | self.columns


def _air_field(value: Any) -> Any:
    if isinstance(value, list) and len(value) != 12:
        raise ValueError(f"there are {len(value)} numbers. Give one, or 12 with January first.")
    return as_source(value)


def _route(value: Any) -> Any:
    """A word names a route. Anything else, such as a file's name, is a raster of concentrations."""
    if isinstance(value, str) and "." not in value:
        return value
    return _air_field(value)


AirField = Annotated[float | list[float] | AirSource | None, BeforeValidator(_air_field)]


class Air(Section):
    concentration: Annotated[Literal["inventory", "particulates"] | AirSource, BeforeValidator(_route)] = "inventory"
    temperature: AirField = None
    precipitation: AirField = None
    rain_days: AirField = None
    pm10: AirField = None
    pm25: AirField = None
    wind_speed: AirField = None
    wind_spread: Literal["rayleigh", "none"] = "rayleigh"
    mixing_height: AirField = None
    terrain: Literal["rural", "urban"] = "rural"
    release_height: Annotated[float, Field(ge=0, le=50)] = 10.0
    initial_spread: Annotated[float, Field(ge=1, le=100)] = 5.0
    reach: Annotated[float, Field(ge=10_000, le=3_000_000)] = 1_000_000.0
    monthly_shares: Annotated[list[NotNegative], Field(min_length=12, max_length=12)] | None = None
    cooking_share: Share = 0.3
    rain_scale: Positive = seasons.RAIN_SCALE_MM
    pm10_line: Annotated[str | Pair, one_of(particulates.PM10_LINES, "PM10 line")] = "mean"
    pm25_share: Share = 1.0

    @property
    def route(self) -> str:
        return self.concentration if isinstance(self.concentration, str) else "raster"

    @property
    def driving_field(self) -> str | None:
        """The field that concentrations come from, if any. Where it is unknown, so are they."""
        if self.route == "particulates":
            return "pm25" if self.pm10 is None else "pm10"
        return "concentration" if self.route == "raster" else None

    def method(self, removal: Removal) -> AirMethod:
        plume = Plume(
            terrain=self.terrain,
            release_height_m=self.release_height,
            initial_spread_m=self.initial_spread,
            reach_m=self.reach,
            wind_varies=self.wind_spread == "rayleigh",
        )
        line = self.pm10_line if isinstance(self.pm10_line, str) else (self.pm10_line[0], self.pm10_line[1])
        model = AirModel(removal, self.rain_scale, self.pm25_share)
        return AirMethod(self.route, plume, model, pm10_line=line, driving_field=self.driving_field)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.monthly_shares and abs(sum(self.monthly_shares) - 1) > SHARES_TOLERANCE:
            raise ValueError(f"monthly_shares add up to {sum(self.monthly_shares):g}. They must add up to 1.")
        if self.route == "particulates" and self.pm10 is None and self.pm25 is None:
            raise ValueError('concentration = "particulates" needs pm10 or pm25. Give one of them.')
        return self


class Chemistry(Section):
    tef: Tef = "i-tef"
    profile: Profile | None = None
    partitioning: Annotated[str, one_of(MODELS, "partitioning model")] = Partitioning.model
    slope: Annotated[float, Field(ge=-5, le=0)] = Partitioning.slope
    intercept: Annotated[float, Field(ge=-30, le=10)] = Partitioning.intercept
    surface: Annotated[str | Positive, one_of(PARTICLE_SURFACES, "particle surface")] = Partitioning.surface
    organic_fraction: Annotated[float, Field(gt=0, le=1)] = Partitioning.organic_fraction

    @property
    def model(self) -> Partitioning:
        return Partitioning(
            model=self.partitioning,
            slope=self.slope,
            intercept=self.intercept,
            surface=self.surface,
            organic_fraction=self.organic_fraction,
        )


class Deposition(Section):
    dry: Annotated[str, one_of(deposition.DRY_METHODS, "dry deposition method")] = Removal.dry
    vd_gas: Annotated[float, Field(ge=0, le=10)] = deposition.VD_GAS_CM_S
    vd_particle: Annotated[float, Field(ge=0, le=10)] = deposition.VD_PARTICLE_CM_S
    vd_total: Annotated[float, Field(ge=0, le=10)] = deposition.VD_TOTAL_CM_S
    particle_scavenging: Annotated[float, Field(ge=0, le=1e7)] = deposition.PARTICLE_SCAVENGING


class RiskSettings(Section):
    population: str | None = None
    weight: Annotated[float, Field(ge=1, le=300)] = risk.WEIGHT_KG
    slope_factor: Annotated[Positive | str, one_of(risk.SLOPE_FACTORS, "slope factor")] = "paper"
    class_limits: Annotated[
        list[Annotated[float, Field(gt=0, lt=1)]], Field(min_length=3, max_length=3), AfterValidator(sorted)
    ] = list(risk.CLASS_LIMITS)

    @property
    def slope(self) -> float:
        return risk.SLOPE_FACTORS[self.slope_factor] if isinstance(self.slope_factor, str) else self.slope_factor

    @property
    def model(self) -> risk.RiskModel:
        return risk.RiskModel(self.weight, self.slope, self.class_limits)
