"""Small fields for the tests of isolines."""

import numpy as np
import xarray as xr

from blinova.formats.vectors import unit_vectors


def plane(values, spacing=1.0):
    values = np.asarray(values, dtype=float)
    return xr.DataArray(values, [("y", spacing * np.arange(len(values))), ("x", spacing * np.arange(values.shape[1]))])


def scattered(x, y, values, *, on_sphere=False):
    names = ("lon", "lat") if on_sphere else ("x", "y")
    places = {name: ("station", np.asarray(each, dtype=float)) for name, each in zip(names, (x, y), strict=True)}
    return xr.DataArray(np.asarray(values, dtype=float), places, "station")


def globe(function, spacing, *, poles=True):
    lon = np.arange(0.0, 360, spacing)
    lat = np.arange(-90.0, 90.01, spacing) if poles else np.arange(-90 + spacing / 2, 90, spacing)
    return xr.DataArray(function(lon, lat[:, None]), [("lat", lat), ("lon", lon)], name="zg", attrs={"units": "m"})


def random_globe(seed, *, poles=True, whole_numbers=False):
    """Noise on a fall toward both poles."""

    def values(lon, lat):
        noisy = 6 * np.cos(np.radians(lat)) + np.random.default_rng(seed).normal(0, 0.8, (lat.size, lon.size))
        return np.rint(noisy) if whole_numbers else noisy

    return globe(values, 15, poles=poles)


def sphere_points(count, seed):
    random = np.random.default_rng(seed)
    return random.uniform(-180, 180, count), np.degrees(np.arcsin(random.uniform(-1, 1, count)))


def degrees_from(lon, lat, centre_lon, centre_lat):
    return np.degrees(np.arccos(np.clip(unit_vectors(lon, lat) @ unit_vectors(centre_lon, centre_lat), -1, 1)))


def bumps(*centres):
    """A function with a bell 10 degrees wide for each (lon, lat, height)."""
    return lambda lon, lat: (
        0.5 + sum(height * np.exp(-((degrees_from(lon, lat, x, y) / 10) ** 2)) for x, y, height in centres)
    )
