import pytest
import xarray as xr

RUNS = {
    "snow": ["zones.csv", "basins.csv", "figures/snow.png", "figures/map.png", "figures/norms.png"],
    "snow-correction": ["scores.csv", "parameters.csv", "figures/snow.png"],
    "snow-station": ["stations.csv", "figures/stations.png"],
    "merzbacher": ["hydrograph.csv", "sensitivity.csv", "figures/outburst.png"],
    "ice-cap": ["profile.csv", "history.csv", "figures/ice_sheet.png"],
    "canopy": ["course.csv", "profile.csv", "figures/canopy.png"],
    "soil-potential": ["curve.csv", "coefficients.csv", "figures/soil_potential.png"],
    "soil-moisture": ["periods.csv", "figures/soil_moisture.png"],
}


@pytest.mark.parametrize("name", RUNS)
def test_the_example_writes_its_tables_figures_and_a_labelled_result(cli, runs, tmp_path, name):
    outcome = cli("run", runs / f"{name}.nml", "-o", tmp_path)
    assert outcome.status == 0, outcome.err
    assert [file for file in RUNS[name] if not (tmp_path / file).exists()] == []
    for variable in xr.load_dataset(tmp_path / "result.nc").data_vars.values():
        assert variable.long_name
        assert variable.dtype.kind != "f" or variable.units
