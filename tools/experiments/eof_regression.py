"""The skill of eof_regression over Europe. BLINOVA_TEST_DATA names the folder of the two archives."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

import blinova
from blinova.verification.bootstrap import block_bootstrap

DATA = Path(os.environ["BLINOVA_TEST_DATA"])
NAMELIST = Path(__file__).parents[2] / "runs/eof-regression.nml"
HEIGHT = {"file": DATA / "z500-europe-daily-2000-2010.nc"}
BOTH = HEIGHT | {"predictor_file": DATA / "slp-atlantic-daily-2001-2010.nc"}


def scores(**keys: Any) -> xr.Dataset:
    result = blinova.run(NAMELIST, overrides={f"eof_regression.{key}": value for key, value in keys.items()})
    return result[["rmse", "anomaly_relative_error", "anomaly_sign_agreement", "acc"]]


def show(title: str, found: xr.Dataset) -> None:
    print(title)
    for days in found["lead_days"].to_numpy():
        at = found.sel(lead_days=days)
        forecast, persistence, normal = at["rmse"].mean("init_time").to_numpy()
        low, high = block_bootstrap(at["rmse"].sel(source="climatology") - at["rmse"].sel(source="forecast"))
        _, delta, rho, r = at.sel(source="forecast").mean().to_dataarray().to_numpy()
        print(
            f"  {days:g} d, {int(at['rmse'][0].count())} starts: RMSE {forecast:.1f}, persistence {persistence:.1f}, "
            f"normal {normal:.1f}; gain on the normal {low:.1f} to {high:.1f}; δ {delta:.2f}, ρ {rho:.2f}, r {r:.2f}"
        )


show("Defaults, 2009-10 withheld", scores(**BOTH))
show("Without the pressure", scores(**HEIGHT))
show("As published", scores(**BOTH, method="published"))
show(
    "Each year withheld in turn", xr.concat([scores(**BOTH, withheld_years=y) for y in range(2001, 2011)], "init_time")
)
