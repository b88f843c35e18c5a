"""CF attributes, and writing NetCDF."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from blinova.formats.atomic import replacing, write_failure
from blinova.formats.variables import KNOWN

_COORDINATES = {
    "lat": {"standard_name": "latitude", "long_name": "Latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "long_name": "Longitude", "units": "degrees_east"},
    "plev": {"standard_name": "air_pressure", "long_name": "Pressure", "units": "hPa", "positive": "down"},
    "time": {"standard_name": "time", "long_name": "Valid time"},
    "init_time": {"standard_name": "forecast_reference_time", "long_name": "Start of the forecast"},
    "lead_hours": {"long_name": "Hours since the start of the forecast"},
    "member": {"standard_name": "realization", "long_name": "Ensemble member"},
}
_AXES = {"lon": "X", "lat": "Y", "plev": "Z", "time": "T"}
_KEPT_ENCODING = ("zlib", "complevel", "shuffle", "chunksizes", "dtype", "units", "calendar")


def attributes(name: str) -> dict[str, str]:
    """The CF attributes of a known variable or coordinate; none for any other."""
    if known := KNOWN.get(name):
        return {"standard_name": known.standard_name, "long_name": known.long_name, "units": known.units}
    return dict(_COORDINATES.get(name, {}))


def describe(dataset: xr.Dataset) -> xr.Dataset:
    """A copy in which known names have the CF attributes that they lacked."""
    described = dataset.copy()
    for name, variable in described.variables.items():
        usual = attributes(str(name))
        is_date = variable.dtype.kind == "M"
        if variable.attrs.get("units", usual.get("units")) != usual.get("units") or (name == "time" and not is_date):
            continue  # the name means something else here
        axis = {"axis": _AXES[str(name)]} if name in _AXES and variable.dims == (name,) else {}
        variable.attrs = usual | axis | variable.attrs
    described.attrs = {"Conventions": "CF-1.8"} | described.attrs
    return described


def write_netcdf(dataset: xr.Dataset, path: Path | str) -> None:
    """Write a described copy, which appears whole or not at all."""
    described = describe(dataset)
    for name, variable in described.variables.items():
        is_packed = "scale_factor" in variable.encoding or "source" in variable.encoding
        kept = {} if is_packed else {key: value for key, value in variable.encoding.items() if key in _KEPT_ENCODING}
        fill = {"_FillValue": None} if name in described.dims or name in ("lat", "lon", "init_time") else {}
        variable.encoding = _time_encoding(variable) | kept | fill
    with replacing(Path(path)) as draft:
        try:
            described.to_netcdf(draft, engine="netcdf4")
        except RuntimeError as error:  # how the NetCDF library reports a full disk
            raise write_failure(Path(path), error) from None


def _time_encoding(variable: xr.Variable) -> dict[str, Any]:
    """Doubles since the first time, which CDO, GrADS and ncview all read."""
    if variable.dtype.kind != "M" or np.isnat(variable.values).all():
        return {}
    stamps = variable.values[~np.isnat(variable.values)]
    origin = stamps.min().astype("datetime64[s]")
    step = "seconds" if np.any((stamps - origin) % np.timedelta64(15, "m")) else "hours"
    units = f"{step} since {str(origin).replace('T', ' ')}"
    return {"units": units, "calendar": "proleptic_gregorian", "dtype": "float64"}
