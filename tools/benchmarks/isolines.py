"""Isolines against contourpy and matplotlib, and against ten times the input."""

import sys
import time
from functools import partial

import contourpy
import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from scipy.ndimage import map_coordinates
from timing import in_turn

from blinova import samples
from blinova.charts.chains.coding import encode, lattice_step
from blinova.charts.systems import systems_of
from blinova.charts.tracing.chart import trace

LEVELS = 20


def height(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """The embedded 500 hPa height, by cubic splines."""
    coarse = xr.load_dataset(samples.path("era5-2017"))["zg"].isel(member=0, time=0).sel(plev=500).to_numpy()
    wrapped = np.pad(coarse.astype(float), ((0, 0), (8, 8)), mode="wrap")
    return map_coordinates(wrapped, np.broadcast_arrays((lat + 90) / 3, lon % 360 / 3 + 8), mode="nearest")


def grid(rows: int, roughness: float = 0) -> xr.DataArray:
    """`roughness` is the size in metres of added eddies, whose variance falls with the 5/3 power of wavenumber."""
    lat, lon = np.linspace(-90, 90, rows), np.linspace(0, 360, 2 * (rows - 1), endpoint=False)
    wavenumber = np.hypot(np.fft.fftfreq(rows)[:, None], np.fft.rfftfreq(len(lon))) * len(lon)
    noise = np.fft.rfft2(np.random.default_rng(0).normal(size=(rows, len(lon))))
    eddies = np.fft.irfft2(noise * np.maximum(wavenumber, 40) ** (-4 / 3)) * np.cos(np.radians(lat))[:, None]
    return xr.DataArray(height(lat[:, None], lon) + roughness * eddies / eddies.std(), [("lat", lat), ("lon", lon)])


def stations(count: int) -> xr.DataArray:
    random = np.random.default_rng(0)
    lat, lon = np.degrees(np.arcsin(random.uniform(-1, 1, count))), random.uniform(-180, 180, count)
    return xr.DataArray(height(lat, lon), {"lat": ("station", lat), "lon": ("station", lon)}, "station")


def interval_of(field: xr.DataArray) -> float:
    return float(field.max() - field.min()) / LEVELS


def whole_job(field: xr.DataArray, interval: float) -> None:
    chart = trace(field, interval)
    encode(chart.tracing.lines, lattice_step(chart.spacing, on_sphere=True))
    systems_of(chart)


def contourpy_alone(field: xr.DataArray, levels: np.ndarray) -> None:
    tracer = contourpy.contour_generator(field["lon"].values, field["lat"].values, field.values)
    tracer.multi_lines(levels)


def matplotlib_alone(axes: object, field: xr.DataArray, levels: np.ndarray) -> None:
    axes.tricontour(Triangulation(field["lon"].values, field["lat"].values), field.values, levels).remove()


def main() -> None:
    timed = partial(in_turn, clock=time.process_time if "--cpu" in sys.argv else time.perf_counter)

    def ours(field: xr.DataArray) -> partial[None]:
        return partial(whole_job, field, interval_of(field))

    for name, field in (("smooth", grid(721)), ("rough", grid(721, roughness=5))):
        chart = trace(field, interval_of(field))
        lines = chart.tracing.lines
        timed(ours(field), partial(contourpy_alone, field, np.unique(lines.levels))).show(
            f"721 x 1440, {name}, {len(lines)} lines, {len(lines.x)} points / contourpy", "at most 2.5"
        )
    network = stations(100_000)
    levels = np.unique(trace(network, interval_of(network)).tracing.lines.levels)
    peer = partial(matplotlib_alone, Figure().subplots(), network, levels)
    timed(ours(network), peer, rounds=5).show("100,000 stations / matplotlib", "at most 1.5")
    timed(ours(grid(721)), ours(grid(229))).show("721 x 1440 / 229 x 456", "at most 13")
    timed(ours(grid(2279)), ours(grid(721)), rounds=3).show("2279 x 4556 / 721 x 1440", "at most 13")
    timed(ours(network), ours(stations(10_000)), rounds=5).show("100,000 / 10,000 stations", "at most 13")


if __name__ == "__main__":
    main()
