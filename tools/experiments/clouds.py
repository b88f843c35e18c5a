"""Cloud forecasts for 24 h from the NCEP daily means of 1, 2 and 3 January 2022. Needs BLINOVA_TEST_DATA.

Each start fixes its own threshold, as that which makes 40% of it cloudy, the share in the paper's cases. The default
runs as a user would run it. The variants share one spectral forecast a day, as their flow_file. With arguments, only
the variants whose names hold one of them are run.
"""

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd

import blinova
from blinova.verification.contingency import Contingency

NAMELIST = Path(__file__).parents[2] / "runs" / "clouds-europe.nml"
FOLDER = Path(os.environ["BLINOVA_TEST_DATA"]) / "ncep-2022"
FILES = [str(FOLDER / f"{name}.nc") for name in ("hgt", "air", "uwnd", "vwnd", "shum")]
DAYS = ("2022-01-01", "2022-01-02", "2022-01-03")
COMMON = {"initial.file": FILES, "verify.file": FILES, "spectral.truncation": 42, "clouds.cloudy_share": 0.4}
PUBLISHED = {
    "wind": "geostrophic",
    "sides": "fixed",
    "ground_advection": "published",
    "vertical_diffusivity": 10,
    "fallout_hours": 0,
}
REGIONS = {"North America": (50, -100), "East Asia": (45, 135), "Southern Ocean": (-50, 90)}
VARIANTS = {
    "default": {},
    "Europe as published": PUBLISHED,
    "diffusivity 10": {"vertical_diffusivity": 10},
    "omega equation": {"vertical_motion": "omega_equation"},
    "no vertical motion": {"vertical_motion": "none"},
    **{
        name + suffix: {"centre_latitude": lat, "centre_longitude": lon, **keys}
        for name, (lat, lon) in REGIONS.items()
        for suffix, keys in (("", {}), (" as published", PUBLISHED))
    },
}


def spectral_flow(day: str, folder: Path) -> Path:
    case = {
        "run": {"model": "spectral", "output_hours": 3},
        "initial": {"file": FILES, "time": day},
        "spectral": {"humidity": True},
        "output": {"levels": [1000, 925, 850, 775, 700, 600, 500, 400, 300, 200], "report": False},
    }
    if not (folder / day).exists():
        blinova.run(case, folder / day)
    return folder / day / "result.nc"


def scores_of(name: str, day: str, folder: Path) -> pd.DataFrame:
    """The rows of cloud_scores.csv for all levels together."""
    overrides = COMMON | {f"clouds.{key}": value for key, value in VARIANTS[name].items()}
    if name != "default":
        overrides["clouds.flow_file"] = spectral_flow(day, folder)
    run = folder / f"{name} {day}"
    result = blinova.run(NAMELIST, run, overrides=overrides | {"initial.time": day, "output.report": False})
    return pd.read_csv(run / "cloud_scores.csv").query("level == 'all'").assign(threshold=result.cloud_threshold)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in (name for name in VARIANTS if any(word in name for word in sys.argv[1:] or [""])):
            print(name)
            for source, rows in pd.concat(scores_of(name, day, Path(folder)) for day in DAYS).groupby("source"):
                pooled = Contingency(*rows[["hits", "misses", "false_alarms", "correct_negatives"]].sum()).scores()
                shown = ", ".join(f"{score} {value:.3f}" for score, value in pooled.items())
                print(f"  {source:12}{shown}", rows[["bagrov", "threshold"]].round(2).to_dict("list"), flush=True)


if __name__ == "__main__":
    main()
