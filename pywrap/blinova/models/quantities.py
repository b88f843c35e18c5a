"""Labelled variables for the result of a calculation, and the tables that show them."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr


def quantity(values: Any, meaning: str, unit: str = "1", dims: str | tuple[str, ...] = ()) -> xr.Variable:
    """A variable with its long name and, if it is a number, its unit."""
    array = np.asarray(values)
    if array.dtype.kind in "OU":
        return xr.Variable(dims, array.astype(str), {"long_name": meaning})
    return xr.Variable(dims, array, {"long_name": meaning, "units": unit})


def table_along(result: xr.Dataset, *dims: str) -> pd.DataFrame:
    """The variables that have just these dimensions, with the units in their headers."""
    frame = result[[name for name, each in result.data_vars.items() if each.dims == dims]].to_dataframe()
    frame = frame.reset_index().drop(columns=[dim for dim in dims if dim not in result.coords])
    return with_units(frame, result)


def with_units(frame: pd.DataFrame, result: xr.Dataset) -> pd.DataFrame:
    """Put its unit in the header of each column that is a variable of the result."""
    units = {name: result[name].attrs.get("units", "1") for name in frame.columns if name in result.variables}
    return frame.rename(columns={name: f"{name} ({unit})" for name, unit in units.items() if unit != "1"})


def summary_table(result: xr.Dataset) -> pd.DataFrame:
    """The single values of a result, one to a row."""
    rows = [
        (name, each.item(), each.attrs.get("units", ""), each.attrs["long_name"])
        for name, each in result.data_vars.items()
        if not each.dims
    ]
    return pd.DataFrame(rows, columns=["name", "value", "unit", "meaning"], dtype=object)
