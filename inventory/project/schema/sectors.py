"""The settings of other sectors than households' fuels, and of their plants."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from inventory.project.schema.common import SHARES_TOLERANCE, Name, NotNegative, Pair, Positive, Section
from inventory.project.schema.fuel import Figures, Rows, SourceSettings

Height = Annotated[float, Field(ge=0, le=500)]


class SectorSettings(SourceSettings):
    release_height: Height | None = None
    months: Literal["even", "heating"] | Annotated[list[NotNegative], Field(min_length=12, max_length=12)] | None = None
    uncertainty: Annotated[float, Field(ge=1, le=100)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if isinstance(self.months, list) and abs(sum(self.months) - 1) > SHARES_TOLERANCE:
            raise ValueError(f"months add up to {sum(self.months):g}. They must add up to 1.")
        return self


class DatabaseFactor(Section):
    database: str
    nfr: str
    table: Name | None = None
    technology: str | None = None
    fuel: str | None = None


class Masses(Section):
    """With a factor, the table's amounts are activity."""

    sector: Name | None = None
    codes: Literal["nfr", "own"] | None = None
    factor: NotNegative | DatabaseFactor | None = None
    factor_unit: str | None = None
    factor_range: Pair | None = None

    @model_validator(mode="after")
    def _factor_is_whole(self) -> Self:
        if self.factor is not None and isinstance(self.factor, float) != bool(self.factor_unit):
            raise ValueError('a factor that is a number goes with its factor_unit, such as "ng I-TEQ/t".')
        if self.factor_range and self.factor is None:
            raise ValueError("factor_range needs a factor. For reported masses, set uncertainty under [sectors].")
        return self


class Emissions(Figures, Masses):
    pass


class Plants(Rows, Masses):
    crs: Name | None = None
    amount: Name | None = None
    largest: Positive = 1000.0

    @property
    def named_columns(self) -> dict[str, list[str]]:
        return ({"amount": [self.amount]} if self.amount else {}) | self.columns
