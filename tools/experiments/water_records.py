"""zonal_climate, bispectrum and runoff_frequency on real records. Needs BLINOVA_TEST_DATA."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

import blinova
from blinova.models.registry import find_calculation

RUNS = Path(__file__).parents[2] / "runs"


def run(model: str, file: str, **keys: None) -> xr.Dataset:
    given = {"file": Path(os.environ["BLINOVA_TEST_DATA"]).resolve() / file} | keys
    result = blinova.run(
        RUNS / f"{model.replace('_', '-')}.nml", overrides={f"{model}.{key}": value for key, value in given.items()}
    )
    print(f"\n{model} on {file}", *find_calculation(model).headline(result), sep="\n")
    return result


def main() -> None:
    climate = run("zonal_climate", "zonal-water-cycle.csv")[["precipitation", "measured_precipitation", "evaporation"]]
    for south, north in ((-90, -60), (-60, -35), (-35, -10), (-10, 2), (2, 10), (10, 35), (35, 60), (60, 90)):
        belt = climate.sel(lat=slice(south, north))
        means = belt.weighted(np.cos(np.radians(belt.lat))).mean()
        print(f"{south} to {north}:", ", ".join(f"{name} {value:.2f}" for name, value in means.items()))
    run("bispectrum", "tide-vlissingen-2009.csv", step_hours=None)
    floods = run("runoff_frequency", "annual-floods.csv")
    print("p by the optimum test:", floods.optimum_p.values.round(2), f"; mean correlation {floods.correlation:.2f}")


if __name__ == "__main__":
    main()
