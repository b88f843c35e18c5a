"""Running a case of either kind."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from blinova.errors import InputError
from blinova.formats.series import open_result
from blinova.models import registry
from blinova.models.groups import Choice
from blinova.namelist.case import Case
from blinova.runner.calculating import calculate, calculate_in_folder
from blinova.runner.cases import CaseLike, load_case
from blinova.runner.folder import RunFolder
from blinova.runner.forecasting import forecast_in_folder, forecast_in_memory


def run(
    case: CaseLike,
    folder: str | os.PathLike[str] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> xr.Dataset:
    """Run a model and return its result.

    `case` is the path of a namelist, or a dictionary of groups such as `{"run": {"model": "barotropic"}, ...}`.
    `overrides` maps "group.key" to a value. An input may be an xarray or pandas object in place of a file's name.
    With a `folder`, the run writes there all that `blinova run` does, and the result is read from it as needed.
    """
    loaded = load_case(case, overrides)
    if folder is not None:
        run_in_folder(loaded, RunFolder(Path(folder), resume=resume, overwrite=overwrite), threads)
        return open_result(Path(folder) / "result.nc")
    if resume:
        raise InputError("A run can resume only from a folder. Name it.")
    return (forecast_in_memory if loaded[Choice].model in registry.FORECASTS else calculate)(loaded, threads)


def run_in_folder(case: Case, folder: RunFolder, threads: int | None = None) -> list[str]:
    """Returns the lines to print."""
    folder.require_inputs_safe(case)
    if case[Choice].model in registry.FORECASTS:
        return forecast_in_folder(case, folder, threads)
    if folder.resume:
        raise InputError(f"'{case[Choice].model}' makes no checkpoints, so it cannot resume. Use --overwrite.")
    return calculate_in_folder(case, folder, threads)
