"""The land, the coasts and the graticule, projected once for each view."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from blinova import samples
from blinova.charts.maps.view import View
from blinova.verification.scores import Values

if TYPE_CHECKING:
    from matplotlib.path import Path


@functools.lru_cache(maxsize=8)
def land_and_coast(view: View) -> tuple["Path", "Path"]:
    from matplotlib.path import Path

    land, coast = [], []
    for polygon in samples.land_polygons().geoms:
        for ring in (polygon.exterior, *polygon.interiors):
            lon, lat = np.asarray(ring.coords).T
            if view.pole and (view.pole * lat).max() < -55:  # it would enclose the whole map
                continue
            on_cut = (np.abs(lon) > 179.99) | (lat < -89.99)
            pen = np.where(on_cut & np.roll(on_cut, 1), Path.MOVETO, Path.LINETO)
            pen[0] = Path.MOVETO
            for points in _copies(view, lat, lon):
                land.append(Path(points, closed=True))
                coast.append(Path(points, pen))
    return Path.make_compound_path(*land), Path.make_compound_path(*coast)


def _copies(view: View, lat: Values, lon: Values) -> list[Values]:
    """A ring's places on the map, if it can be seen there."""
    places = [view.project(lat, lon)] if view.pole else [(lon + turn, lat) for turn in (-360, 0, 360)]
    left, right, bottom, top = view.extent
    near = [(x, y) for x, y in places if x.max() >= left and x.min() <= right and y.max() >= bottom and y.min() <= top]
    return [np.column_stack(each) for each in near]


def _spacing(view: View) -> float:
    """The degrees between the parallels of the graticule."""
    _, _, bottom, top = view.extent
    degrees = (top - bottom) * (100 if view.pole else 1) * max(1, view.aspect / 2)
    return next((step for step in (30, 20, 10, 5, 2, 1) if degrees >= 4.9 * step), 0.5)


def parallels_and_meridians(view: View) -> tuple[Values, Values]:
    """Those of the graticule of a map of longitude against latitude."""
    left, right, bottom, top = view.extent
    return _multiples(max(bottom, -90), min(top, 90), _spacing(view)), _multiples(left, right, 2 * _spacing(view))


def _multiples(low: float, high: float, step: float) -> Values:
    return np.asarray(step * np.arange(np.ceil(low / step), np.floor(high / step) + 1))


@functools.lru_cache(maxsize=8)
def graticule(view: View) -> list[Values]:
    if not view.pole:
        (left, right, bottom, top), (lats, lons) = view.extent, parallels_and_meridians(view)
        lines = [[(left, lat), (right, lat)] for lat in lats] + [[(lon, bottom), (lon, top)] for lon in lons]
        return list(np.array(lines))
    step = _spacing(view)
    circle, outward = np.linspace(0, 360, 361), view.pole * np.array([-30, 80])
    parallels = [view.project(view.pole * lat, circle) for lat in np.arange(0, 89, step)]
    meridians = [view.project(outward, lon) for lon in np.arange(0, 360, 30 if step >= 20 else 2 * step)]
    return [np.column_stack(line) for line in parallels + meridians]


def degrees_east(lon: float) -> str:
    lon = (lon + 180) % 360 - 180
    return f"{abs(lon):g}°{'' if lon in (0, -180) else 'E' if lon > 0 else 'W'}"


def degrees_north(lat: float) -> str:
    return f"{abs(lat):g}°{'' if lat == 0 else 'N' if lat > 0 else 'S'}"
