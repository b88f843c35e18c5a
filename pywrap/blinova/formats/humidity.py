"""Specific humidity for the files that give only relative humidity."""

import numpy as np
import xarray as xr

from blinova.formats import cf


def specific_humidity(relative: xr.DataArray, temperature: xr.DataArray) -> xr.DataArray:
    """Saturation is over water above 0 °C, over ice below -23 °C, and mixed between, as ECMWF defines it."""
    warmth = temperature - 273.16
    over_water = 611.21 * np.exp(17.502 * warmth / (temperature - 32.19))
    over_ice = 611.21 * np.exp(22.587 * warmth / (temperature + 0.7))
    liquid = (1 + warmth / 23).clip(0, 1) ** 2
    vapour = relative.clip(min=0) / 100 * (liquid * over_water + (1 - liquid) * over_ice)
    share = (vapour / (100 * relative["plev"])).clip(max=1)
    humidity: xr.DataArray = (0.622 * share / (1 - 0.378 * share)).rename("hus")
    humidity.attrs = cf.attributes("hus")
    return humidity
