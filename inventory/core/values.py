"""What the public formulas take and return."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias

import numpy as np

# A number, a list, a numpy array, or a pandas or xarray object.
Values: TypeAlias = Any
_Arguments = ParamSpec("_Arguments")


def as_values(value: Values) -> Values:
    """Lists become arrays, and masked cells NaN."""
    if isinstance(value, np.ma.MaskedArray):
        return np.ma.filled(value.astype(float), np.nan)
    return np.asarray(value, dtype=float) if isinstance(value, list) else value


def formula(function: Callable[_Arguments, Values]) -> Callable[_Arguments, Values]:
    """Take any Values. An xarray result loses its inputs' name and attributes, whose units no longer hold."""

    @wraps(function)
    def wrapper(*values: Any, **named: Any) -> Values:
        converted = {name: as_values(value) for name, value in named.items()}
        result = function(*map(as_values, values), **converted)
        is_data_array = hasattr(result, "drop_attrs") and hasattr(result, "name")  # without importing xarray
        if is_data_array:
            return result.drop_attrs(deep=False).rename(None)
        return result

    return wrapper
