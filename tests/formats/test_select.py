import datetime

import numpy as np
import pytest
import xarray as xr

from blinova.errors import InputError
from blinova.formats import cf
from blinova.formats.fields import open_fields
from blinova.formats.select import has, parse_time, select


@pytest.mark.parametrize(
    "text",
    [
        "2021-02-14T06:00",
        "2021-2-14 6",
        "2021021406",
        "2021-02-14T09:00+03:00",
        "2021/02/14 06:00:00Z",
        datetime.datetime(2021, 2, 14, 6),
    ],
)
def test_spellings_of_a_time(text):
    assert parse_time(text) == np.datetime64("2021-02-14T06:00")


@pytest.mark.parametrize("text", ["", "today", "01/02/21", "2021-02-30", "2021-02-14T25", None])
def test_what_is_no_time(text):
    with pytest.raises(InputError, match="is not a time"):
        parse_time(text)


@pytest.mark.parametrize(
    ("variable", "choice", "message"),
    [
        ("zg", {"time": "2017-01-03"}, "no time 2017-01-03T00:00. The file has 4 times, from 2017-01-01T00:00 to"),
        ("zg", {"time": "2017-02-30"}, "no time 2017-02-30, which is no date"),
        ("zg", {"level": 300}, "no level 300 hPa of zg. The file has 850, 500 hPa"),
        ("zg", {"member": 10}, "no member 10. The file has 10, from 0 to 9"),
        ("ua", {}, r"no variable ua \(eastward wind\). The file has zg, ta"),
    ],
)
def test_errors_say_what_the_file_has(variable, choice, message):
    with pytest.raises(InputError, match=f"sample:era5-2017: {message}"):
        select(open_fields("sample:era5-2017"), variable, **choice)


def test_a_variable_may_be_asked_for_by_its_stored_name(clean):
    field = select(open_fields(clean.rename(zg="hgt")), "hgt", time="2021-02-28", level=850)
    np.testing.assert_array_equal(field, clean.zg[1, 1])


@pytest.mark.parametrize(("celsius", "saturation_pa"), [(20, 2339.0), (-40, 12.84)])  # over water, and over ice
def test_specific_humidity_comes_from_relative(celsius, saturation_pa, clean):
    fields = {"t": xr.full_like(clean.ta, 273.15 + celsius), "r": xr.full_like(clean.ta, 50).assign_attrs(units="%")}
    dataset = open_fields(xr.Dataset(fields))
    vapour = saturation_pa / 2
    assert has(dataset, "hus")
    np.testing.assert_allclose(select(dataset, "hus", level=850), 0.622 * vapour / (85000 - 0.378 * vapour), rtol=3e-3)


def test_what_we_write_is_described_and_reads_back(clean, same, tmp_path):
    cf.write_netcdf(clean.drop_attrs(), tmp_path / "ours.nc")
    with xr.open_dataset(tmp_path / "ours.nc") as written:
        assert (written.zg.standard_name, written.plev.units, written.lat.axis) == ("geopotential_height", "hPa", "Y")
    same(open_fields(tmp_path / "ours.nc"), clean, atol=0)


def test_the_values_of_our_own_results_are_not_judged(clean, tmp_path):
    deep = clean.assign(zg=clean.zg * 10).assign_attrs(blinova_version="0.1.0")
    cf.write_netcdf(deep, tmp_path / "result.nc")
    np.testing.assert_array_equal(open_fields(tmp_path).zg, deep.zg)
