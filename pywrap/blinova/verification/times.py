"""Times, matched as they are written."""

from typing import Any

import numpy as np
import xarray as xr

from blinova.formats.times import Times, time_text


def to_seconds(times: Any) -> Times:
    """A flat array of the times, each to the nearest second."""
    return np.asarray(np.ravel(times).astype("datetime64[ms]") + np.timedelta64(500, "ms"), "datetime64[s]")


def start_of(forecast: xr.Dataset) -> np.datetime64:
    """The `init_time` of a forecast with one start, or else its first time."""
    return np.datetime64(to_seconds(forecast["init_time" if "init_time" in forecast.coords else "time"])[0])


def lead_hours(forecast: xr.Dataset) -> list[float]:
    return list(((to_seconds(forecast["time"]) - start_of(forecast)) / np.timedelta64(1, "h")).tolist())


def span(dataset: xr.Dataset) -> str:
    """The times of a dataset in words, for messages."""
    times = to_seconds(dataset["time"])
    many = f"{times.size} times from {time_text(times[0])} to" if times.size > 1 else "only"
    return f"{many} {time_text(times[-1])}"
