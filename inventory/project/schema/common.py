"""The kinds of value, and of table, that all settings are built from."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
)

from inventory.chemistry.congeners import SCHEMES
from inventory.core.errors import require_choice
from inventory.core.pollutant import MASS

SHARES_TOLERANCE = 0.02  # by which rounded shares may miss their whole
_TINIEST, _LARGEST = 1e-30, 1e12


def one_of(options: Any, what: str) -> AfterValidator:
    def check(value: Any) -> Any:
        if isinstance(value, str):
            require_choice(value, options, what)
        return value

    return AfterValidator(check)


def _code(value: Any) -> Any:
    """A region's code, or a sheet's name, may be written as a bare number."""
    return str(value) if type(value) is int else value


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def as_source(value: Any) -> Any:
    return {"source": value} if isinstance(value, str) else value


def _decimals_in(value: Any) -> list[float]:
    items = value.values() if isinstance(value, dict) else _as_list(value)
    return [item for item in items if isinstance(item, float)]


listed = BeforeValidator(_as_list)
sorted_set = AfterValidator(lambda values: sorted(set(values)))
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=1900, le=2200)]
Years = Annotated[list[Year], listed, Field(min_length=1), sorted_set]
Name = Annotated[str, BeforeValidator(_code)]
Names = Annotated[list[Name], listed]
Where = dict[str, Annotated[Names, Field(min_length=1)]]
Tef = Annotated[str, one_of([*SCHEMES, MASS], "TEF scheme")]
Distribution = Literal["lognormal", "normal", "triangular", "uniform"]
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
Profile = str | dict[str, NotNegative]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True)

    @field_validator("*")
    @classmethod
    def _within_reason(cls, value: Any, info: ValidationInfo) -> Any:
        """Far past these limits, products of settings would overflow."""
        if info.field_name == "nodata":
            return value
        for number in _decimals_in(value):
            if abs(number) > _LARGEST:
                raise ValueError(f"{number:g} is too large to be meant. Check its unit.")
            if 0 < abs(number) < _TINIEST:
                raise ValueError(f"{number:g} is too small to be meant. Check its unit.")
        return value


class TableSettings(Section):
    sheet: Name | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    where: Where = {}
    columns: dict[str, Names] = {}  # headings, by role

    @property
    def named_columns(self) -> dict[str, list[str]]:
        """With those that a setting of their own names."""
        return self.columns


class RasterSettings(Section):
    variable: str | None = None
    band: Annotated[int, Field(ge=1)] | None = None
    nodata: float | None = None
    crs: Name | None = None
