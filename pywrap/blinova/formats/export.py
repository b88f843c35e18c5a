"""What the writers of old formats share: the variables that fit, and their planes one time after another."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from blinova.errors import InputError
from blinova.formats.select import source_of

MISSING = -9.99e33

Claim = Callable[[str], object]
"""Is told the name of each file before any is written, and may refuse it by raising."""


def announce(paths: list[Path], claim: Claim | None) -> None:
    if claim is not None:
        for path in paths:
            claim(path.name)


@dataclass(frozen=True)
class Export:
    dataset: xr.Dataset
    """With the levels running upward, and a time axis if it has a time."""
    vertical: str | None

    @classmethod
    def of(cls, dataset: xr.Dataset, form: str) -> "Export":
        source = source_of(dataset)
        if "init_time" in dataset.dims:
            raise InputError(f"{source}: holds several forecasts, and {form} hold one. Write NetCDF, or choose one.")
        if "record" in dataset.dims:
            raise InputError(f"{source}: its times have no dates, which {form} need. Write NetCDF.")
        gridded = [name for name, each in dataset.data_vars.items() if {"lat", "lon"} <= set(each.dims)]
        for axis in ("time", "plev"):
            if axis in dataset.coords and axis not in dataset.dims:
                dataset = dataset.expand_dims(axis)
        others = [str(d) for name in gridded for d in dataset[name].dims if d not in ("member", "time", "lat", "lon")]
        vertical = "plev" if "plev" in others else next(iter(others), None)
        kept = [
            name
            for name in gridded
            if set(dataset[name].dims) <= {"member", "time", vertical, "lat", "lon"}
            and dataset[name].dtype.kind in "fiub"
        ]
        if not kept:
            raise InputError(f"{source}: {form} need fields on a latitude-longitude grid. Regrid it, or write NetCDF.")
        if left_out := [str(name) for name in dataset.data_vars if name not in kept]:
            logging.getLogger(__name__).info("The %s leave out %s, which lie on other axes.", form, ", ".join(left_out))
        dataset = dataset[kept]
        for axis in ("lat", "lon", "time", "plev"):
            if axis in dataset.dims:
                order = np.argsort(dataset[axis].values)[:: -1 if axis == "plev" else 1]
                dataset = dataset if np.all(np.diff(order) == 1) else dataset.isel({axis: order})
        return cls(dataset, vertical)

    def axis(self, name: str | None) -> NDArray[Any]:
        """The coordinates along an axis; none if the dataset lacks it."""
        return self.dataset[name].values if name is not None and name in self.dataset.dims else np.empty(0)

    def is_layered(self, name: Any) -> bool:
        return self.vertical in self.dataset[name].dims

    def moments(self) -> Iterator[tuple[int, int]]:
        """Each member and time, by index."""
        for member in range(max(self.axis("member").size, 1)):
            for time in range(max(self.axis("time").size, 1)):
                yield member, time

    def planes(self, member: int, time: int, dtype: str) -> Iterator[bytes]:
        """Of each variable in turn, each level, with longitude running fastest."""
        for field in self.dataset.data_vars.values():
            part = field.variable.isel(member=member, time=time, missing_dims="ignore").compute()
            for plane in part.transpose(..., "lat", "lon").values.reshape(-1, part.sizes["lat"], part.sizes["lon"]):
                yield np.where(np.isnan(plane), np.array(MISSING, dtype), plane).astype(dtype).tobytes()


def even_step(axis: NDArray[Any]) -> float | None:
    """The spacing of an evenly spaced axis."""
    step = float(axis[-1] - axis[0]) / (axis.size - 1) if axis.size > 1 else 1.0
    return step if np.allclose(np.diff(axis), step, rtol=0, atol=1e-9) else None
