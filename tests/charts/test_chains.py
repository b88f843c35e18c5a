import numpy as np
import pytest
import shapely
import xarray as xr
from hypothesis import example, given, settings
from hypothesis import strategies as st

from blinova import samples
from blinova.charts import measures
from blinova.charts.chains.coding import Chains, decode, encode
from blinova.charts.chains.rebuilding import rebuild
from blinova.charts.tracing.chart import trace
from blinova.charts.tracing.lines import Lines
from blinova.errors import InputError
from charts.synthetic import bumps, globe, random_globe

# Halves and whole numbers put points on the lattice and midway, where rounding has to choose.
COORDINATES = st.floats(-12, 12, width=32) | st.integers(-8, 8).map(lambda half: half / 2)
PATHS = st.lists(st.tuples(COORDINATES, COORDINATES), min_size=2, max_size=8)


def line_through(points, closed=False):
    x, y = np.array(points + points[:1] * closed, dtype=float).T
    return Lines(x, y, np.array([0, len(x)]), np.zeros(1), np.array([closed]), on_sphere=False)


def distance(one, other):
    """The furthest that either of two paths strays from the other."""
    one, other = (shapely.linestrings(np.vstack([each, each[-1:]])) for each in (one, other))
    dense = [shapely.get_coordinates(shapely.segmentize(each, 0.1) if each.length else each) for each in (one, other)]
    return max(
        shapely.distance(shapely.points(dense[0]), other).max(), shapely.distance(shapely.points(dense[1]), one).max()
    )


@pytest.mark.parametrize(
    ("digits", "area", "length", "shape", "centre"),
    [
        ("00224466", 4, 8, 0.785398, (1, 1)),
        ("1357", 2, 5.656854, 0.785398, (0, 1)),
        ("01234567", 7, 9.656854, 0.943271, (0.5, 1.5)),
        ("003366", 2, 6.828427, 0.539012, (2 / 3, 2 / 3)),
    ],
)
def test_small_chains_have_their_known_measures(digits, area, length, shape, centre):
    codes, origin = np.array(list(digits), dtype=np.uint8), np.zeros(1, dtype=int)
    lines = decode(Chains(1.0, origin, origin, codes, np.array([0, len(codes)]), np.zeros(1), np.array([True]), False))
    areas = measures.areas(lines)
    found = [areas, measures.perimeters(lines), measures.shapes(lines, areas), *measures.centres(lines, areas)]
    assert np.concatenate(found) == pytest.approx([area, length, shape, *centre], abs=1e-6)


def test_the_digits_count_anticlockwise_from_east():
    octagon = [(0, 0), (2, 0), (3, 1), (3, 2), (2, 3), (0, 3), (-1, 2), (-1, 1)]
    assert "".join(map(str, encode(line_through([*octagon, (0, 0)]), 1).codes)) == "0012344567"


@pytest.mark.parametrize("radius", [20, 37.3, 100])
def test_a_coded_circle_keeps_its_area_and_is_five_percent_longer(radius):
    angle = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    circle = line_through(list(zip(0.3 + radius * np.cos(angle), 0.1 + radius * np.sin(angle), strict=True)), True)
    lines = decode(encode(circle, 1))
    assert measures.areas(lines) == pytest.approx(np.pi * radius**2, rel=0.01)
    assert measures.perimeters(lines) / (2 * np.pi * radius) == pytest.approx(1.055, abs=0.01)
    assert measures.shapes(lines, measures.areas(lines)) == pytest.approx(0.90, abs=0.015)


@given(PATHS, st.booleans(), st.sampled_from([0.3, 1.0, 7.0, 20.0]))
@example([(0.1, -0.1), (0.1, 0.1), (0.95, 0.95), (0.2, 0.1), (0.2, -0.1)], True, 1.0)
@example([(0.1, 0.1), (0.95, 0.9), (0.9, 0.95)], True, 1.0)
@example([(0.0, 1e-17), (9.0, -1e-17)], False, 1.0)
def test_any_path_decodes_to_within_a_step(points, closed, step):
    line = line_through(points, closed)
    (decoded,) = decode(encode(line, step)).split()
    assert distance(line.split()[0] / step, decoded / step) <= 1 + 1e-9
    assert not closed or (decoded[0] == decoded[-1]).all()


@given(PATHS)
def test_coding_a_decoded_chain_gives_it_again(points):
    chains = encode(line_through(points), 0.3)
    np.testing.assert_array_equal(encode(decode(chains), 0.3).codes, chains.codes)


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1), st.sampled_from([15, 7.5, 4, 40]), st.booleans())
def test_chains_of_a_globe_follow_their_lines_and_close(seed, step, on_levels):
    lines = trace(random_globe(seed, whole_numbers=on_levels), 2).tracing.lines
    decoded = decode(encode(lines, step))
    np.testing.assert_array_equal(decoded.x[decoded.lasts] - decoded.x[decoded.firsts], 360 * lines.windings)
    np.testing.assert_array_equal(decoded.y[decoded.lasts], decoded.y[decoded.firsts])
    for index in np.flatnonzero(lines.windings == 0)[::5]:
        assert distance(lines.split()[index] / step, decoded.split()[index] / step) <= 1 + 1e-9


@pytest.mark.parametrize(("step", "message"), [(0, "above zero"), (0.7, "divide 360"), (1e-6, "longer step")])
def test_an_unusable_step_is_refused(step, message):
    with pytest.raises(InputError, match=message):
        encode(trace(random_globe(0), 1).tracing.lines, step)


def test_a_real_region_is_rebuilt_to_half_an_interval_up_to_its_edges():
    region = {"lat": slice(30, 75), "lon": slice(150, 300)}
    field = xr.load_dataset(samples.path("era5-2017"))["zg"][0, 0].sel(plev=500).sel(region)
    chart = trace(field, 40)
    rebuilt = rebuild(encode(chart.tracing.lines, 0.25), 40, chart.box).sel(lat=field["lat"], lon=field["lon"])
    assert abs(rebuilt - field).max() <= 20


@settings(max_examples=6)
@given(
    st.lists(st.tuples(st.floats(0, 360), st.floats(-90, 90), st.floats(1, 2)), min_size=1, max_size=2), st.booleans()
)
def test_any_resolved_field_is_rebuilt_to_half_an_interval(centres, as_lows):
    field = globe(bumps(*centres), 2) * (-1 if as_lows else 1)
    chart = trace(field, 1)
    assert abs(rebuild(encode(chart.tracing.lines, 2), 1, chart.box) - field).max() <= 0.5
