"""Finding the column, or the several, that stand for a declared one."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from blinova.errors import InputError
from blinova.formats.tables.cells import quoted
from blinova.formats.tables.columns import Column, plain
from blinova.formats.tables.layout import Layout

_DATE_OR_CLOCK = re.compile(r"\d:\d\d|\d[-/.]\w+[-/.]\d")
CLOCK = re.compile(r"\d{1,2}(:\d\d.*)?")
_CALENDAR = (("year", "yyyy", "yr", "год"), ("month", "mm", "mo", "месяц"), ("day", "dd", "dy", "день"))
_CLOCKS = (("time", "hour", "hh", "hr", "время", "час"), ("minute", "min", "mn"))

_Found: TypeAlias = tuple[str, str, Sequence[str]]
"""A column's header, unit and cells."""


class Headers:
    """The columns of one table. `unused` has the headers that nothing has taken yet, by their place."""

    def __init__(self, layout: Layout, name: str) -> None:
        self.layout, self.name = layout, name
        self.unused = dict(enumerate(layout.headers))

    def has_numbers(self, column: Column) -> bool:
        firsts = [self.layout.columns[place][:1] for place, header in self.unused.items() if column.match(header)]
        return any(not _DATE_OR_CLOCK.search("".join(first)) for first in firsts)

    def take(self, column: Column) -> _Found | None:
        """What stands for a column; no other column can then take it."""
        matches = sorted((match, place) for place, header in self.unused.items() if (match := column.match(header)))
        if not matches:
            return None
        (rank, unit), place = matches[0]
        if len(matches) > 1 and matches[1][0][0] == rank:
            both = f"{quoted(self.unused[place])} and {quoted(self.unused[matches[1][1]])}"
            raise InputError(f"{self.name}: the columns {both} both stand for {column.name}. Rename or remove one.")
        return self.unused.pop(place), unit, self.layout.columns[place]

    def take_time(self, column: Column) -> _Found | None:
        """A time may be spread over columns: the date, or year, month and day; then the clock, or hour and minute."""
        unused = dict(self.unused)
        clock = self._take_clock()
        parts = [Column(names[0], aliases=names) for names in _CALENDAR]
        if all(any(map(part.match, self.unused.values())) for part in parts) and not any(
            column.match(header) and not any(part.match(header) for part in parts) for header in self.unused.values()
        ):
            pieces = [[cell.removesuffix(".0") for cell in taken[2]] for taken in map(self.take, parts) if taken]
            found: _Found | None = "the date", "", ["-".join(date) for date in zip(*pieces, strict=True)]
        else:
            found = self.take(column)
        if found is None:
            self.unused = unused  # a clock without a date is left for another column
        if found is None or clock is None or any(":" in cell for cell in found[2][:1]):
            return found
        return found[0], found[1], [f"{date} {time}".strip() for date, time in zip(found[2], clock, strict=True)]

    def _take_clock(self) -> Sequence[str] | None:
        pieces = []
        for names in _CLOCKS:
            for place, header in list(self.unused.items()):
                cells = self.layout.columns[place]
                if plain(header.partition("(")[0]) in names and cells and CLOCK.fullmatch(cells[0]):
                    pieces.append([cell.zfill(2) for cell in cells])
                    del self.unused[place]
                    break
            if not pieces:
                return None
            if "max" in map(plain, self.layout.headers):  # then "min" is no minute
                break
        return [":".join(clock) for clock in zip(*pieces, strict=True)]

    def absence(self, column: Column) -> InputError:
        headers = [header for header in self.layout.headers if header]
        shown = ", ".join(map(quoted, headers[:12])) + (", ..." if len(headers) > 12 else "")
        has = "It has no line of column names" if headers[:1] == ["column_1"] else f"Its columns are {shown}"
        names = " or ".join(f"'{name}'" for name in list(dict.fromkeys(column.names))[:3])
        unit = f", with any unit but {column.unit} in brackets" if column.unit else ""
        return InputError(f"{self.name}: the table has no column {names}. {has}. Name the column so{unit}.")
