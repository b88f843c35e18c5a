import numpy as np
import pytest
import xarray as xr

from blinova.errors import InputError
from blinova.formats.fields import open_fields
from blinova.formats.select import select
from blinova.grids.extend import extend_to_globe


@pytest.fixture(scope="module")
def gfs():
    return open_fields("sample:gfs").isel(time=0)


@pytest.mark.parametrize("name", ["zg", "ua", "va"])
@pytest.mark.parametrize("span", [(30, 70), (0, 90), (20, 90), (-70, -30), (-20, 80), (-80, 80)])
def test_the_data_stay_and_the_rest_is_as_smooth_as_a_real_field(name, span, gfs):
    whole = select(gfs, name).sel(plev=[500, 300])
    part = whole.sel(lat=slice(*span))
    extended = extend_to_globe(part)
    np.testing.assert_allclose(extended.lat, whole.lat)
    np.testing.assert_array_equal(extended.sel(lat=slice(*span)), part)
    assert abs(extended.diff("lat", 2)).max() <= 1.001 * abs(whole.diff("lat", 2)).max()
    assert abs(extended).max() < 1.2 * abs(whole).max()


def test_the_poles_have_one_height_and_the_other_hemisphere_is_a_mirror(gfs):
    height, wind = (extend_to_globe(select(gfs, name, level=500).sel(lat=slice(30, 70))) for name in ("zg", "va"))
    assert np.ptp(height.values[[0, -1]], axis=1).max() < 1e-9
    np.testing.assert_allclose(height.sel(lat=-50), height.sel(lat=50), atol=0.1)
    np.testing.assert_allclose(wind.sel(lat=-50), -wind.sel(lat=50), atol=0.1)


def test_rows_of_missing_values_count_as_absent(gfs):
    height = select(gfs, "zg", level=500)
    np.testing.assert_array_equal(
        extend_to_globe(height.where(height.lat >= 20)), extend_to_globe(height.sel(lat=slice(20, 90)))
    )


@pytest.mark.parametrize("region", [{"lat": slice(30, 60)}, {"lat": slice(-60, 60)}, {"lon": slice(0, 340)}])
def test_a_smaller_analysis_is_refused_with_the_reason(region, gfs):
    with pytest.raises(InputError, match=r"sample:gfs: zg covers only .* 30° to 70°"):
        extend_to_globe(select(gfs, "zg", level=500).sel(region))


def test_holes_below_the_ground_are_filled_and_others_refused(gfs):
    whole = select(gfs, "zg").sel(plev=[500, 700, 850, 1000])
    above_ground = whole.where(100 * whole.plev < gfs.ps)
    assert above_ground[0].isnull().any()
    assert abs(extend_to_globe(above_ground) - whole)[:2].std() < 5
    holed = whole[0].where((whole.lat != 45) | (whole.lon != 330))
    with pytest.raises(InputError, match=r"zg has holes: 1 of 10512 .* latitude 45, longitude 330"):
        extend_to_globe(holed)
    assert abs(extend_to_globe(holed, fill=True) - whole[0]).max() < 10


def test_the_step_from_the_level_above_fills_the_foot_of_a_column_under_any_mountain(gfs):
    upper = select(gfs, "zg", level=500).drop_vars("plev")
    whole = xr.concat([upper, upper - 2600, upper - 4100], xr.Variable("plev", [500.0, 700.0, 850.0])).rename("zg")
    at_sea = (abs(whole.lat - 45) < 10) & (abs(whole.lon - 330) < 10)
    assert abs(extend_to_globe(whole.where(~at_sea | (whole.plev == 500))) - whole).max() < 1e-6
    with pytest.raises(InputError, match="at 700 hPa"):
        extend_to_globe(whole.where(~at_sea | (whole.plev != 700)))
