"""A frame or an array that stands where a file may, and is then checked as that file would be."""

import hashlib
import math
import sys
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from inventory.core.errors import InputError
from inventory.core.spelling import tidy
from inventory.formats.sheets import Cell, Row, Sheet, check_extent, padded_sheet

SCHEME_REMARK = "TEF scheme: "  # what a frame's attrs["tef"] becomes among its sheet's remarks


def _is_instance(value: object, package: str, *classes: str) -> bool:
    """Without loading the package: if nobody has, the value is none of its own."""
    module = sys.modules.get(package)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in classes))


def is_array(value: object) -> bool:
    return _is_instance(value, "xarray", "DataArray", "Dataset")


def is_layer(value: object) -> bool:
    return _is_instance(value, "geopandas", "GeoDataFrame", "GeoSeries")


def is_data(value: object) -> bool:
    return isinstance(value, pd.DataFrame) or is_layer(value) or is_array(value)


def unit_of(value: Any) -> str:
    """That of its `attrs`, or none. rioxarray gives one for each band of a file, even once a band is selected."""
    units = value.attrs.get("units", "")
    return " or ".join(dict.fromkeys(map(str, units))) if isinstance(units, tuple | list) else str(units).strip()


@dataclass(frozen=True, eq=False)
class InMemory:
    """`name` stands where a file's would, in messages and in the manifest. The value is never changed."""

    name: str
    value: Any

    @classmethod
    def called(cls, setting: str, value: Any) -> "InMemory":
        return cls(f"<{setting}>", value)

    def wrong_kind(self, wanted: str) -> InputError:
        return InputError(f"{self.name} is a {type(self.value).__name__}. Give {wanted}.")

    def digest(self) -> str:
        """It changes with the contents. A lazy array is not read for it."""
        from dask.base import tokenize

        return hashlib.sha256(str(tokenize(self.value)).encode()).hexdigest()

    def columns(self) -> pd.DataFrame:
        """Without any shapes. An index that says something becomes the first columns."""
        frame = self.value.to_frame("geometry") if isinstance(self.value, pd.Series) else self.value
        frame = pd.DataFrame(frame).loc[:, [str(kind) != "geometry" for kind in frame.dtypes]]
        index = frame.index
        only_counts_rows = index.names == [None] and index.dtype.kind in "iu"
        if only_counts_rows or set(index.names) <= set(frame.columns):
            return frame.reset_index(drop=True)
        return frame.rename_axis([name or "" for name in index.names]).reset_index(allow_duplicates=True)

    def sheet(self) -> Sheet:
        """The first row of data is row 1."""
        if not isinstance(self.value, pd.DataFrame):
            raise self.wrong_kind("a DataFrame")
        frame = self.columns()
        check_extent(self.name, *frame.shape)
        levels = frame.columns.nlevels
        lines = [*map(frame.columns.get_level_values, range(levels)), *frame.to_numpy(object)]
        rows = [Row(number, list(map(as_cell, line))) for number, line in enumerate(lines, start=1 - levels)]
        unit, scheme = unit_of(self.value), self.value.attrs.get("tef")
        remarks = [unit and f"Unit: {unit}", scheme and f"{SCHEME_REMARK}{scheme}", *self.value.columns.names]
        sheet = padded_sheet(self.name, name="", rows=rows)
        return replace(sheet, remarks=tuple(tidy(each) for each in remarks if each and isinstance(each, str)))

    def dataset(self) -> Any:
        """With the marks of missing data, and any packing, undone as when xarray opens a NetCDF file."""
        import xarray as xr

        if not is_array(self.value):
            raise self.wrong_kind("an xarray DataArray")
        dataset = self.value.copy(deep=False)
        if isinstance(dataset, xr.DataArray):
            dataset = dataset.to_dataset(name="" if dataset.name in (None, *dataset.coords) else str(dataset.name))
        dataset = dataset.assign({name: each.astype("uint8") for name, each in dataset.items() if each.dtype == bool})
        for variable in dataset.data_vars.values():
            attributes = variable.attrs
            if "units" in attributes:
                attributes["units"] = unit_of(variable)
            if "nodata" in attributes:
                attributes.setdefault("_FillValue", attributes.pop("nodata"))
            if (attributes.get("scale_factor"), attributes.get("add_offset")) == (1, 0):  # as rioxarray always says
                del attributes["scale_factor"], attributes["add_offset"]
            variable.encoding = {key: value for key, value in variable.encoding.items() if key == "grid_mapping"}
        return xr.decode_cf(dataset, decode_times=False, decode_coords=False, decode_timedelta=False)


Source = Path | InMemory


def as_cell(value: object) -> Cell:
    """A value as a table's file would hold it. An infinity becomes text, which no reader takes for a number."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return f"{value:%Y-%m-%d}"
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return tidy(str(value))
