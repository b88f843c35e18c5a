"""Write tests/stored/VERSION: a small file of each stored format, which every later release must open.

Run it once for a release that changes a format. The folders of earlier releases are never made again.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import blinova

FOLDER = Path(__file__).resolve().parent.parent / "tests/stored" / blinova.__version__
HEIGHTS, AIR = {"file": "sample:era5-2017", "member": 0}, {"file": "sample:gfs"}
ONE_LEVEL = {"levels": 500}
FORECASTS = {
    "barotropic": {"initial": HEIGHTS, "barotropic": {"truncation": 7}, "output": {"copies": ["grads", "records"]}},
    "barotropic-green": {"initial": HEIGHTS, "barotropic": {"method": "green", "spacing": 15}},
    "shallow_water": {"initial": {"case": "williamson_5"}, "shallow_water": {"truncation": 7}},
    "spectral": {
        "initial": AIR,
        "spectral": {"truncation": 5, "layers": 3, "physics": "full"},
        "output": ONE_LEVEL | {"mean_from_hours": 0},
    },
    "gridpoint": {
        "initial": AIR,
        "gridpoint": {"rows": 6, "columns": 12, "layers": 3},
        "nest": {"south": 22.5, "north": 67.5, "west": 0, "east": 120},
        "output": ONE_LEVEL,
    },
    "clouds": {"initial": AIR, "clouds": {"rows": 6, "columns": 6}, "spectral": {"truncation": 5, "layers": 4}},
}


def wave(times: pd.DatetimeIndex) -> xr.Dataset:
    """A wave that goes round in 20 days, and a little noise."""
    lat, lon, days = np.array([40.0, 50, 60]), np.arange(0.0, 360, 60), (times - pd.Timestamp("2000")).days.to_numpy()
    values = 100 * np.cos(np.radians(lon) - 2 * np.pi * days[:, None, None] / 20)
    values = 5500 + values + np.random.default_rng(0).normal(0, 1, (len(times), len(lat), len(lon)))
    return xr.Dataset({"zg": (("time", "lat", "lon"), values, {"units": "m"})}, {"time": times, "lat": lat, "lon": lon})


def main() -> None:
    if FOLDER.exists():
        sys.exit(f"{FOLDER} exists. If {blinova.__version__} is not yet released, remove it first.")
    for name, groups in FORECASTS.items():
        run = {"model": name.partition("-")[0], "hours": 6, "output_hours": 6}
        blinova.run({"run": run, **groups}, FOLDER / name, overrides={"output.report": False}).close()

    season = {"run": {"model": "barotropic", "hours": 12}, "initial": HEIGHTS, "barotropic": {"truncation": 7}}
    season |= {"hindcast": {"every_hours": 12, "last": "2017-01-01T12:00"}, "verify": {"regions": "nh"}}
    blinova.hindcast(season, FOLDER / "hindcast", overrides={"output.report": False, "hindcast.forecasts": "netcdf"})

    members = {"run": {"model": "barotropic", "hours": 6, "output_hours": 6}, "ensemble": {"members": 2}}
    members |= {"initial": {"file": HEIGHTS["file"]}, "barotropic": {"truncation": 5}}
    blinova.run(members, FOLDER / "ensemble", overrides={"output.report": False}).close()

    blinova.isolines("sample:era5-2017", 160, level=500, member=0).save(FOLDER / "heights.chain")

    keys = {"file": wave(pd.date_range("2000", "2004-12-31")), "lead_days": 5, "grouping": "year", "modes": 2}
    scratch = FOLDER / "eof_regression"
    keys["predictor_modes"] = 2
    # Only the predictor knows what comes: the field is noise, which the predictor has five days earlier.
    times = pd.date_range("2000", "2002-12-31")
    noise = wave(pd.to_datetime(np.random.default_rng(1).integers(20, size=len(times)), unit="D", origin="2000"))
    noise = noise.assign_coords(time=times)
    early = noise.assign_coords(time=times - pd.Timedelta(days=5)).rename(zg="leader").isel(lon=[0, 1, 2, 3])
    led = keys | {"file": noise, "predictor_file": early, "method": "published", "least_relaxation_days": 0}
    for name, own in {"fitted.nc": keys, "fitted-predictor.nc": led}.items():
        blinova.run({"run": {"model": "eof_regression"}, "eof_regression": own}, scratch).close()
        (scratch / "fitted.nc").rename(FOLDER / name)
        shutil.rmtree(scratch)

    keys = {"area": 40e6, "depth": 8}
    blinova.run({"run": {"model": "boat_pollution"}, "boat_pollution": keys}, scratch).close()
    (FOLDER / "calculation").mkdir()
    for name in ("result.nc", "settings.nml"):
        (scratch / name).rename(FOLDER / "calculation" / name)
    shutil.rmtree(scratch)


if __name__ == "__main__":
    main()
