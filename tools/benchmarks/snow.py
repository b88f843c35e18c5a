"""A winter of snow on a million cells against one on a quarter of a million, in time and in memory."""

import logging
import resource
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from timing import in_turn

import blinova

DATA = Path(__file__).parents[2] / "runs" / "data"


def winter(side: int, step: str = "ten_day") -> None:
    axis = np.linspace(0, 1e5, side)
    terrain = xr.DataArray(2500 + 1500 * np.outer(np.sin(axis / 9e3), np.cos(axis / 7e3)), {"y": axis, "x": axis})
    blinova.snow(DATA / "snow-record.csv", stations=DATA / "snow-stations.csv", terrain=terrain, step=step)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if sys.argv[1:]:
        winter(int(sys.argv[1]))
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        print(f"{int(sys.argv[1]) ** 2:>9,} cells: {megabytes:.0f} MB at most")
    else:
        for side in (10, 500, 1000):
            subprocess.run([sys.executable, __file__, str(side)], check=True)
        timing = in_turn(partial(winter, 1000), partial(winter, 500), rounds=3)
        timing.show("ten-day steps: 1,000,000 cells / 250,000 cells", "linear is 4")
