import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from blinova.errors import InputError
from blinova.formats.tables import Column, csv_bytes, read_table, row_fault

COLUMNS = [
    Column("time", "time"),
    Column("station", "text", aliases=("станция",)),
    Column("depth", aliases=("глубина",), unit="m", low=-10, high=5000),
]
CLEAN = "date,station,depth\n2020-01-13,Alpha,1.5\n2020-01-14,Beta,-2.25\n2020-02-01,Gamma,1234.5\n"


@pytest.fixture
def read(tmp_path):
    def call(content, columns=COLUMNS, **keywords):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, columns, **keywords)

    return call


def dated(*dates):
    return CLEAN.replace("2020-01-13", dates[0]).replace("2020-01-14", dates[1]).replace("2020-02-01", dates[2])


SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "decimal commas": SEMICOLONS,
    "decimal commas and blanks": SEMICOLONS.replace(";", " "),
    "thousands": SEMICOLONS.replace("1234", "1\xa0234"),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Windows-1251": SEMICOLONS.replace("date;station;depth", "Дата;Станция;Глубина, м").encode("cp1251"),
    "line ends": CLEAN.replace("\n", "\r\n\r\n"),
    "titles": 'The "deep lake, 2020\nStation,all\n# a note\n\n' + CLEAN,
    "a title that names a column": "Depth\n" + CLEAN,
    "long headers that hold the names": CLEAN.replace("\n", ",0\n").replace(
        "depth,0", "depth,Date and station of the depth"
    ),
    "a long comment": "# and so on\n" * 1000 + CLEAN,
    "header in a comment": "# survey\n# " + CLEAN,
    "group names": "when,where,what\n" + CLEAN,
    "row of units": CLEAN.replace("depth\n", "depth\n,,cm\n")
    .replace("1.5", "150")
    .replace("-2.25", "-225")
    .replace("1234.5", "123450"),
    "row of no units": CLEAN.replace("depth\n", "depth\n,,-\n"),
    "a unit given twice": CLEAN.replace("depth\n", "depth （m）\n,,m\n"),
    "capitals and a unit": CLEAN.replace("date,station,depth", "DATE , Station,Depth [m]"),
    "empty cells": CLEAN.replace("\n", ",\n") + ",,,\n",
    "totals": CLEAN + "Total,,1233.75\n",
    "two files joined": CLEAN.replace("2020-02", "date,station,depth\n2020-02"),
    "Fortran and typographic": CLEAN.replace("1.5", "0.15D1").replace("-2.25", "−2.25"),
    "day first": dated("13/01/2020", "14/01/2020", "01/02/2020"),
    "month first": dated("1/13/2020", "1/14/2020", "2/1/2020"),
    "month names": dated("13 Jan 2020", "14-JAN-2020", '"February 1, 2020"'),
    "digits": dated("20200113", "2020011400", "2020/2/1"),
    "zones and clocks": dated("2020-01-13T03:00+03:00", "2020-01-13 24:00", "2020-02-01 12:00 AM"),
    "year, month, day": dated("2020,1,13", "2020,1,14", "2020,2,1").replace("date", "year,month,day"),
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_as_people_save_it_reads_as_the_clean_one(read, form):
    table = read(SAME[form])
    assert list(table.time) == list(pd.to_datetime(["2020-01-13", "2020-01-14", "2020-02-01"]))
    assert list(table.station) == ["Alpha", "Beta", "Gamma"]
    assert list(table.depth) == pytest.approx([1.5, -2.25, 1234.5])


@pytest.mark.parametrize(
    "form",
    ["clean", "blanks", "decimal commas", "decimal commas and blanks", "titles", "header in a comment", "group names"],
)
def test_a_table_is_understood_without_declared_columns(read, form):
    table = read(SAME[form], ())
    assert list(table.columns) == ["date", "station", "depth"]
    assert table.date.iloc[2] == pd.Timestamp("2020-02-01")
    assert list(table.depth) == [1.5, -2.25, 1234.5]


REFUSED = {
    r"table.csv:3: depth is 'about 2', which is not a finite": CLEAN.replace("-2.25", "about 2"),
    r":3: depth is 'inf'": CLEAN.replace("-2.25", "inf"),
    r":3: depth is '1_0'": CLEAN.replace("-2.25", "1_0"),
    r":3: depth is -22.5, but must be at least -10": CLEAN.replace("-2.25", "-22.5"),
    r":3: depth has no value \('-9999' marks a gap": CLEAN.replace("-2.25", "-9999"),
    r":2: date is '03/01/2020': is the day or the month first": dated("03/01/2020", "04/01/2020", "01/02/2020"),
    r":4: date is '2020-02-30', and there is no such": CLEAN.replace("02-01", "02-30"),
    r":3: the header has 3 cells, but this row has 4": CLEAN.replace("2.25", "2,25"),
    r":4: the header has 3 cells, but this row has 2": CLEAN[:-8],
    r":3: a quote on this line is never closed": CLEAN.replace("Beta", '"Beta'),
    r":2: depth is '1,234', which may mean 1234 or 1.234": 'date,station,depth\n2020-01-13,Alpha,"1,234"\n',
    r":3: depth is '1.020', which may mean 1020 or 1.020.*dated 2020-01-14": (
        "date,station,depth\n2020-01-13,Alpha,980\n2020-01-14,Beta,1.020\n"
    ),
    r"no column 'depth'.*Its columns are 'date', 'station', 'deep'": CLEAN.replace("depth", "deep"),
    r"no line of column names": CLEAN.partition("\n")[2],
    r"'depth \(kg\)' is in 'kg', which cannot be turned into m": CLEAN.replace("depth", "depth (kg)"),
    r"both stand for depth": "date,station,depth,Depth\n2020-01-13,Alpha,1,2\n",
    r"a header but no rows": "date,station,depth\n",
    r":1: this line has over 200,000 characters": '{"a": 1},' * 30000,
    r"has 3,003 columns": CLEAN.replace("\n", ",x" * 3000 + "\n"),
    r"holds no table": "# nothing\n\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_named_with_its_line(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


@pytest.mark.parametrize(
    ("header", "unit", "expected"),
    [
        ("value (degF)", "degC", 10),
        ("value, °C", "K", 323.15),
        ("value_in", "mm", 1270),
        ("Value [1000 ft³/s]", "m3 s-1", 1415.8423296),
        ("value_mm_day", "m s-1", 0.05 / 86400),
        ("value km/h", "m s-1", 50 / 3.6),
        ("value (%)", "1", 0.5),
        ("value (g/cm^3)", "kg m-3", 50000),
        ("value (Mm³)", "m3", 5e7),
        ("value (mm3)", "m3", 5e-8),
        ("value (млн м3)", "m3", 5e7),
        ("value (ML/d)", "m3 s-1", 5e4 / 86400),
        ("value (acre-ft)", "m3", 61674.091877),
        ("value (fps)", "m s-1", 15.24),
        ("value (vol %)", "1", 0.5),
        ("value (mb)", "Pa", 5000),
        ("value (µg/l)", "kg m-3", 5e-5),
        ("value_kHz", "Hz", 5e4),
    ],
)
def test_units_are_converted(read, header, unit, expected):
    assert read(f"{header};x\n50;1\n", [Column("value", unit=unit)]).value.item() == pytest.approx(expected)


def test_a_header_settles_the_order_of_day_and_month(read):
    for header, date, month in [("date (mm/dd/yyyy)", "03/01/2020", 3), ("date", "03.01.2020", 1)]:
        assert read(f"{header}\n{date}\n", [Column("time", "time")]).time.item().month == month


@pytest.mark.parametrize(
    "text",
    [
        "date time level\n2009-01-01 06:30 5\n",
        "time level\n2009-01-01 06:30 5\n",
        "YYYY MM DD hh min level\n2009 1 1 6 30 5\n",
    ],
)
def test_a_clock_joins_its_date(read, text):
    table = read(text, [Column("time", "time"), Column("level")])
    assert (table.time.item(), table.level.item()) == (pd.Timestamp("2009-01-01 06:30"), 5)


def test_words_within_headers_are_not_taken_for_columns(read):
    columns = [Column(name, required=False) for name in ("day", "rain", "snow")]
    table = read("day,Upper rain gauge,Upper snow pillow\n1,2,3\n", columns, others=True)
    assert list(table.columns) == ["day", "Upper rain gauge", "Upper snow pillow"]


def test_a_row_that_starts_like_a_comment_is_reported(read, caplog):
    assert len(read(CLEAN.replace("2020-01-14", "#2020-01-14"))) == 2
    assert "table.csv:3: left out 1 rows" in caplog.text


def test_codes_are_gaps_unless_they_lie_among_the_values(read):
    columns = [Column("a", gaps=True), Column("b", gaps=True), Column("c", low=-60, gaps=True)]
    table = read("a,b,c\n-999,-999,-99.9\nn/a,-980,\n3,-1010,3\n", columns)
    np.testing.assert_array_equal(table, [[np.nan, -999, np.nan], [np.nan, -980, np.nan], [3, -1010, 3]])


def test_a_second_reading_keeps_the_lines_of_the_file(read):
    table = read_table(read("# note\n" + CLEAN, ()), COLUMNS)
    assert str(row_fault(table, table.index[1], "odd")).endswith("table.csv:4: odd.")


def test_tables_in_memory_meet_the_same_checks():
    times = pd.to_datetime(["2020-01-13", "2020-01-14"])
    dataset = xr.Dataset({"depth": ("time", [150.0, 1 / 3], {"units": "cm"})}, {"time": times})
    table = read_table(dataset, COLUMNS[::2])
    assert list(table.time) == list(times)
    assert list(table.depth) == pytest.approx([1.5, 1 / 300], rel=1e-15)
    with pytest.raises(InputError, match="Row 1 of the table: depth is -20"):
        read_table(pd.DataFrame({"depth": [1, -20]}, index=times), COLUMNS[::2])


@given(
    st.lists(st.sampled_from([*'\n\n,;\t "#.-/:()0123e', "depth", "date", "station", "2020-01-13"]), max_size=40).map(
        "".join
    )
)
def test_any_text_gives_a_table_or_a_message(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    for content, columns in [(text, ()), ("date,station,depth\n" + text, COLUMNS)]:
        path.write_text(content)
        try:
            assert len(read_table(path, columns))
        except InputError as error:
            assert str(path) in str(error)  # noqa: PT017


def test_written_text_is_never_a_formula_and_numbers_keep_their_digits():
    frame = pd.DataFrame({"=name": ["=1+1", "plain", "@x"], "value": [-1 / 3, 2.0, np.nan]})
    back = pd.read_csv(io.BytesIO(csv_bytes(frame)))
    assert list(back["'=name"]) == ["'=1+1", "plain", "'@x"]
    assert back.value[0] == pytest.approx(-1 / 3, rel=1e-15)


@pytest.mark.parametrize("cells", [["1.020", "2"], ["1.020", "980", "1.5"], ["1.0200", "980"]])
def test_a_point_is_decimal_where_nothing_casts_doubt_on_it(cells):
    assert read_table(pd.DataFrame({"depth": cells}), COLUMNS[2:]).depth.iloc[0] == 1.02


@pytest.mark.parametrize(
    "table",
    [
        {"time (min)": [0, 90]},
        {"time": ["0:00", "01:30:00"]},
        {"date": ["2021-02-14 23:00", "2021-02-15 00:30"]},
        {"date": ["14.02.2021", "15.02.2021"], "time": ["23:00", "00:30"]},
    ],
)
def test_elapsed_time_comes_from_numbers_clocks_or_dates(table):
    assert list(read_table(pd.DataFrame(table), [Column("hours", "elapsed", ("time",), "h")]).hours) == [0, 1.5]


def test_a_distinct_column_refuses_a_repeat():
    with pytest.raises(InputError, match=r"Row 2 .*'1' is given twice"):
        read_table(pd.DataFrame({"lat": ["1.0", "2", "1"]}), [Column("lat", distinct=True)])


def test_values_that_would_underflow_are_zero():
    assert list(read_table(pd.DataFrame({"depth": [1e-200, 1e-20]}), COLUMNS[2:]).depth) == [0, 1e-20]
