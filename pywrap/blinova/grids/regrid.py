"""Bringing a field to another grid, or to separate points, with no aliasing and no needless smoothing."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from blinova.errors import InputError
from blinova.formats import cf
from blinova.formats.axes import Floats, gaussian_latitudes, goes_round
from blinova.formats.limits import MOST_POINTS
from blinova.formats.select import source_of
from blinova.formats.variables import KNOWN, WINDS
from blinova.grids import regrid_projected
from blinova.grids.regrid_holes import filled
from blinova.grids.regrid_weights import stencils

_EDGE = 1e-6
_ROWS_AT_ONCE = 4
_POINTS_AT_ONCE = 4096
_MOST_WEIGHTS = 100_000_000

Operator = Callable[[Floats, bool], Floats]
"""Maps a stack of planes to the targets; with the flag set, by weights that are never negative."""


def gaussian_grid(truncation: int) -> tuple[Floats, Floats]:
    """The latitudes and longitudes, in degrees, of the least grid on which a truncation's products do not alias."""
    if not 1 <= truncation <= 4000:
        raise InputError(f"There is no grid T{truncation}. The truncation must be from 1 to 4000.")
    count = next(n for n in itertools.count(4, 4) if n > 3 * truncation and 30**14 % n == 0)
    return gaussian_latitudes(count // 2), np.arange(count) * (360 / count)


def regrid(field: xr.DataArray, lat: ArrayLike, lon: ArrayLike) -> xr.DataArray:
    """The field on the grid of two 1-D axes, and NaN where it has no data. Other dimensions stay, and come first."""
    lat, lon = np.asarray(lat, float), np.asarray(lon, float)
    if lat.ndim != 1 or lon.ndim != 1 or not 0 < lat.size * lon.size <= MOST_POINTS:
        raise InputError(f"A grid needs a list of latitudes and one of longitudes, and at most {MOST_POINTS} points.")
    if not (np.all(np.abs(lat) <= 90 + _EDGE) and np.isfinite(lon).all()):
        raise InputError("A grid needs finite longitudes, and latitudes from -90 to 90.")
    field = horizontal_last(field)
    if field.dims[-1] == "lon":
        values = _between_grids(field, lat, lon)
    else:
        values = _at_points(field, *(each.ravel() for each in np.meshgrid(lat, lon, indexing="ij")), _spacing(lat).mean())
    coords = {"lat": ("lat", lat, cf.attributes("lat")), "lon": ("lon", lon, cf.attributes("lon"))}
    return _like(field, values, {"lat": lat.size, "lon": lon.size}, coords)


def sample_at(field: xr.DataArray, lat: ArrayLike, lon: ArrayLike) -> xr.DataArray:
    """The field at any points, and NaN where it has no data.

    The points keep their dimensions if they are DataArrays; or else a list lies along `point`, and a table on `y, x`.
    """
    if isinstance(lat, xr.DataArray) and isinstance(lon, xr.DataArray):
        lat, lon = xr.broadcast(lat, lon)
    try:
        north, east = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        dims = tuple(map(str, lat.dims)) if isinstance(lat, xr.DataArray) else ((), ("point",), ("y", "x"))[north.ndim]
    except (ValueError, IndexError):
        raise InputError("The points need latitudes and longitudes of one shape, with at most two axes.") from None
    field = horizontal_last(field)
    values = _at_points(field, north.ravel(), east.ravel(), 0.0)
    coords = {"lat": (dims, north.copy(), cf.attributes("lat")), "lon": (dims, east.copy(), cf.attributes("lon"))}
    for name, points in (("lat", north), ("lon", east)):
        if name in dims:
            coords[name] = ((name,), np.moveaxis(points, dims.index(name), 0).reshape(points.shape[dims.index(name)], -1)[:, 0], coords[name][2])
    return _like(field, values, dict(zip(dims, north.shape, strict=True)), coords)


def horizontal_last(field: xr.DataArray) -> xr.DataArray:
    """With `lat, lon` last and rising, or with the two dimensions of a projected grid last."""
    if all(name in field.dims and name in field.coords for name in ("lat", "lon")) and field.size:
        for name in ("lat", "lon"):
            axis = field.coords.variables[name].values
            if not np.all(axis[1:] > axis[:-1]):
                field = field.isel({name: np.unique(axis, return_index=True)[1]})
        lon = field.coords.variables["lon"].values
        if lon[-1] >= lon[0] + 360 - _EDGE:
            field = field.isel(lon=lon < lon[0] + 360 - _EDGE)
        return field if field.dims[-2:] == ("lat", "lon") else field.transpose(..., "lat", "lon")
    if "lat" in field.coords and "lon" in field.coords and field["lat"].ndim == 2 and min(field["lat"].shape) > 1:
        if not (np.isfinite(field["lat"]).all() and np.isfinite(field["lon"]).all()):
            raise InputError(f"{source_of(field)}: some points of its grid have no position. Cut them off first.")
        return field.transpose(..., *field["lat"].dims)
    remedy = "Analyse the reports with `blinova prepare`." if "station" in field.dims else "Give a gridded field."
    raise InputError(f"{source_of(field)}: {field.name} is not on a grid of latitudes and longitudes. {remedy}")


def within_bounds(values: Floats, name: Any) -> Floats:
    """Humidity stays positive, and a fraction within 0 and 1."""
    return values.clip(*KNOWN[name].bounds) if name in KNOWN and KNOWN[name].bounds[0] == 0 else values


def latitude_span(lat: Floats, periodic: bool) -> tuple[float, float]:
    """The latitudes that a grid covers. One that circles a pole within a cell of it covers the pole too."""
    south, north = float(lat[0]), float(lat[-1])
    if periodic and lat.size > 1:
        south = -90.0 if south - (lat[1] - lat[0]) <= -90 + _EDGE else south
        north = 90.0 if north + (lat[-1] - lat[-2]) >= 90 - _EDGE else north
    return south, north


def _like(field: xr.DataArray, values: Floats, sizes: dict[str, int], coords: dict[str, Any]) -> xr.DataArray:
    kept = {name: each for name, each in field.coords.variables.items() if not set(each.dims) & set(field.dims[-2:])}
    values = values.reshape((*field.shape[:-2], *sizes.values()))
    return xr.DataArray(values, kept | coords, (*field.dims[:-2], *sizes), field.name, field.attrs)


def _planes(field: xr.DataArray) -> Floats:
    return np.ascontiguousarray(field.values, float).reshape(-1, *field.shape[-2:])


def _axes(field: xr.DataArray) -> tuple[Floats, Floats]:
    return np.asarray(field.coords.variables["lat"].values, float), np.asarray(field.coords.variables["lon"].values, float)


def _spacing(axis: Floats) -> Floats:
    """The distance from each point to its nearer neighbour."""
    if axis.size < 2:
        return np.zeros(axis.size)
    gaps = np.abs((np.diff(axis) + 180) % 360 - 180)
    return np.minimum(np.append(gaps[0], gaps), np.append(gaps, gaps[-1]))


def _wrapped(lon: Floats, west: float) -> Floats:
    return (lon - west + _EDGE) % 360 + west - _EDGE


def _apply(operator: Operator, planes: Floats, periodic: bool, name: Any) -> Floats:
    """Holes are filled first, so that they do not spread; a target that lies mostly in one is NaN."""
    with np.errstate(invalid="ignore"):
        values = operator(planes, False)
    if (spoilt := ~np.isfinite(values.reshape(len(planes), -1)).all(axis=1)).any():
        covered = operator(np.isfinite(planes[spoilt]).astype(float), True) > 0.5
        values[spoilt] = np.where(covered, operator(filled(planes[spoilt], periodic=periodic), False), np.nan)
    is_bounded = name in KNOWN and KNOWN[name].bounds[0] == 0 and not (planes > KNOWN[name].bounds[1] + 0.01).any()
    return within_bounds(values, name) if is_bounded else values


@functools.lru_cache(8)
def _matrix(source: bytes, target: bytes, periodic: bool, rough: bool) -> Floats:
    old, new = np.frombuffer(source), np.frombuffer(target)
    if old.size * new.size > _MOST_WEIGHTS:
        raise InputError(f"Axes of {old.size} and {new.size} points are too long to regrid. Thin the data first.")
    return stencils(old, new, _spacing(new), periodic=periodic).matrix(old.size, rough=rough)


def _between_grids(field: xr.DataArray, lat: Floats, lon: Floats) -> Floats:
    old_lat, old_lon = _axes(field)
    pairs = ((old_lat, lat), (old_lon, lon))
    if all(old.shape == new.shape and np.abs(old - new).max() < _EDGE for old, new in pairs):
        return _planes(field).copy()
    periodic, lon = goes_round(old_lon), _wrapped(lon, old_lon[0])
    south, north = latitude_span(old_lat, periodic)
    rows, columns = (lat >= south - _EDGE) & (lat <= north + _EDGE), periodic | (lon <= old_lon[-1] + _EDGE)
    values = np.full((int(np.prod(field.shape[:-2])), lat.size, lon.size), np.nan)
    if not (rows.any() and columns.any()):
        return values

    def operator(planes: Floats, rough: bool) -> Floats:
        zonal = _matrix(old_lon.tobytes(), lon[columns].tobytes(), periodic, rough)
        narrow = _banded_product(_matrix(old_lat.tobytes(), lat[rows].tobytes(), False, rough), planes)
        return (narrow.reshape(-1, old_lon.size) @ zonal.T).reshape(len(planes), -1, len(zonal))

    inside = _apply(operator, _planes(field), periodic, field.name)
    if rows.all() and columns.all():
        values = inside
    else:
        values[:, rows[:, None] & columns] = inside.reshape(len(values), -1)
    if periodic and field.name in KNOWN and field.name not in WINDS and (poles := np.abs(lat) == 90).any():
        values[:, poles] = values[:, poles].mean(axis=2, keepdims=True)
    return values


def _banded_product(matrix: Floats, planes: Floats) -> Floats:
    """`matrix @ planes`, without the work on the zeros outside the band."""
    product = np.empty((len(planes), len(matrix), planes.shape[2]))
    step = _ROWS_AT_ONCE if matrix.shape[1] > 200 else len(matrix)
    for start in range(0, len(matrix), step):
        block = matrix[start : start + step]
        used = np.flatnonzero(block.any(axis=0))
        band = slice(used[0], used[-1] + 1)
        np.matmul(block[:, band], planes[:, band], out=product[:, start : start + step])
    return product


def _at_points(field: xr.DataArray, lat: Floats, lon: Floats, spacing: float) -> Floats:
    """`spacing`, in degrees, is the scale below which a projected field is smoothed."""
    valid = (np.abs(lat) <= 90 + _EDGE) & np.isfinite(lon)
    lat, lon, periodic = np.where(valid, lat, 0.0), np.where(valid, lon, 0.0), False
    if field.dims[-1] == "lon":
        old_y, old_x = _axes(field)
        periodic, y, x = goes_round(old_x), lat, _wrapped(lon, old_x[0])
        south, north = latitude_span(old_y, periodic)
        valid &= (y >= south - _EDGE) & (y <= north + _EDGE) & (periodic | (x <= old_x[-1] + _EDGE))
    else:
        old_y, old_x = (np.arange(size, dtype=float) for size in field.shape[-2:])
        y, x = regrid_projected.locate(*_axes(field), lat, lon)
        valid &= np.isfinite(y)
        spacing /= regrid_projected.cell_degrees(*_axes(field))
    values = np.full((int(np.prod(field.shape[:-2])), lat.size), np.nan)
    if valid.any():
        operator = functools.partial(_gathered, (old_y, old_x), (y[valid], x[valid]), spacing, periodic)
        values[:, valid] = _apply(operator, _planes(field), periodic, field.name)
    return values


def _gathered(
    old: tuple[Floats, Floats], new: tuple[Floats, Floats], spacing: float, periodic: bool, planes: Floats, rough: bool
) -> Floats:
    values = np.empty((len(planes), new[0].size))
    step = max(1, int(_POINTS_AT_ONCE / max(spacing, 1) ** 2))
    for start in range(0, new[0].size, step):
        part = slice(start, start + step)
        y = stencils(old[0], new[0][part], spacing, periodic=False)
        x = stencils(old[1], new[1][part], spacing, periodic=periodic)
        places: NDArray[np.intp] = y.indices[:, :, None] * old[1].size + x.indices[:, None, :]
        along_y, along_x = (y.rough_weights, x.rough_weights) if rough else (y.weights, x.weights)
        for plane, into in zip(planes, values, strict=True):
            into[part] = (along_y[:, None] @ plane.take(places) @ along_x[..., None]).ravel()
    return values
