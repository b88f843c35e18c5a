import netCDF4
import numpy as np
import xarray as xr

from blinova.formats.cf import write_netcdf


def test_labels_counts_and_unordered_axes_are_stored_as_cf_allows_and_come_back(tmp_path):
    table = xr.Dataset(
        {"count": (("station", "height"), [[1, 2, 3], [4, 5, 6]]), "large": ((), 2**40)},
        {"station": ["Чарвак", "A"], "height": ("height", [0.0, 500.0, -0.5], {"units": "m"})},
    )
    write_netcdf(table, tmp_path / "table.nc")
    with netCDF4.Dataset(tmp_path / "table.nc") as file:
        assert [file[name].dtype for name in ("count", "large", "station")] == [np.int32, np.int64, "S1"]
        assert list(file["height"][:]) == [-0.5, 0, 500]
        assert file["height"].positive == "up"
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "table.nc").sel(height=table["height"]), table)
