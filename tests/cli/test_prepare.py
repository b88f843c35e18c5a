import numpy as np
import pandas as pd
import pytest
import xarray as xr

import blinova
from blinova.formats.fields import open_fields
from blinova.grids import preparing
from blinova.grids.targets import named_grid
from charts.synthetic import globe


def wave(lon, lat):
    return 5500 + 100 * np.cos(np.radians(lat)) ** 2 * np.sin(np.radians(2 * lon))


def test_conversion_gives_the_one_form(cli, tmp_path):
    stored = (9.80665 * globe(wave, 10)[::-1]).rename(lat="latitude", lon="longitude").rename("z")
    stored.assign_attrs(units="m**2 s**-2").expand_dims(level=[500]).to_netcdf(tmp_path / "in.nc")
    assert cli("prepare", tmp_path / "in.nc", "--time", "2020-03-01", "-o", tmp_path / "out.nc").status == 0
    result = xr.load_dataset(tmp_path / "out.nc")["zg"]
    assert (result.dims, result.units, result["time"].dt.month.item()) == (("time", "plev", "lat", "lon"), "m", 3)
    np.testing.assert_allclose(result[0, 0], globe(wave, 10))


@pytest.mark.parametrize(
    ("grid", "region", "shape"),
    [("T21", {}, (32, 64)), ("2.5", {}, (73, 144)), ("4", {"lat": slice(30, 60), "lon": slice(10, 250)}, (8, 60))],
)
def test_regridding_covers_the_data(cli, tmp_path, grid, region, shape):
    globe(wave, 5).sel(region).to_netcdf(tmp_path / "in.nc")
    assert cli("prepare", tmp_path / "in.nc", "--grid", grid, "-o", tmp_path / "out.nc").status == 0
    result = xr.load_dataset(tmp_path / "out.nc")["zg"].squeeze()
    assert result.shape == shape
    np.testing.assert_allclose(result, wave(result["lon"].values, result["lat"].values[:, None]), atol=0.5)


def test_a_long_series_is_regridded_in_parts(monkeypatch):
    fields = open_fields("sample:era5-2017").isel(member=[0, 1])
    whole = preparing.regridded(fields, named_grid("10"))
    monkeypatch.setattr(preparing, "_VALUES_AT_ONCE", 20_000)
    xr.testing.assert_allclose(preparing.regridded(fields, named_grid("10")), whole)


def test_part_of_a_file_is_chosen(cli, tmp_path):
    choice = ["--variable", "t", "--level", "850", "--member", "3", "--time", "2017-01-01T12"]
    assert cli("prepare", "sample:era5-2017", *choice, "-o", tmp_path / "out.nc").status == 0
    expected = open_fields("sample:era5-2017")[["ta"]].isel(member=[3], time=[1], plev=[1])
    xr.testing.assert_allclose(open_fields(tmp_path / "out.nc"), expected)


def test_a_rejected_station_is_listed_as_text(cli, tmp_path):
    lon, lat = np.random.default_rng(0).uniform(20, 60, (2, 40))
    table = pd.DataFrame({"name": ["=1+1", *range(39)], "lat": lat, "lon": lon, "z500 (m)": wave(lon, lat)})
    table.loc[0, "z500 (m)"] += 500
    table.to_csv(tmp_path / "in.csv", index=False)
    outcome = cli("prepare", tmp_path / "in.csv", "-o", tmp_path / "out.nc", "--departures", tmp_path / "all.csv")
    assert (outcome.status, ",'=1+1," in outcome.out, "40 stations, 1 rejected" in outcome.err) == (0, True, True)
    assert pd.read_csv(tmp_path / "all.csv").query("rejected")["station"].tolist() == ["'=1+1"]
    assert open_fields(tmp_path / "out.nc")["zg"].sel(lat=40, lon=40).item() == pytest.approx(wave(40, 40), abs=1)
    assert "0 rejected" in cli("prepare", tmp_path / "in.csv", "-o", tmp_path / "out.nc", "--no-check").err


def test_the_radiosondes_start_a_forecast(runs):
    result = blinova.run(runs / "radiosondes.nml", overrides={"run.hours": 12})
    height = result["zg"].squeeze("plev")
    assert str(height["time"].values[0]).startswith("2008-12-08T12")
    assert height[0].interp(lat=53.75, lon=286.33) == pytest.approx(5050, abs=40)  # station 71823
    assert 10 < (height[1] - height[0]).sel(lat=slice(20, 90)).std() < 100


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--grid", "fine"], "no grid 'fine'"),
        (["--grid", "0"], "no grid '0'"),
        (["--grid", "0.001"], "coarser"),
        (["--grid", "T0"], "no grid T0"),
        (["--level", "123"], "no level 123"),
        (["--time", "1999-01-01"], "no time 1999"),
        (["--departures", "a.csv"], "stations"),
    ],
)
def test_bad_requests_are_refused(cli, tmp_path, words, message):
    outcome = cli("prepare", "sample:era5-2017", *words, "-o", tmp_path / "out.nc")
    assert (outcome.status, message in outcome.err) == (2, True)


def test_the_input_is_never_overwritten(cli, tmp_path):
    globe(wave, 30).to_netcdf(tmp_path / "in.nc")
    assert "also the input" in cli("prepare", tmp_path / "in.nc", "-o", tmp_path / "in.nc").err


@pytest.mark.parametrize(("output", "to_open"), [("out.ctl", "out.ctl"), ("out.rec", "out.nml")])
def test_grads_and_records_read_back(cli, tmp_path, output, to_open):
    globe(wave, 30).to_netcdf(tmp_path / "in.nc")
    assert cli("prepare", tmp_path / "in.nc", "-o", tmp_path / output).status == 0
    np.testing.assert_allclose(open_fields(tmp_path / to_open)["zg"].squeeze(), globe(wave, 30), rtol=1e-6)


def test_a_namelist_of_the_same_name_is_not_overwritten_by_a_layout(cli, tmp_path):
    (tmp_path / "case.nml").write_text("mine")
    assert cli("prepare", "sample:land", "-o", tmp_path / "case.rec").status == 2
    assert (tmp_path / "case.nml").read_text() == "mine"


def test_a_place_that_cannot_be_written_is_bad_input(cli, tmp_path):
    (tmp_path / "file").write_text("mine")
    outcome = cli("prepare", "sample:z500-februaries", "-o", tmp_path / "file" / "out.nc")
    assert outcome.status == 2
    assert "cannot be written" in outcome.err
