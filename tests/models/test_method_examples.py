import pytest
import xarray as xr

EXAMPLES = {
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
    assert len(list(tmp_path.glob("figures/*.png"))) == 1
    for variable in xr.load_dataset(tmp_path / "result.nc").variables.values():
        assert variable.attrs["long_name"]
        assert variable.dtype.kind in "OU" or variable.attrs["units"]
