"""Write runs/data/synthetic-heights.nc: invented 500 hPa heights over the Atlantic, for runs/eof-regression.nml.

Three waves drift east and forget their past within a week or two. As in Repinskaya's archive, there is a chart every
third day from February to May of 14 years.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

WAVES = [(90.0, 3, 24.0, 12.0), (60.0, 5, 14.0, 8.0), (40.0, 8, 8.0, 4.0)]
"""Amplitude in m, zonal wavenumber, period in days and memory in days."""

random = np.random.default_rng(1980)
time = pd.date_range("1960-01-01", "1973-12-31", freq="3D")
lat, lon = np.arange(30.0, 71, 8), np.arange(-70.0, 11, 10)
season = np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 25) / 365.25)[:, None, None]
height = 5480 - 11 * (lat[:, None] - 50) - 110 * season + random.normal(0, 12, (time.size, lat.size, lon.size))
for number, (amplitude, wavenumber, period, memory) in enumerate(WAVES):
    step = np.exp(-3 / memory - 6j * np.pi / period)
    kicks = random.normal(size=(time.size, 2)) @ [1, 1j] * np.sqrt(1 - abs(step) ** 2)
    across = np.sin((1 + number % 2) * np.pi * (lat[:, None] - 22) / 56)
    pattern = amplitude * across * np.exp(1j * wavenumber * np.radians(lon))
    height += (lfilter([1], [1, -step], kicks)[:, None, None] * pattern).real
field = xr.DataArray(height, {"time": time, "lat": lat, "lon": lon}, name="zg", attrs={"units": "m"})
field = field.sel(time=time.month.isin([2, 3, 4, 5])).assign_coords(plev=((), 500.0, {"units": "hPa"}))
field.to_dataset().assign_attrs(title="Synthetic heights: no observations").to_netcdf(
    Path(__file__).parent.parent / "runs/data/synthetic-heights.nc",
    engine="scipy",
    encoding={"zg": {"dtype": "int16", "scale_factor": 1.0, "_FillValue": -1}},
)
