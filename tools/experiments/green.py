"""The figures of docs/models/barotropic-green.md: errors on Blinova's wave, its picture, and scores on analyses."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import blinova
from blinova.charts.images import png_bytes
from blinova.charts.style import new_figure

ROOT = Path(__file__).resolve().parents[2]
ROTATION, DAY = 7.292e-5, 86400
SCHEMES = [("green_1958", 5.0), ("green", 5.0), ("green", 2.5), ("green", 1.25), ("green", 0.625)]
LEADS = [24, 48, 72]


def wave_errors(method: str, spacing: float) -> Any:
    """Each day's RMS error north of 10°N, over the RMS of the wave."""
    overrides = {"barotropic.method": method, "barotropic.spacing": spacing}
    psi = blinova.run(ROOT / "runs/green-wave.nml", overrides=overrides).streamfunction.squeeze().sel(lat=slice(10, 90))
    start = np.fft.rfft(psi[0].to_numpy())
    speed = ROTATION / 24 - 2 * (ROTATION / 24 + ROTATION) / (11 * 12)
    turns = np.exp(-1j * np.arange(start.shape[-1]) * speed * DAY * np.arange(len(psi))[:, None, None])
    weights = np.cos(np.radians(psi.lat))
    errors = ((psi - np.fft.irfft(start * turns)) ** 2).weighted(weights).mean(["lat", "lon"])
    return np.sqrt(errors / psi[0].var("lon").weighted(weights).mean()).to_numpy()


def show_wave() -> None:
    figure, axes = new_figure(size=(7, 3.8))
    for method, spacing in SCHEMES:
        errors = wave_errors(method, spacing)
        print(f"{method} at {spacing}°, days 1, 3 and 10:", " ".join(f"{errors[day]:.3g}" for day in (1, 3, 10)))
        axes.semilogy(range(1, errors.size), errors[1:], marker=".", label=f"{method}, {spacing:g}°")
    axes.set(xlabel="Day", ylabel="RMS error / RMS of the wave", title="Blinova's exact wave, n = 11, m = 6")
    figure.legend(loc="outside right center", frameon=False)
    (ROOT / "docs/figures/barotropic-green.png").write_bytes(png_bytes(figure))


def show_scores(label: str, namelist: str, starts: list[dict[str, Any]], analysis: Any, **keys: Any) -> None:
    errors = []
    for start in starts:
        overrides = start | {f"barotropic.{key}": value for key, value in keys.items()}
        scores = blinova.verify(blinova.run(ROOT / "runs" / namelist, overrides=overrides), analysis)
        chosen = scores.query("variable == 'zg' and region == 'nh' and score == 'rmse' and lead_hours in @LEADS")
        errors.append(chosen.pivot(index="source", columns="lead_hours", values="value"))
    print(f"\n{label}, {namelist} {keys or ''}, {len(starts)} starts\n{(sum(errors) / len(errors)).round(1)}")


def gfs_starts(path: Path) -> list[dict[str, Any]]:
    """Every fifth time that can be verified at all leads."""
    times = blinova.open_fields(path)["time"].to_numpy()
    usable = [time for time in times if all(time + np.timedelta64(lead, "h") in times for lead in LEADS)]
    return [{"initial.file": str(path), "initial.time": time, "run.hours": 72} for time in usable[::5]]


if __name__ == "__main__":
    show_wave()
    demo: xr.Dataset = blinova.open_fields("sample:era5-2017").sel(member=0)
    trials = [("ERA5", [{"initial.member": 0}], demo)]
    if folder := os.environ.get("BLINOVA_TEST_DATA"):
        gfs = Path(folder).resolve() / "gfs-z500-2021.nc"
        trials.append(("GFS", gfs_starts(gfs), blinova.open_fields(gfs)))
    for name, cases, truth in trials:
        show_scores(name, "green.nml", cases, truth)
        show_scores(name, "green-1958.nml", cases, truth)
        show_scores(name, "green-1958.nml", cases, truth, deformation_radius=1000)
