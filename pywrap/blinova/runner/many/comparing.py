"""A sweep or a ladder from one start, or a sweep of a calculation: a run folder for each, and their results joined."""

import logging
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from blinova.formats.cf import write_netcdf
from blinova.formats.tables import csv_bytes
from blinova.grids.regrid import regrid
from blinova.models.groups import Output
from blinova.namelist.case import Case, located
from blinova.runner.calculating import calculate
from blinova.runner.cases import load_case
from blinova.runner.folder import RunFolder
from blinova.runner.many import scoring, subruns
from blinova.runner.many.configurations import configurations, omissions, with_anchored_sweep, write_settings
from blinova.runner.many.executor import Executor
from blinova.runner.many.groups import Sweep
from blinova.runner.many.jobs import notes_kept
from blinova.runner.many.parts import read_scores
from blinova.runner.many.rehearsal import rehearse, require_room
from blinova.runner.many.summary import Summary, compared, labelled
from blinova.runner.provenance import attributes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL_FILES = ("result.nc", "settings.nml", "scores.csv", "comparison.csv", "report.html")

log = logging.getLogger(__name__)


def comparison_in_folder(case: Case, folder: RunFolder, executor: Executor, threads: int | None) -> Summary:
    folder.require_free(USUAL_FILES)
    with located(case.places):
        case = with_anchored_sweep(case)
        rungs = configurations(case)
        names = {f"runs/{each.stem}": each.name for each in rungs}
        for each in rungs:
            folder.require_inputs_safe(each.case)
        if Output in case:
            resumed = [folder.path / place if folder.resume else None for place in names]
            require_room(sum(map(rehearse, [each.case for each in rungs], resumed)))
        else:
            with notes_kept([]):
                calculate(rungs[0].case, threads)  # to check its input before anything is written
    cases = {place: partial(load_case, each.case) for place, each in zip(names, rungs, strict=True)}
    with executor.connected(), folder:
        subruns.begin(folder, cases)
        settings = write_settings(case, rungs, folder)
        outcomes = subruns.run_each(cases, folder, executor, threads)
        failures = [f"{names[place]} failed: {each.failure}" for place, each in outcomes.items() if each.failure]
        done = {names[place]: place for place, each in outcomes.items() if not each.failure}
        if not done:
            return Summary([], failures)
        result = _joined({name: subruns.result_of(folder, place) for name, place in done.items()})
        write_netcdf(result.assign_attrs(attributes(case)), folder.claim("result.nc"))
        scores = _scores(done, folder) if Output in case else pd.DataFrame()
        lines, tables = _tables(result, scores, folder)
        lines = lines or [f"{name}: {line}" for name, place in done.items() for line in outcomes[place].value]
        if Output not in case or case[Output].report:
            from blinova.charts.report import page

            notes = [
                *failures,
                *omissions(case, rungs),
                *([] if len(scores) else lines),
                "Each has its own run folder, under runs/.",
            ]
            title = f"Sweep of {case[Sweep].key}" if Sweep in case else "Forecasts side by side"
            figures = _figures(case, result, scores)
            folder.write(page(title, lines=notes, tables=tables, figures=figures, settings=settings))
        return Summary(lines + omissions(case, rungs), failures, scores)


def _scores(done: Mapping[str, str], folder: RunFolder) -> pd.DataFrame:
    files = {name: folder.path / place / "scores.csv" for name, place in done.items()}
    tables = {name: read_scores(file) for name, file in files.items() if file.exists()}
    if not tables:
        return pd.DataFrame()
    folder.write({"scores.csv": csv_bytes(scores := labelled(tables))})
    return scores


def _tables(result: xr.Dataset, scores: pd.DataFrame, folder: RunFolder) -> tuple[list[str], dict[str, pd.DataFrame]]:
    if not scores.empty:
        return compared(scores, folder)
    single = [name for name, each in result.items() if each.dims == ("configuration",)]
    if not single:
        return [], {}
    table = result[single].reset_coords(drop=True).to_dataframe().reset_index()
    folder.write({"comparison.csv": csv_bytes(table)})
    return [], {"comparison": table}


def _figures(case: Case, result: xr.Dataset, scores: pd.DataFrame) -> dict[str, "Figure"]:
    from blinova.charts import many

    figures = {"comparison": None if scores.empty else many.side_by_side(scores)}
    if Output not in case:
        figures["comparison"] = many.swept_values(result, case[Sweep].key)
    elif (field := scoring.main_map(result)) is not None:
        last = field.isel(time=-1)
        last = last.mean("member", keep_attrs=True) if "member" in last.dims else last
        figures["at_the_end"] = many.final_maps({each["configuration"].item(): each for each in last})
    return {name: figure for name, figure in figures.items() if figure is not None}


def _joined(results: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """What the results share, along a first axis `configuration`. Forecasts come to the finest of their grids."""
    parts = _on_one_grid(list(results.values()))
    shared = [name for name in parts[0].data_vars if all(_fits(parts[0][name], part.get(name)) for part in parts)]
    if others := {str(name) for part in parts for name in part.data_vars if name not in shared}:
        log.info(f"Only the separate runs have {', '.join(sorted(others))}, which are not in all, or differ in shape.")
    parts = [part[shared] for part in parts]
    joined = xr.concat(parts, "configuration", data_vars="all", coords="minimal", compat="override", join="outer")
    return joined.assign_coords(configuration=("configuration", list(results), {"long_name": "Configuration"}))


def _on_one_grid(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    if not all({"time", "lat", "lon"} <= set(part.dims) for part in parts):
        return parts
    finest = max(parts, key=lambda part: part.sizes["lat"] * part.sizes["lon"])
    lat, lon = finest["lat"], finest["lon"]

    def moved(part: xr.Dataset) -> xr.Dataset:
        maps = {name: each for name, each in part.items() if {"lat", "lon"} <= set(each.dims)}
        rest = part.drop_dims(["lat", "lon"])
        return rest.assign({name: regrid(each, lat.to_numpy(), lon.to_numpy()) for name, each in maps.items()})

    return [part if part["lat"].equals(lat) and part["lon"].equals(lon) else moved(part) for part in parts]


def _fits(first: xr.DataArray, other: xr.DataArray | None) -> bool:
    """Whether two variables can be stacked. Times, levels and members that one lacks are left missing."""
    if other is None or other.dims != first.dims:
        return False
    free = [name for name in ("time", "plev", "member") if name in first.indexes and first.indexes[name].is_unique]
    first, other = (each.isel(dict.fromkeys(free, 0), drop=True) for each in (first, other))
    same = [name in other.coords and axis.variable.equals(other[name].variable) for name, axis in first.coords.items()]
    return first.shape == other.shape and all(same)
