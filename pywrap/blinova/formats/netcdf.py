"""NetCDF files and Zarr stores, opened with their packing undone and their times still as numbers."""

import importlib.util
import logging
import math
import warnings
from pathlib import Path
from typing import BinaryIO

import netCDF4
import xarray as xr

from blinova.errors import InputError

RESULT_FORMAT = 1
"""Of the NetCDF files that a run writes. A new variable or attribute leaves it as it is."""
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def open_netcdf(path: Path, source: str) -> xr.Dataset:
    is_store = path.is_dir()
    if is_store and importlib.util.find_spec("zarr") is None:
        raise InputError(f"{source}: is a Zarr store. To read it, run: pip install zarr")
    try:
        if not is_store:
            _check_length(path)
            _mention_groups(path, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of attributes that break the conventions
            stored = xr.open_dataset(
                path,
                engine="zarr" if is_store else "netcdf4",
                decode_times=False,
                decode_timedelta=False,
                cache=False,
                create_default_indexes=False,
            )
    except (OSError, ValueError, RuntimeError, TypeError, LookupError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{source}: cannot be read ({cause}). It is damaged or cut short: fetch it again.") from None
    version, form = stored.attrs.get("blinova_version"), stored.attrs.get("format_version")
    if version and str(form).isdecimal() and int(str(form)) > RESULT_FORMAT:
        stored.close()
        raise InputError(f"{source}: was written by blinova {version}, in format {form}. Upgrade to read it.")
    return stored


def _mention_groups(path: Path, source: str) -> None:
    with netCDF4.Dataset(path) as file:
        if file.groups:
            message = "%s: only the root group is read, and not %s. Save the group that you need as a file of its own."
            logging.getLogger(__name__).warning(message, source, ", ".join(list(file.groups)[:5]))


def _check_length(path: Path) -> None:
    """The NetCDF library reads the lost end of a classic file as zeros, without a word."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        magic = stream.read(4)
        if magic.startswith(b"CDF") and (needed := _ClassicHeader(stream, magic[3], size).end_of_data()) > size:
            raise ValueError(f"it has {size} of its {needed} bytes")


class _ClassicHeader:
    def __init__(self, stream: BinaryIO, version: int, size: int) -> None:
        self.stream, self.size = stream, size
        self.count_bytes, self.offset_bytes = 8 if version == 5 else 4, 4 if version == 1 else 8

    def end_of_data(self) -> int:
        records = self._number()
        lengths = [self._named_number() for _ in self._list()]
        self._skip_attributes()
        fixed, growing = [0], []
        for _ in self._list():
            shape = [lengths[self._number()] for _ in range(self._named_number())]
            self._skip_attributes()
            length = _TYPE_BYTES[self._number(4)] * math.prod(n for n in shape if n)
            self._number()
            begin = self._number(self.offset_bytes)
            if shape[:1] == [0]:
                growing.append((begin, length))
            else:
                fixed.append(begin + length)
        stride = sum(length + -length % 4 * (len(growing) > 1) for _, length in growing)
        is_counted = 0 < records < 256**self.count_bytes - 1
        return max(fixed + [begin + (records - 1) * stride + length for begin, length in growing if is_counted])

    def _number(self, width: int = 0) -> int:
        if self.stream.tell() + (width or self.count_bytes) > self.size:
            raise ValueError("its header is not whole")
        return int.from_bytes(self.stream.read(width or self.count_bytes), "big")

    def _skip(self, length: int) -> None:
        self.stream.seek(min(length + -length % 4, self.size), 1)

    def _list(self) -> range:
        self._number(4)
        count = self._number()
        if count > 1e6:
            raise ValueError("its header is garbled")
        return range(count)

    def _named_number(self, width: int = 0) -> int:
        self._skip(self._number())
        return self._number(width)

    def _skip_attributes(self) -> None:
        for _ in self._list():
            self._skip(_TYPE_BYTES[self._named_number(4)] * self._number())
