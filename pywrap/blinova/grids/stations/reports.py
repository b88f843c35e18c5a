"""A table of station reports as a dataset in the one form, with the dimension `station`."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from blinova.errors import InputError
from blinova.formats import names
from blinova.formats.detect import head_of, holds
from blinova.formats.fields import open_fields
from blinova.formats.paths import expand
from blinova.formats.select import source_of
from blinova.formats.tables import Column, read_table
from blinova.namelist.declare import Source
from blinova.namelist.text import decode

Data = TypeVar("Data", xr.Dataset, xr.DataArray)

MOST_CELLS = 50_000_000
_UNPLACED = "%s: %d reports have no usable place, and are left out."
_TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".txt")
_PLACES = re.compile(r"\b(lat|latitude|x|easting|широта)(\b|_)", re.IGNORECASE)
_LEVEL_NAMES = ("plev", "level", "lev", "pressure", "pressure_level", "p")
_LEVELS = (1000, 975, 950, 925, 900, 850, 800, 750, 700, 600, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30, 20, 10)
_LONGITUDES = ("longitude", "long", "lng", "долгота")
_COLUMNS = (
    Column("lat", aliases=("latitude", "широта"), unit="deg", low=-90, high=90, required=False, gaps=True),
    Column("lon", aliases=_LONGITUDES, unit="deg", low=-360, high=360, required=False, gaps=True),
    Column("x", aliases=("easting",), required=False, gaps=True),
    Column("y", aliases=("northing",), required=False, gaps=True),
    Column("station", "text", names.STATION_NAMES, required=False, gaps=True),
    Column("time", "time", required=False),
)


def is_table(sources: Source) -> bool:
    """Whether the sources are tables, and not fields."""
    listed = sources if isinstance(sources, list | tuple) else [sources]
    if any(isinstance(source, xr.Dataset | xr.DataArray) for source in listed):
        return False
    return any(isinstance(source, pd.DataFrame) for source in listed) or all(map(_holds_table, expand(listed)))


def _holds_table(path: Path) -> bool:
    if path.suffix.lower() in _TABLE_ENDINGS:
        return holds(path, "text", "binary")
    return holds(path, "text") and bool(_PLACES.search(decode(head_of(path, path.name), path.name)[:4096]))


def open_any(sources: Source) -> xr.Dataset:
    """Fields, or tables of reports."""
    sources = list(sources) if isinstance(sources, Iterator) else sources
    return open_reports(sources) if is_table(sources) else open_fields(sources)


def open_reports(sources: Source) -> xr.Dataset:
    """Each column of numbers is a variable, named and converted as a field of that name would be.

    A column of times, taken to the nearest hour, or of standard pressure levels, becomes an axis. Places are lat and
    lon; a table with x and y instead lies on a plane, and keeps its names and units.
    """
    table, places = _read(sources)
    source, units = table.attrs["source"], table.attrs["units"]
    if unplaced := table[places].isna().any(axis=1).sum():
        logging.getLogger(__name__).warning(_UNPLACED, source, unplaced)
        table = table.dropna(subset=places)
    axes = _axes(table)
    skipped = {*places, *axes, *(column.name for column in _COLUMNS)}
    numbers = [str(name) for name in table.select_dtypes("number") if name not in skipped and table[name].notna().any()]
    if not numbers:
        raise InputError(f"{source}: no column besides the places holds only numbers. Add the values, or mend them.")
    station, coords = _stations(table, places, [values for _, values in axes.values()])
    indices = [station]
    for axis, values in reversed(axes.values()):
        coords[axis], index = np.unique(values, return_inverse=True)
        indices.insert(0, index)
    dims, shape = (*(axis for axis, _ in axes.values()), "station"), [index.max() + 1 for index in indices]
    if np.prod(shape, dtype=float) * len(numbers) > MOST_CELLS:
        raise InputError(f"{source}: it has too many stations and times to hold at once. Split it by time.")
    reports = xr.Dataset(coords=coords, attrs={"source": source})
    for header in numbers:
        values = np.full(shape, np.nan)
        values[tuple(indices)] = table[header]
        name = _stem(header, units.get(header, ""))
        attrs = {"header": header} | ({"units": units[header]} if units.get(header) else {})
        reports[header if name in reports.variables else name] = (dims, values, attrs)
    if "plev" in reports.coords:
        reports["plev"].attrs["units"] = "hPa"
    return open_fields(reports).assign_attrs(source=source) if "lat" in places else reports


def placed(reports: Data) -> Data:
    """The reports that are somewhere on Earth."""
    if "lat" not in reports.coords:
        return reports
    is_placed = (np.abs(reports["lat"].values) <= 90) & (np.abs(reports["lon"].values) <= 360)
    if not is_placed.all():
        logging.getLogger(__name__).warning(_UNPLACED, source_of(reports), (~is_placed).sum())
    return reports.isel(station=is_placed)


def latest(chart: xr.DataArray) -> xr.DataArray:
    """The reports that have a value; where each has a time of its own, only the last from each place."""
    chart = chart[np.isfinite(chart.values)]
    if "report_time" not in chart.coords:
        return chart
    table = pd.DataFrame({name: chart[name].values for name in ("lat", "lon", "report_time")})
    last = table.sort_values("report_time", kind="stable").drop_duplicates(["lat", "lon"], keep="last")
    return chart[np.sort(last.index)]


def _read(sources: Source) -> tuple[pd.DataFrame, list[str]]:
    listed = [
        each
        for source in (sources if isinstance(sources, list | tuple) else [sources])
        for each in (expand(source) if re.search(r"[*?\[]", source if isinstance(source, str) else "") else [source])
    ]
    tables = [_with_clean_numbers(read_table(source, _COLUMNS, others=True)) for source in listed]
    table = pd.concat(tables, ignore_index=True)
    table.attrs = tables[0].attrs
    if any(each.attrs["units"] != table.attrs["units"] for each in tables):
        raise InputError(f"{table.attrs['source']}: the tables have different columns. Give them the same header.")
    for places in (["lat", "lon"], ["y", "x"]):
        if set(places) <= set(table.columns):
            return table, places
    raise InputError(f"{table.attrs['source']}: the table has no columns lat and lon, nor x and y. Name them so.")


def _with_clean_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """A column of numbers with a stray word in it is a fault, and must not pass as text."""
    for header in map(
        str, table.select_dtypes(exclude=["number", "datetime"]).columns.drop("station", errors="ignore")
    ):
        if table[header].str.match(r"[-+]?\.?\d").mean() > 0.5:
            try:
                read_table(table[[header]], [Column(header, gaps=True)])
            except InputError as error:
                is_known = names.recognise(_stem(header, table.attrs["units"][header]), {}, layered=False)[0]
                if is_known or table.select_dtypes("number").columns.isin(["lat", "lon", "x", "y"]).all():
                    raise
                logging.getLogger(__name__).warning("%s That column is left out.", error)
    return table


def _axes(table: pd.DataFrame) -> dict[str, tuple[str, Any]]:
    """The name and the values of each axis, by its column."""
    axes: dict[str, tuple[str, Any]] = {}
    if "time" in table:
        axes["time"] = "time", (table["time"] + pd.Timedelta(minutes=30)).dt.floor("h").to_numpy()
    for header in map(str, table.select_dtypes("number")):
        if _stem(header, table.attrs["units"].get(header, "")).lower().replace(" ", "_") in _LEVEL_NAMES:
            for levels in (table[header], table[header] / 100):
                if levels.isin(_LEVELS).all():
                    return axes | {header: ("plev", levels.to_numpy())}
    return axes


def _stations(table: pd.DataFrame, places: list[str], moments: list[Any]) -> tuple[Any, dict[str, Any]]:
    """The station of each row, and the stations' coordinates. One that reports twice at once counts as two."""
    keys = table[places].assign(station=table.get("station", ""))
    keys["repeat"] = keys.groupby([*keys.columns, *moments]).cumcount()
    distinct = keys.drop_duplicates()
    coords = {name: ("station", distinct[name].to_numpy()) for name in places}
    coords["station_name"] = ("station", distinct["station"].to_numpy(dtype=object))
    return keys.groupby(list(keys.columns), sort=False).ngroup().to_numpy(), coords


def _stem(header: str, unit: str) -> str:
    """The header without its unit, as "z500" of "z500_m"; "Z 500" is joined if that makes it known."""
    stem = re.sub(rf"[\s_,/]*[(\[]?\s*{re.escape(unit)}\s*[)\]]?$", "", header) if unit else header
    joined = re.sub(r"\s+", "_", stem)
    return joined if names.recognise(joined, {}, layered=False)[0] else stem or header
