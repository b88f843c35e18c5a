"""NetCDF files and Zarr stores, opened with their packing undone and their times still as numbers."""

import warnings
from pathlib import Path

import xarray as xr

from blinova.errors import InputError


def open_netcdf(path: Path, source: str) -> xr.Dataset:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of attributes that break the conventions
            return xr.open_dataset(
                path,
                engine="zarr" if path.is_dir() else "netcdf4",
                decode_times=False,
                decode_timedelta=False,
                cache=False,
                create_default_indexes=False,
            )
    except (OSError, ValueError, RuntimeError, TypeError, KeyError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{source}: cannot be read ({cause}). It may be damaged or cut short: fetch it again.") from None
