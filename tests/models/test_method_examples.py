import re

import pytest
import xarray as xr

EXAMPLES = {
    "snow": ("zones.csv",),
    "snow-correction": ("scores.csv",),
    "snow-station": ("stations.csv",),
    "merzbacher": ("hydrograph.csv",),
    "ice-cap": ("history.csv",),
    "canopy": ("course.csv",),
    "soil-potential": ("coefficients.csv",),
    "soil-moisture": ("periods.csv",),
    "reservoir": ("budget.csv", "reservoir.hours=0.1", "reservoir.output_hours=0.1"),
    "reservoir-vortex": ("vortex.csv", "reservoir.cell_size=50"),
    "wave-triad": ("amplitudes.csv",),
    "zonal-climate": ("history.csv", "zonal_climate.years=1", "zonal_climate.bands=30"),
    "lee-waves": ("gusts.csv", "lee_waves.flight=rising"),
    "bispectrum": ("triads.csv",),
    "runoff-frequency": ("quantiles.csv", "runoff_frequency.columns='west'"),
    "ship-route": ("route.geojson", "lattice.stages=12"),
    "ship-route-network": ("route.csv",),
    "boat-pollution": ("pollutants.csv",),
    "discharge-error": ("sections.csv",),
    "doppler-profile": ("profile.csv",),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_writes_a_labelled_result_a_table_and_a_figure(name, cli, runs, tmp_path):
    table, *changes = EXAMPLES[name]
    outcome = cli("run", runs / f"{name}.nml", "-o", tmp_path, *(f"--set={change}" for change in changes))
    assert outcome.status == 0, outcome.err
    assert (tmp_path / table).stat().st_size > 50
    model = re.search(r"model\s*=\s*'(\w+)'", (runs / f"{name}.nml").read_text())[1]
    assert (tmp_path / f"figures/{model}.png").stat().st_size > 5000
    for variable in xr.load_dataset(tmp_path / "result.nc").variables.values():
        assert variable.attrs["long_name"]
        assert variable.dtype.kind in "OUM" or variable.attrs["units"]
