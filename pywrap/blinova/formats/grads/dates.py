"""The dates of GrADS: the time axis, and their places in file names."""

import re

import numpy as np

from blinova.formats.times import MONTHS, Times, decode_times

_START = re.compile(r"(?:(\d{1,2})(?::(\d\d))?z)?(\d{1,2})?([a-z]{3})(\d{1,4})")
_STEPS = {"mn": "minutes", "hr": "hours", "dy": "days", "mo": "months", "yr": "years"}


def time_axis(count: int, start: str, step: str, calendar: str) -> Times:
    """From the words of `TDEF count LINEAR start step`. Raises ValueError."""
    date, increment = _START.fullmatch(start.lower()), re.fullmatch(r"(\d{1,9})(mn|hr|dy|mo|yr)\w*", step.lower())
    if not date or date[4] not in MONTHS:
        raise ValueError(f"'{start}' is no date of the form 00Z02JAN1987")
    if not increment or (count > 1 and int(increment[1]) == 0):
        raise ValueError(f"'{step}' is no time step of the form 30mn, 6hr, 1dy, 1mo or 1yr")
    year = int(date[5])
    if len(date[5]) <= 2:
        year += 2000 if year < 50 else 1900
    origin = f"{year:04}-{MONTHS.index(date[4]) + 1}-{date[3] or 1} {date[1] or 0}:{date[2] or 0}"
    attrs = {"units": f"{_STEPS[increment[2]]} since {origin}", "calendar": calendar}
    times = decode_times(np.arange(count) * int(increment[1]), attrs)
    if np.isnat(times).any() or times[-1] >= np.datetime64("10000"):
        raise ValueError("the times run beyond the year 9999")
    return times


def date_text(time: np.datetime64) -> str:
    return substituted("%h2:%n2Z%d2%mc%y4", time, time).upper()


def substituted(template: str, time: np.datetime64, start: np.datetime64) -> str:
    """A file name with the codes of one time filled in. Raises ValueError for a code that is not known."""
    hours = int((time - start) // np.timedelta64(1, "h"))
    codes = _codes(time) | {f"i{code}": text for code, text in _codes(start).items()}
    codes |= {"f2": f"{hours:02}", "f3": f"{hours:03}"}

    def filled(match: re.Match[str]) -> str:
        if match[1] not in codes:
            raise ValueError(f"the template code %{match[1]} is not read")
        return codes[match[1]]

    return re.sub(r"%(i?\w\w)", filled, template)


def _codes(time: np.datetime64) -> dict[str, str]:
    year, month, day, hour, minute = re.split("[-T:]", str(time.astype("datetime64[m]")))
    day_of_year = (time.astype("datetime64[D]") - time.astype("datetime64[Y]")).astype(int) + 1
    padded = {
        "y4": year,
        "y2": year[2:],
        "x3": year[:3],
        "x1": year[2],
        "m2": month,
        "d2": day,
        "h2": hour,
        "n2": minute,
    }
    plain = {"m1": str(int(month)), "d1": str(int(day)), "h1": str(int(hour))}
    return padded | plain | {"mc": MONTHS[int(month) - 1], "h3": f"0{hour}", "j3": f"{day_of_year:03}"}
