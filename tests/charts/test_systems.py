import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from blinova.charts import measures
from blinova.charts.containment import parents
from blinova.charts.systems import find_systems
from blinova.charts.tracing.chart import trace
from blinova.charts.tracks import centre_errors, pair_centres, track_systems
from charts.synthetic import bumps, degrees_from, globe, plane, random_globe, scattered, sphere_points

RADIUS = 6371.0


def on_square(function):
    x = np.linspace(-2.2, 2.2, 89)
    return xr.DataArray(function(x, x[:, None]), [("y", x), ("x", x)])


@pytest.mark.parametrize(("sign", "kind"), [(1, "low"), (-1, "high")])
def test_a_paraboloid_is_one_system_of_known_power(sign, kind):
    (system,) = find_systems(on_square(lambda x, y: sign * (x**2 + y**2 + 1e-9)), 1).itertuples()
    assert (system.kind, system.lines, system.base) == (kind, 4, 4 * sign)
    assert (system.power, system.area, system.shape) == pytest.approx((7.5 * np.pi, 4 * np.pi, 1), rel=1e-3)
    assert (system.x, system.y, system.value, system.depth) == pytest.approx((0, 0, 0, 4), abs=1e-6)


def test_a_line_round_two_lows_belongs_to_neither():
    systems = find_systems(on_square(lambda x, y: (x**2 - 1) ** 2 + 2 * y**2 + 0.1), 0.5)
    assert systems[["kind", "lines", "base"]].to_numpy().tolist() == [["low", 2, 1.0]] * 2


def test_a_high_inside_a_low_ends_at_the_trough():
    systems = find_systems(on_square(lambda x, y: (x**2 + y**2 - 1.5) ** 2 + 0.2), 1)
    assert systems[["kind", "lines", "base"]].to_numpy().tolist() == [["high", 2, 1.0]]


@pytest.mark.parametrize("centre", [(359, 50), (180, -60), (0, 90), (200, -85)])
@pytest.mark.parametrize("mesh", ["grid", "stations", "projected"])
def test_a_round_system_measures_the_same_anywhere_on_the_sphere(centre, mesh):
    def cone(lon, lat):
        return np.minimum(degrees_from(lon, lat, *centre) + 1e-6, 25)

    if mesh == "grid":
        field = globe(cone, 1)
    elif mesh == "stations":
        lon, lat = sphere_points(40_000, seed=0)
        field = scattered(lon, lat, cone(lon, lat), on_sphere=True)[cone(lon, lat) < 24]
    else:
        x, y = np.meshgrid(np.linspace(-3e6, 3e6, 61), np.linspace(3e6, -3e6, 61))
        lon, lat = pyproj.Proj(proj="stere", lon_0=centre[0], lat_0=centre[1])(x, y, inverse=True)
        field = xr.DataArray(cone(lon, lat), {"lat": (("y", "x"), lat), "lon": (("y", "x"), lon)}, ("y", "x"))
    (system,) = find_systems(field, 10).itertuples()
    caps = 2 * np.pi * RADIUS**2 * (1 - np.cos(np.radians([10, 20])))
    assert (system.kind, system.lines, system.value) == ("low", 2, field.min())
    assert (system.area, system.power, system.shape) == pytest.approx((caps[1], 10 * caps.mean(), 1), rel=0.01)
    assert degrees_from(system.lon, system.lat, *centre) < 0.1
    assert cone(system.extreme_lon, system.extreme_lat) == pytest.approx(system.value, abs=1e-5)


def test_areas_and_lengths_agree_with_pyproj():
    lines = trace(globe(bumps((355, 60, 5), (20, 75, -4), (100, -88, 3)), 1), 1).tracing.lines
    sphere = pyproj.Geod(a=RADIUS, b=RADIUS)
    theirs = np.array([sphere.polygon_area_perimeter(*line.T) for line in lines.split()])
    np.testing.assert_allclose(np.column_stack([measures.areas(lines), measures.perimeters(lines)]), theirs, rtol=1e-3)


def inside_of(line, winding, area):
    """A closed line's inside as a polygon in longitude and latitude, repeated east and west."""
    if winding:
        line = np.vstack([line + np.array([360 * winding * turn, 0]) for turn in range(-3, 4)])
        pole = 90.1 * np.sign(winding * area)
        return shapely.make_valid(shapely.Polygon([*line, (line[-1, 0], pole), (line[0, 0], pole)]))
    copies = [shapely.make_valid(shapely.Polygon(line + np.array([360 * turn, 0]))) for turn in range(-3, 4)]
    return shapely.GeometryCollection(copies)


@pytest.mark.parametrize("whole_numbers", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_tree_agrees_with_shapely(seed, whole_numbers):
    field = random_globe(seed, whole_numbers=whole_numbers)
    field[[0, -1]] = 0.5
    lines = trace(field, 1).tracing.lines
    areas = measures.areas(lines)
    insides = [inside_of(*each) for each in zip(lines.split(), lines.windings, areas, strict=True)]
    probes = shapely.point_on_surface(shapely.buffer(shapely.intersection(insides, shapely.box(0, -90, 360, 90)), 0))
    holds = shapely.intersects(np.array(insides)[:, None], probes) & (np.abs(areas)[:, None] > np.abs(areas))
    expected = np.where(holds.any(axis=0), np.where(holds, np.abs(areas)[:, None], np.inf).argmin(axis=0), -1)
    np.testing.assert_array_equal(parents(lines, areas), expected)


@settings(max_examples=15)
@given(st.integers(0, 2**32 - 1), st.booleans())
def test_negating_a_field_swaps_its_highs_and_lows(seed, on_sphere):
    field = random_globe(seed) if on_sphere else plane(np.random.default_rng(seed).normal(size=(9, 9)))
    ours, negated = find_systems(field, 0.6), find_systems(-field, 0.6)
    assert (ours["kind"] != negated["kind"]).all()
    np.testing.assert_allclose(ours[["value", "base"]], -negated[["value", "base"]])
    np.testing.assert_allclose(ours[["power", "area", "shape"]], negated[["power", "area", "shape"]])
    assert (ours["depth"] > 0.6 * (ours["lines"] - 1)).all()
    assert (ours["depth"] <= 0.6 * ours["lines"]).all()


def moving(*charts):
    times = pd.date_range("2020-01-01", periods=len(charts), freq="12h", name="time")
    return xr.concat([globe(bumps(*centres), 2) for centres in charts], times)


def test_systems_are_tracked_across_the_seam_and_new_ones_start_new_tracks():
    field = moving(
        [(350, 50, -5), (100, 30, 3)],
        [(358, 52, -4), (100, 30, -3)],
        [(6, 54, -3), (104, 30, -4), (200, 0, -2)],
    )
    tracks = track_systems(field, 1).groupby("track")["lon"].apply(lambda lon: lon.round().tolist())
    assert tracks.tolist() == [[-10, -2, 6], [100], [100, 104], [-160]]


def test_a_forecast_centre_has_errors_of_position_and_depth():
    errors = centre_errors(moving([(0, 54, -6), (90, 0, 3)]), moving([(0, 50, -4), (120, 0, 3)]), 1)
    (low,) = errors.itertuples()
    assert (low.position_error, low.value_error, low.depth_error) == pytest.approx((444.8, -2, 2), rel=0.01)


def test_pairing_is_the_best_for_all_and_not_the_greediest():
    def lows(*lon):
        return pd.DataFrame({"kind": "low", "lat": 0.0, "lon": lon})

    first, second, _ = pair_centres(lows(0.0, 4.0), lows(3.0, 7.0), 1000)
    assert (first.tolist(), second.tolist()) == ([0, 1], [0, 1])
