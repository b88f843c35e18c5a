"""Dates and times in their usual spellings. A time with a zone is brought to UTC."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from blinova.formats.tables.cells import CellError, is_missing, quoted

_MONTHS = {
    name: number
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "янв фев мар апр мая июн июл авг сен окт ноя дек")
    for number, name in enumerate(names.split(), 1)
}
_CLOCK = (
    r"(?:(?:t|,?\s+)(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?P<half>[ap]m)?\s*(?:z|utc|gmt)?(?P<zone>[+-]\d\d(?::?\d\d)?)?)?"
)
_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})" + _CLOCK,
        r"(?P<first>\d{1,2})(?P<mark>[-/.])(?P<next>\d{1,2})[-/.](?P<year>\d{4})" + _CLOCK,
        r"(?P<day>\d{1,2})[-/.\s]*(?P<name>[^\W\d]{3,9})[-/.,\s]*(?P<year>\d{4})" + _CLOCK,
        r"(?P<name>[^\W\d]{3,9})\.?\s+(?P<day>\d{1,2}),?\s+(?P<year>\d{4})" + _CLOCK,
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?:[t\s]?(?P<hour>\d\d)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d))?)?z?)?",
        r"(?P<year>\d{4})[-/](?P<month>\d\d)",
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")

Parts = dict[str, str]


def parse_times(cells: Sequence[str], spelling: str = "") -> np.ndarray:
    """The times of a column, with NaT for gaps. `spelling` is the header's hint, such as dd/mm/yyyy."""
    if all(map(_ISO.fullmatch, cells)):
        times = pd.to_datetime(list(cells), format="ISO8601", errors="coerce")
        if not times.hasnans:
            return np.asarray(times.as_unit("us"))
    parts = [None if is_missing(cell) else _parts(row, cell) for row, cell in enumerate(cells)]
    is_day_first = _is_day_first(parts, cells, spelling.casefold())
    stamps = [_stamp(row, cells[row], each, is_day_first) for row, each in enumerate(parts)]
    return np.array(stamps, dtype="datetime64[us]")


def _parts(row: int, cell: str) -> Parts:
    for form in _FORMS if len(cell) < 60 else ():
        if match := form.fullmatch(cell.casefold()):
            return {name: text for name, text in match.groupdict().items() if text}
    raise CellError(row, f"is {quoted(cell)}, which is not a date with a four-digit year. Write it as 2021-02-14 06:00")


def _is_day_first(parts: Sequence[Parts | None], cells: Sequence[str], spelling: str) -> bool:
    open_rows = {row: each for row, each in enumerate(parts) if each and "first" in each}
    if hint := re.match(r"(d+|д+|day)\W?[mм]|(m+|month)\W?d", spelling):
        return bool(hint[1])
    if any(int(each["first"]) > 12 for each in open_rows.values()):
        return True
    if any(int(each["next"]) > 12 for each in open_rows.values()):
        return False
    for row, each in open_rows.items():
        if each["mark"] != "." and int(each["first"]) != int(each["next"]):
            remedy = "Add (dd/mm/yyyy) or (mm/dd/yyyy) to the column's name, or write dates as 2021-02-14"
            raise CellError(row, f"is {quoted(cells[row])}: is the day or the month first? {remedy}")
    return True


def _stamp(row: int, cell: str, parts: Parts | None, is_day_first: bool) -> np.datetime64:
    if parts is None:
        return np.datetime64("NaT", "us")
    try:
        if "first" in parts:
            day, month = (parts["first"], parts["next"])[:: 1 if is_day_first else -1]
        else:
            day, month = parts.get("day", "1"), parts.get("month") or str(_MONTHS[parts["name"][:3]])
        return np.datetime64(f"{parts['year']}-{month:0>2}-{day:0>2}", "us") + _time_of_day(parts)
    except (KeyError, ValueError):
        raise CellError(row, f"is {quoted(cell)}, and there is no such date or time. Correct it") from None


def _time_of_day(parts: Parts) -> np.timedelta64:
    hour, minute = int(parts.get("hour", 0)), int(parts.get("minute", 0))
    second = float(parts.get("second", "0").replace(",", "."))
    if minute > 59 or second >= 61 or hour * 60 + minute > 1440 or ("half" in parts and hour > 12):
        raise ValueError
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == "pm")
    zone = parts.get("zone", "+00").replace(":", "")
    minute -= int(zone[0] + "1") * (60 * int(zone[1:3]) + int(zone[3:] or 0))
    return np.timedelta64(round(1e6 * (3600 * hour + 60 * minute + second)), "us")
