"""A NetCDF file that grows by one time at each call, and opens whenever its writer is killed.

In the classic format the values of one time lie together at the end of the file, and the header counts the times
in one four-byte word. The values are written first and the count after, so a reader never sees half a time.
"""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from blinova.formats.atomic import replacing, write_failure

COUNT_OFFSET = 4


def open_result(path: Path) -> xr.Dataset:
    """One of our own files, as it stands. Values are read when they are used, and are not kept."""
    return decoded(xr.open_dataset(path, engine="netcdf4", decode_cf=False, cache=False))


def decoded(stored: xr.Dataset) -> xr.Dataset:
    """Times are NumPy's: in nanoseconds, or in seconds outside the years 1678 to 2261 that those span."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)
        dataset = xr.decode_cf(stored, decode_timedelta=False)
    if (
        "time" not in dataset.coords
        or dataset["time"].dtype != object
        or "since" not in stored["time"].attrs.get("units", "")
    ):
        return dataset
    whole = stored.assign_coords(time=stored["time"].copy(data=stored["time"].to_numpy().round()))
    dataset = xr.decode_cf(whole, decode_times=xr.coders.CFDatetimeCoder(time_unit="s"), decode_timedelta=False)
    dataset.set_close(stored.close)
    return dataset


class Series:
    """An existing file, to which times are added."""

    def __init__(self, path: Path, count: int, size: int) -> None:
        """Keep the first `count` times of the file, which end at byte `size`."""
        self.path, self.count, self.size = path, count, size
        with netCDF4.Dataset(path) as file:
            self._types = {
                name: np.dtype(variable.dtype).newbyteorder(">")
                for name, variable in file.variables.items()
                if variable.dimensions[:1] == ("time",)
            }
        self._commit((), count)

    @classmethod
    def create(cls, path: Path, first: xr.Dataset) -> "Series":
        """Start a file from a dataset with one time, whose coordinate is already a number."""
        encoding = {name: {"_FillValue": None} for name in first.coords}
        with replacing(path) as draft:
            first.to_netcdf(draft, engine="scipy", format="NETCDF3_64BIT", unlimited_dims="time", encoding=encoding)
        return cls(path, 1, path.stat().st_size)

    def append(self, fields: xr.Dataset) -> None:
        """Add a time. The variables and their shapes are those of the first."""
        self._commit(
            (fields.variables[name].values.astype(kind, "C") for name, kind in self._types.items()), self.count + 1
        )

    def _commit(self, variables: Iterable[np.ndarray], count: int) -> None:
        try:
            with self.path.open("r+b") as file:
                file.seek(self.size)
                for values in variables:
                    file.write(values.data)
                    file.write(bytes(-values.nbytes % 4))
                file.flush()
                os.pwrite(file.fileno(), count.to_bytes(4, "big"), COUNT_OFFSET)
                size = file.truncate()
        except OSError as error:
            raise write_failure(self.path, error) from None
        self.count, self.size = count, size
