"""The kind of model that maps settings to a dataset."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from blinova.namelist.case import Case
from blinova.namelist.declare import Group

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _nothing(result: xr.Dataset) -> dict[str, Any]:
    return {}


@dataclass(frozen=True, kw_only=True)
class Calculation:
    """The parts of a calculation. The runner makes `blinova run` and the Python function from them."""

    groups: tuple[type[Group], ...]
    """Its own group first. `&run` and `&constants` go without saying."""
    compute: Callable[[Case], xr.Dataset]
    """Gives `result.nc`, and writes nothing. Every variable has `long_name`, and `units` if it is a number."""
    headline: Callable[[xr.Dataset], list[str]]
    """The few lines that the command prints."""
    tables: Callable[[xr.Dataset], Mapping[str, pd.DataFrame]] = _nothing
    """Each is written as NAME.csv, without its index."""
    figures: Callable[[xr.Dataset], Mapping[str, "Figure"]] = _nothing
    """Each is written as figures/NAME.png, and shown in the report."""
    files: Callable[[xr.Dataset], Mapping[str, bytes]] = _nothing
    """Any other files, by name."""
