import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from blinova.charts.classes import COMPONENTS, chart_vector, nearest, standardised
from blinova.charts.tracing.chart import trace
from charts.synthetic import bumps, globe, random_globe

KINDS = [[(40, 50, -5)], [(40, 50, 5)], [(20, 50, -3), (70, 40, -3)]]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Twelve monthly charts that go through three kinds, each time a little further east."""
    charts = [globe(bumps(*[(x + month, y, size) for x, y, size in KINDS[month % 3]]), 3) for month in range(12)]
    field = xr.concat(charts, pd.date_range("2001-01-01", periods=12, freq="MS", name="time")).rename("bump")
    path = tmp_path_factory.mktemp("archive") / "charts.nc"
    field.sel(lat=slice(9, 81), lon=slice(0, 120)).to_netcdf(path)
    return path


def table_of(outcome):
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out))


def test_the_vector_of_a_paraboloid():
    x = np.linspace(-2.2, 2.2, 89)
    field = xr.DataArray(x**2 + x[:, None] ** 2 + 1e-9, [("y", x + 4), ("x", x + 3)])
    # Levels 1 to 4 close; each of 5 to 9 is cut into four arcs by the edges.
    assert chart_vector(trace(field, 1)) == pytest.approx([0, 1, 4 / 24, 7.5 * np.pi, 0, 1, 5, 0], rel=1e-3)
    assert chart_vector(trace(0 * field, 1)) == [0] * 8


def test_negation_swaps_the_components_of_highs_and_lows():
    ours, negated = (np.array(chart_vector(trace(sign * random_globe(0), 1))) for sign in (1, -1))
    assert negated == pytest.approx(ours[[1, 0, 2, 4, 3, 5, 7, 6]])


def test_distances_are_in_units_of_the_spread_and_ties_go_to_the_first():
    references, chart = (pd.DataFrame(0.0, range(rows), COMPONENTS) for rows in (2, 1))
    references["low_power"], chart["low_power"], chart["highs"] = [0, 2e9], 1e9, 50
    chosen, distances = nearest(standardised(chart, references), standardised(references, references))
    assert (chosen.tolist(), distances.tolist()) == ([0], [[1, 1]])


@pytest.mark.parametrize("distance", ["vector", "field"])
def test_the_kinds_are_found(cli, archive, distance):
    classes = table_of(cli("classify", archive, "--interval", 1, "--classes", 3, "--distance", distance))["class"]
    assert sorted(classes[:3]) == [1, 2, 3]
    assert classes.tolist() == classes[:3].tolist() * 4


@pytest.mark.parametrize("distance", ["vector", "field"])
def test_a_reference_chart_is_at_no_distance_from_its_class(cli, archive, tmp_path, distance):
    xr.load_dataset(archive).isel(time=slice(3)).to_netcdf(tmp_path / "kinds.nc")
    table = table_of(
        cli("classify", archive, "--interval", 1, "--reference", tmp_path / "kinds.nc", "--distance", distance)
    )
    assert table["class"].tolist() == table["time"][:3].tolist() * 4
    assert (table["distance"] == 0).tolist() == [True] * 3 + [False] * 9


def test_a_table_of_classes_can_be_renamed_and_used_again(cli, archive, tmp_path):
    found = table_of(cli("classify", archive, "--interval", 1, "--classes", 3))
    found["class"] = ["=low", "high", "pair"] * 4
    found.to_csv(tmp_path / "classes.csv", index=False)
    again = table_of(cli("classify", archive, "--interval", 1, "--reference", tmp_path / "classes.csv"))
    assert again["class"].tolist() == ["'=low", "high", "pair"] * 4
    np.testing.assert_allclose(again["distance"], found["distance"])


@pytest.mark.parametrize("distance", ["vector", "field"])
def test_analogues_are_of_the_same_kind_and_never_the_chart_itself(cli, archive, distance):
    words = ["--interval", 1, "--time", "2001-01-01", "--analogues", 3, "--distance", distance]
    table = table_of(cli("classify", archive, *words))
    assert table["time"].str[:7].tolist() == ["2001-04", "2001-07", "2001-10"]


def test_the_season_runs_over_the_new_year_and_the_picture_is_written(cli, archive, tmp_path):
    words = ["--time", "2001-01-01", "--analogues", 5, "--season-days", 35, "-o", tmp_path / "a.png"]
    assert sorted(table_of(cli("classify", archive, *words))["time"].str[:7]) == ["2001-02", "2001-12"]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--classes", 13], "from 1 to 12"),
        (["--analogues", 0], "above zero"),
        (["--analogues", 1, "--season-days", 5], "longer archive"),
        (["--season-days", 5], "go with --analogues"),
        (["--reference", "sample:radiosondes"], "--interval that made it"),
    ],
)
def test_bad_requests_are_refused(cli, archive, words, message):
    outcome = cli("classify", archive, *words)
    assert (outcome.status, message in outcome.err) == (2, True)
