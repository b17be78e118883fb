"""The settings of fuel use, factors and scenarios."""

from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from inventory.emissions.published_factors import NAMED_FACTORS
from inventory.project.schema.common import (
    SHARES_TOLERANCE,
    Distribution,
    Name,
    Names,
    NotNegative,
    Pair,
    Profile,
    Section,
    Share,
    TableSettings,
    Tef,
    Year,
    Years,
    as_source,
    one_of,
)

Phases = Literal["pm2.5", "all"]


class Rows(TableSettings):
    """A table of fuel use, of masses or of plants."""

    source: str
    optional: bool = False
    unit: str | None = None
    year: Year | None = None
    ignore: Names = []
    add: bool = False


class Figures(Rows):
    """One that has a figure for each region and year."""

    region: Name | None = None
    split: bool | Annotated[list[Name], Field(min_length=1)] = False
    fill: Literal["interpolate", "zero"] | None = None


class Activity(Figures):
    fuel: str | None = None
    households: Literal["urban", "rural", "both"] | None = None
    coal_types: Annotated[Names, Field(min_length=1)] | None = None


class FactorTable(TableSettings):
    source: str
    unit: str | None = None
    phases: Phases | None = None


class FactorSettings(Section):
    factor: Annotated[NotNegative | str, one_of(NAMED_FACTORS, "factor's name")] | None = None
    factor_sd: NotNegative | None = None
    factor_range: Pair | None = None
    unit: str | None = None
    phases: Phases | None = None


class Appliance(FactorSettings):
    share: Share | None = None

    @model_validator(mode="after")
    def _has_factor(self) -> Self:
        if self.factor is None:
            raise ValueError('it has no factor. Give a name, such as "emep-wood-stove", or a number with its unit.')
        return self


class ShareTable(TableSettings):
    source: str


class SourceSettings(Section):
    """A fuel of households, or another sector."""

    activity_cv: Annotated[float, Field(ge=0, le=2)] = 0.2
    proxy: str | None = None
    saturation: Annotated[float, Field(ge=1)] | None = None
    profile: Profile | None = None


class FuelSettings(SourceSettings, FactorSettings):
    tef: Tef | None = None
    distribution: Distribution | None = None
    heating_value: Annotated[float, Field(ge=1, le=150)] | None = None
    appliances: dict[Annotated[str, Field(min_length=1)], Appliance] = {}
    appliance_shares: Annotated[ShareTable | None, BeforeValidator(as_source)] = None

    @property
    def general_shares(self) -> dict[str, float]:
        """Those that the appliances themselves give, adding up to 1."""
        shares = {name: each.share for name, each in self.appliances.items() if each.share}
        return {name: share / sum(shares.values()) for name, share in shares.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.appliances:
            if self.appliance_shares:
                raise ValueError("appliance_shares needs the appliances and their factors. Add them under appliances.")
            return self
        if own := sorted(self.model_fields_set & set(FactorSettings.model_fields)):
            raise ValueError(f"its appliances have the factors, so remove its own {' and '.join(own)}.")
        total = sum(each.share or 0 for each in self.appliances.values())
        all_from_table = self.appliance_shares and not total
        if abs(total - 1) > SHARES_TOLERANCE and not all_from_table:
            raise ValueError(
                f"its appliances' shares add up to {total:g}. Give each a share, so that they add up to 1, "
                "or give a table of them as appliance_shares."
            )
        return self


class MeasureSettings(Section):
    fuel: str | None = None
    appliance: str | None = None
    sector: Name | None = None
    regions: Names = []
    years: Years | None = None
    scale_activity: NotNegative = 1.0
    scale_factor: NotNegative = 1.0
    move: Share | None = None
    to_fuel: str | None = None
    to_appliance: str | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.move is None) == bool(self.to_fuel or self.to_appliance):
            raise ValueError("to move use, give both move (the share, such as 0.5) and to_fuel or to_appliance.")
        if self.fuel and self.sector:
            raise ValueError("a fuel is one of households. Give fuel or sector, not both.")
        if not self.fuel and (self.appliance or self.move is not None):
            raise ValueError("appliance and move apply to one fuel. Name it with fuel.")
        return self
