"""The regions over which scores are taken, and the area that each point stands for."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from blinova.errors import InputError, suggestion
from blinova.formats.axes import goes_round
from blinova.verification.scores import Values

ROUNDING = 1e-4
"""Degrees by which a coordinate in single precision may miss a bound."""


@dataclass(frozen=True)
class Region:
    """A box in degrees, with its bounds. It runs eastward from `west`, across the seam if need be."""

    south: float
    north: float
    west: float = 0.0
    east: float = 360.0

    def holds(self, lat: Values, lon: Values) -> np.ndarray:
        span = 360 if self.east - self.west >= 360 else (self.east - self.west) % 360
        eastward = (lon - self.west + ROUNDING) % 360
        return (lat >= self.south - ROUNDING) & (lat <= self.north + ROUNDING) & (eastward <= span + 2 * ROUNDING)


REGIONS = {
    "nh": Region(20, 90),
    "sh": Region(-90, -20),
    "tropics": Region(-20 + 2 * ROUNDING, 20 - 2 * ROUNDING),
    "global": Region(-90, 90),
}
BOX_FORM = "A box is NAME=SOUTH,NORTH,WEST,EAST in degrees, such as europe=35,75,-12.5,42.5."


def parse_regions(texts: Iterable[str] | str | None) -> dict[str, Region]:
    """Regions from their names, or from boxes written as NAME=SOUTH,NORTH,WEST,EAST. By default all that have names."""
    found = {}
    for text in [texts] if isinstance(texts, str) else texts or REGIONS:
        name, is_box, bounds = (part.strip() for part in str(text).partition("="))
        name = name if is_box else name.lower()
        if not is_box and name not in REGIONS:
            raise InputError(f"There is no region '{name}'. {suggestion(name, REGIONS)} {BOX_FORM}")
        if is_box and (not name or name in found or name in REGIONS):
            raise InputError(f"The region '{text}' needs a name of its own. {BOX_FORM}")
        found[name] = _box(text, bounds) if is_box else REGIONS[name]
    return found


def _box(text: str, bounds: str) -> Region:
    try:
        south, north, west, east = (float(word) for word in bounds.split(","))
    except ValueError:
        raise InputError(f"The region '{text}' needs four numbers. {BOX_FORM}") from None
    if not (-90 <= south <= north <= 90 and abs(west) <= 360 and abs(east) <= 360):
        raise InputError(f"The region '{text}' needs -90 ≤ south ≤ north ≤ 90, and longitudes within ±360. {BOX_FORM}")
    return Region(south, north, west, east)


def is_cyclic(grid: xr.DataArray | xr.Dataset) -> bool:
    """Whether the last column of a latitude-longitude grid is a neighbour of the first."""
    return "lon" in grid.dims and goes_round(grid["lon"].to_numpy())


def area_weights(grid: xr.DataArray | xr.Dataset) -> Values:
    """The relative area of each cell of a regular or projected grid. Stations weigh the same."""
    lat, lon = (np.radians(grid[name].to_numpy().astype(float)) for name in ("lat", "lon"))
    if "lat" in grid.dims and "lon" in grid.dims:
        if lat.size == 1:
            return np.outer(1.0, np.abs(np.diff(_edges(lon))))
        bands = np.diff(np.sin(np.clip(_edges(lat), -np.pi / 2, np.pi / 2)))
        return np.abs(np.outer(bands, np.diff(_edges(lon))))
    if lat.ndim == 2 and min(lat.shape) > 1:
        points = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
        return np.asarray(np.linalg.norm(np.cross(np.gradient(points, axis=0), np.gradient(points, axis=1)), axis=-1))
    return np.ones(lat.shape)


def _edges(centres: Values) -> Values:
    if centres.size == 1:
        return np.array([0.0, 1.0])
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2


def region_weights(grid: xr.DataArray | xr.Dataset, regions: Iterable[Region]) -> Values:
    """Area weights that are zero outside the region, with the regions along the first axis."""
    lat, lon = (grid[name].to_numpy().astype(float) for name in ("lat", "lon"))
    if "lat" in grid.dims:
        lat = lat[:, None]
    areas = area_weights(grid)
    return np.stack([areas * region.holds(lat, lon) for region in regions])
