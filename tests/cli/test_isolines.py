import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from blinova.charts.chains.coding import encode
from blinova.charts.chains.file import ChainChart, read_chains
from blinova.charts.isolines import isolines
from blinova.charts.maps.lettering import Lettering
from blinova.charts.tracing.chart import trace
from blinova.errors import InputError
from blinova.formats.fields import open_fields
from blinova.formats.vectors import unit_vectors
from charts.synthetic import bumps, globe, plane, random_globe

CHART = ("sample:era5-2017", "--variable", "zg", "--level", "500", "--interval", "40")
SQUARE = "blinova-chains 1\nsurface plane\nstep 1\ninterval 2\nbox 0 4 0 4\nchains 1\n6 closed 1 1 00224466;\n"


def test_geojson_is_valid_and_lies_on_its_levels(cli, tmp_path):
    assert cli("isolines", *CHART, "--time", "2017-01-02", "-o", tmp_path / "z.geojson").status == 0
    features = json.loads((tmp_path / "z.geojson").read_text())["features"]
    field = open_fields("sample:era5-2017")["zg"].sel(member=0, time="2017-01-02T00", plev=500)
    field = field.pad(lon=(0, 1), mode="wrap").assign_coords(lon=np.arange(0, 361, 3))
    assert {feature["geometry"]["type"] for feature in features} == {"LineString", "MultiLineString"}
    assert features[0]["properties"] == {
        "level": 40 * np.ceil(float(field.min()) / 40),
        "closed": True,
        "variable": "zg",
        "units": "m",
        "plev": 500,
        "time": "2017-01-02T00:00",
    }
    shapes = shapely.from_geojson([json.dumps(feature) for feature in features])
    assert shapely.is_valid(shapes).all()
    assert all(np.abs(np.diff(part.xy[0])).max() <= 3 for part in shapely.get_parts(shapes))
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    assert np.abs(points[:, 0]).max() == 180
    values = field.interp(lon=xr.DataArray(points[:, 0] % 360), lat=xr.DataArray(points[:, 1]))
    np.testing.assert_allclose(values, [features[owner]["properties"]["level"] for owner in owners], atol=1e-3)


def test_a_loop_on_the_antimeridian_is_cut_into_two_parts_of_the_same_length():
    whole, cut = (
        shapely.geometry.shape(
            isolines(globe(bumps((lon, 40, 1)), 4).rename("bump"), 1).__geo_interface__["features"][0]["geometry"]
        )
        for lon in (2, 182)
    )
    assert (whole.is_ring, len(cut.geoms), cut.length) == (True, 2, pytest.approx(whole.length))


def test_chains_read_back_and_rebuild_the_field(cli, tmp_path):
    assert cli("isolines", *CHART, "--step", "0.25", "-o", tmp_path / "z.chain").status == 0
    assert cli("prepare", tmp_path / "z.chain", "-o", tmp_path / "z.nc").status == 0
    original = open_fields("sample:era5-2017")["zg"].isel(member=0)
    difference = open_fields(tmp_path / "z.nc")["zg"] - original
    assert difference.size == 61 * 120
    assert abs(difference).max() <= 20


@settings(max_examples=15)
@given(st.integers(0, 2**32 - 1), st.sampled_from([5, 40]))
def test_any_chart_survives_its_file(tmp_path_factory, seed, step):
    chart, path = trace(random_globe(seed), 0.7), tmp_path_factory.getbasetemp() / "any.chain"
    chains = encode(chart.tracing.lines, step)
    path.write_text(ChainChart(chains, 0.7, chart.box, {"variable": "two\nlines"}).text())
    read = read_chains(path)
    np.testing.assert_equal(vars(read.chains), vars(chains))
    assert (read.interval, read.box, read.labels) == (0.7, chart.box, {"variable": "two lines"})


@given(st.integers(0, len(SQUARE) - 2), st.sampled_from(["", "9", "-", " ", "\n", "e400", "é", "nan", "0" * 30]))
def test_a_garbled_file_is_read_or_refused(tmp_path_factory, place, text):
    path = tmp_path_factory.getbasetemp() / "garbled.chain"
    path.write_text(SQUARE[:place] + text + SQUARE[place + 1 :])
    try:
        outcome = read_chains(path).field(str(path)).notnull().all()
    except InputError as error:
        outcome = str(path) in str(error)
    assert outcome


def test_a_chain_file_as_typed(tmp_path):
    (tmp_path / "a.chain").write_text("# a hill\n" + SQUARE.replace(" ", "\t"), encoding="utf-8-sig", newline="\r\n")
    assert read_chains(tmp_path / "a.chain").field()[2].values.tolist() == [5, 6, 7, 6, 5]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("chains 1\ns", "chains 2\ns", "not of version 1"),
        ("466;", "46;", ":7: the chain is marked closed"),
        ("466;", "4", ":7: a chain is"),
        ("00224466", "00228466", ":7: a chain is"),
        ("chains 1\n6", "chains 2\n6", "should have 2 chains"),
        ("step 1\n", "", "step must be given"),
        ("box 0 4 0 4", "box 0 1e9 0 1e9", "nodes"),
    ],
)
def test_a_faulty_chain_file_is_refused(cli, tmp_path, old, new, message):
    (tmp_path / "a.chain").write_text(SQUARE.replace(old, new))
    outcome = cli("prepare", tmp_path / "a.chain", "-o", tmp_path / "a.nc")
    assert (outcome.status, message in outcome.err) == (2, True)


def test_a_picture_labels_highs_and_lows_and_keeps_names_as_text(cli, tmp_path):
    field = globe(bumps((0, 50, 5), (100, -30, -5)), 5).rename("$x^$ <b>")
    figure = isolines(field, 1).figure()
    texts = [word.text for word in figure.findobj(Lettering)[0].words]
    assert (texts.count("H"), texts.count("L")) == (1, 1)
    isolines(field, 1).save(tmp_path / "z.svg")
    assert ElementTree.parse(tmp_path / "z.svg").getroot().tag.endswith("svg")


def test_a_survey_on_a_plane_is_drawn(cli, tmp_path):
    (tmp_path / "plot.csv").write_text("x;y;z\n0;0;1,5\n1;0;0\n0;1;0\n-1;0;0\n0;-1;0\n")
    outcome = cli("isolines", tmp_path / "plot.csv", "--interval", "1", "-o", tmp_path / "plot.png")
    assert "1 isolines of z every 1, 1 of them closed; 1 highs and 0 lows" in outcome.out
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_tracks_and_errors_are_tables(cli, tmp_path):
    assert cli("isolines", *CHART, "-o", tmp_path / "tracks.csv").status == 0
    assert pd.read_csv(tmp_path / "tracks.csv").groupby("track")["time"].nunique().max() == 4
    assert cli("isolines", *CHART, "--observed", "sample:era5-2017", "-o", tmp_path / "errors.csv").status == 0
    errors = pd.read_csv(tmp_path / "errors.csv")
    assert len(errors) == len(pd.read_csv(tmp_path / "tracks.csv"))
    assert not errors[["position_error", "depth_error"]].to_numpy().any()


def test_python_takes_tables_and_arrays_and_gives_a_dataset():
    lines = isolines(plane([[0, 2], [0, 2]]), 1.5).to_dataset()
    assert (lines["level"].item(), lines["x"].values.tolist(), lines["y"].values.tolist()) == (1.5, [0.75] * 2, [1, 0])
    table = pd.DataFrame({"lat": [0, 0, 10], "lon": [175, -175, 180], "rain": [0, 2, 1.0], "other": 1})
    line = isolines(table, 1, variable="rain").to_dataset().isel(node=0)
    assert unit_vectors(line["lon"], line["lat"])[1] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("ending", ["geojson", "chain", "csv"])
def test_a_constant_field_is_said_to_have_no_lines(cli, tmp_path, ending):
    globe(lambda lon, lat: 5600 + 0 * lon * lat, 30).to_netcdf(tmp_path / "flat.nc")
    outcome = cli("isolines", tmp_path / "flat.nc", "-o", tmp_path / f"flat.{ending}")
    assert (outcome.status, "is 5600 everywhere, so it has no isolines" in outcome.err) == (0, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--interval", "1e-4", "-o", "a.png"], "Try 50."),
        (["--interval", "-1", "-o", "a.png"], "above zero"),
        (["--level", "300", "-o", "a.png"], "no level 300"),
        (["--variable", "wind", "-o", "a.png"], "no variable wind"),
        (["-o", "a.shp"], "Use one of .geojson"),
        (["--step", "7", "-o", "a.chain"], "divide 360"),
    ],
)
def test_bad_requests_write_nothing(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("isolines", "sample:era5-2017", *words)
    assert (outcome.status, message in outcome.err, list(tmp_path.iterdir())) == (2, True, [])


def test_surface_reports_with_repeats_and_wild_places_are_traced(external):
    lines = isolines(external / "formats" / "95031812_sao.cdf", 400, variable="psl")
    assert lines.systems["value"].between(92_000, 106_000).all()
    assert len(lines.systems) > 3
