import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from blinova.charts.tracing.chart import trace
from blinova.charts.tracing.levels import levels_between
from blinova.charts.tracing.lines import follow, plane_areas
from blinova.errors import InputError
from blinova.formats.vectors import unit_vectors
from charts.synthetic import globe, plane, random_globe, scattered, sphere_points

SEEDS = st.integers(0, 2**32 - 1)


def lines_of(field, interval):
    return trace(field, interval).tracing.lines


def places(lines):
    """The points of all the lines, whatever their order and starts."""
    return {(level, *point) for level, line in zip(lines.levels, lines.split(), strict=True) for point in line.round(9)}


@pytest.mark.parametrize(
    ("low", "high", "interval", "levels"),
    [(1002.3, 1018.7, 5, [1005, 1010, 1015]), (-7, 3, 5, [-5, 0]), (1, 4, 5, []), (0.25, 0.3, 0.1, [0.3])],
)
def test_levels_are_the_multiples_within_the_range(low, high, interval, levels):
    assert levels_between(low, high, interval, "z").tolist() == levels


def test_follow_finds_paths_and_loops():
    order, offsets, is_loop = follow(np.array([3, -1, 1, 0, 4]))
    paths = {tuple(path): loop for path, loop in zip(np.split(order, offsets[1:-1]), is_loop, strict=True)}
    assert paths == {(0, 3): True, (2, 1): False, (4,): True}


def test_a_side_is_crossed_by_linear_interpolation():
    assert (5, 1.5, 0.75) in places(lines_of(scattered([0, 4, 0], [0, 2, 3], [2, 10, 2]), 5))


def test_a_peak_among_four_stations_has_an_anticlockwise_diamond():
    lines = lines_of(scattered([0, 1, 0, -1, 0], [0, 0, 1, 0, -1], [1, 0, 0, 0, 0]), 0.5)
    assert places(lines) == {(0.5, 0.5, 0), (0.5, 0, 0.5), (0.5, -0.5, 0), (0.5, 0, -0.5)}
    assert lines.closed.tolist() == [True]
    assert plane_areas(lines) == pytest.approx([0.5], abs=1e-12)


@given(SEEDS)
def test_a_linear_field_has_one_straight_line_a_level(seed):
    x, y = np.random.default_rng(seed).uniform(-5, 5, (2, 40))
    values = 2 * x - 3 * y
    lines = lines_of(scattered(x, y, values), 4)
    assert sorted(lines.levels) == list(range(4 * int(np.ceil(values.min() / 4)), int(values.max() // 1) + 1, 4))
    assert not lines.closed.any()
    np.testing.assert_allclose(2 * lines.x - 3 * lines.y, np.repeat(lines.levels, lines.counts), atol=1e-10)


def test_station_lines_are_those_of_matplotlib():
    from matplotlib.figure import Figure

    x, y, values = np.random.default_rng(1).uniform(0, 10, (3, 300))
    lines = lines_of(scattered(x, y, values), 2)
    theirs = Figure().subplots().tricontour(x, y, values, [2, 4, 6, 8])
    assert len(lines) == sum(map(len, theirs.allsegs))
    pairs = zip(theirs.levels, theirs.allsegs, strict=True)
    assert places(lines) == {(level, *point) for level, each in pairs for point in np.vstack(each).round(9)}


@pytest.mark.parametrize("on_sphere", [False, True])
def test_the_order_of_stations_on_a_lattice_changes_nothing(on_sphere):
    random = np.random.default_rng(2)
    x, y = (each.ravel() for each in np.meshgrid(np.arange(175.0, 187), np.arange(40.0, 50)))
    field = scattered(x, y, random.integers(0, 5, x.size), on_sphere=on_sphere)
    first, second = lines_of(field, 1), lines_of(field[random.permutation(x.size)], 1)
    assert len(first) > 20
    np.testing.assert_array_equal([first.x, first.y], [second.x, second.y])


def test_stations_round_the_globe_give_closed_circles_over_the_seam_and_the_pole():
    lon, lat = sphere_points(3000, seed=3)
    axis = unit_vectors(180, 60)
    lines = lines_of(scattered(lon, lat, unit_vectors(lon, lat) @ axis, on_sphere=True), 0.3)
    assert lines.closed.tolist() == [True] * 7
    heights = unit_vectors(lines.x, lines.y) @ axis
    np.testing.assert_allclose(heights, np.repeat(lines.levels, lines.counts), atol=0.01)
    assert dict(zip(lines.levels, lines.windings, strict=True)) == {
        level: int(abs(level) < 0.8) for level in (-0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9)
    }


@given(SEEDS, st.booleans(), st.booleans())
@example(134217728, False, True)  # a ridge on a level ends at the seam
def test_every_line_of_a_whole_globe_closes(seed, poles, on_levels):
    lines = lines_of(random_globe(seed, poles=poles, whole_numbers=on_levels), 1)
    assert lines.closed.all()
    np.testing.assert_allclose(lines.x[lines.lasts], lines.x[lines.firsts] + 360 * lines.windings, atol=1e-9)
    lengths = np.hypot(lines.steps(lines.x), lines.steps(lines.y))
    assert np.delete(lengths, lines.lasts).min() > 0
    assert lengths.max() <= 15 * 2**0.5 + 1e-9


@given(SEEDS, st.integers(1, 23), st.booleans())
def test_the_place_of_the_seam_changes_nothing_even_beside_missing_values(seed, shift, gaps):
    field = random_globe(seed)
    if gaps:
        field = field.where(np.random.default_rng(seed).random(field.shape) > 0.1)
    moved = field.roll(lon=shift, roll_coords=True)[::-1]

    def summary(lines):
        lengths = lines.totals(np.hypot(lines.steps(lines.x), lines.steps(lines.y)))
        return np.array(sorted(zip(lines.levels, lines.closed, lengths, strict=True)))

    np.testing.assert_allclose(summary(lines_of(field, 1)), summary(lines_of(moved, 1)), atol=1e-8)


def test_a_repeated_first_column_is_dropped():
    field = globe(lambda lon, lat: np.cos(np.radians(lon)) * np.cos(np.radians(lat)), 5)
    repeated = field.isel(lon=[*range(72), 0]).assign_coords(lon=np.arange(0.0, 361, 5))
    assert places(lines_of(repeated, 0.3)) == places(lines_of(field, 0.3))


def test_a_line_passes_over_a_pole_that_the_grid_lacks():
    field = globe(lambda lon, lat: unit_vectors(lon, lat) @ unit_vectors(30, 10) - 0.15, 4, poles=False)
    lines = lines_of(field, 5)
    assert lines.closed.tolist() == [True]
    assert lines.y.max() > 88


@pytest.mark.parametrize(("low", "joined_corner"), [(0.2, True), (-0.2, False)])
def test_the_mean_of_a_cell_decides_a_saddle(low, joined_corner):
    lines = lines_of(plane(np.array([[1.9, low], [low, 1.9]]) - 1), 5)
    diagonal = shapely.LineString([(0, 0), (1, 1)])
    assert len(lines) == 2
    assert [diagonal.intersects(shapely.LineString(line)) for line in lines.split()] == [not joined_corner] * 2


def test_a_value_on_a_level_counts_as_above_it():
    plateau, peak = np.zeros((2, 5, 5))
    plateau[1:4, 1:4], peak[2, 1:4] = 1, 1
    lines = lines_of(plane(plateau), 1)
    assert (lines.levels.tolist(), lines.counts.tolist(), plane_areas(lines).tolist()) == ([1], [9], [4])
    assert not len(lines_of(plane(peak), 1))


@given(SEEDS)
def test_lines_keep_their_level_with_higher_values_on_the_left(seed):
    values = np.random.default_rng(seed).normal(size=(6, 7))
    lines, field = (
        lines_of(plane(values), 0.7),
        RegularGridInterpolator((range(6), range(7)), values, bounds_error=False),
    )
    levels = np.repeat(lines.levels, lines.counts)
    np.testing.assert_allclose(field((np.clip(lines.y, 0, 5), np.clip(lines.x, 0, 6))), levels, atol=1e-12)
    northward = lines.steps(lines.y)
    on_row = (np.abs(lines.y - np.rint(lines.y)) < 1e-12) & (northward != 0)
    west = values[np.rint(lines.y[on_row]).astype(int), lines.x[on_row].astype(int)]
    leaves_row = np.abs(northward[on_row]) > 1e-9
    np.testing.assert_array_equal((west > levels[on_row])[leaves_row], (northward[on_row] > 0)[leaves_row])


def test_lines_stop_beside_missing_values():
    values = np.tile(np.arange(7.0) + 0.5, (7, 1))
    values[3, 3] = np.inf
    lines = lines_of(plane(values), 1)
    assert np.bincount(lines.levels.astype(int)).tolist() == [0, 1, 1, 2, 2, 1, 1]
    assert (np.abs(lines.x - 3) + np.abs(lines.y - 3)).min() == pytest.approx(1)


def test_a_constant_field_has_no_lines():
    assert not len(lines_of(globe(lambda lon, lat: 5600 + 0 * lon * lat, 10), 40))
    assert not len(lines_of(scattered([0, 1, 0], [0, 0, 1], [7, 7, 7], on_sphere=True), 7))


@pytest.mark.parametrize(
    ("field", "interval", "message"),
    [
        (scattered([0, 1, 2], [0, 1, 0], [1, 2, np.nan]), 1, "only 2 distinct stations"),
        (scattered([0, 1, 2, 3], [0, 2, 4, 6], [1, 2, 3, 1]), 1, "on one line"),
        (scattered([0, 10, 20, 30], [50, 50, 50, 50], [1, 2, 3, 1], on_sphere=True), 1, "on one line"),
        (scattered([0, 0, 180, 180], [50, 70, 60, 10], [1, 2, 3, 1], on_sphere=True), 1, "on one line"),
        (scattered([-10, 350, 5, 9], [1, 1, 2, 8], [1, 2, 3, 1], on_sphere=True), 1, "different values, 1 and 2"),
        (scattered([0, 1, 2], [0, 95, 0], [1, 2, 3], on_sphere=True), 1, "beyond a pole"),
        (plane([[0, 1], [2, 3]]), 0, "above zero"),
        (plane([[0, 1], [2, 3]]), np.nan, "above zero"),
        (plane([[0, 1], [2, 3]]), 1e-300, "3e\\+300 levels"),
        (plane([[0, 1]]), 1, "at least 2 by 2"),
        (plane(np.full((2, 2), np.nan)), 1, "every value is missing"),
        (plane(np.indices((300, 300)).sum(axis=0) % 2), 0.002, "points; the limit"),
        (plane([[0, 1], [2, 3]]).expand_dims(time=2), 1, "varies along time"),
    ],
)
def test_what_cannot_be_traced_is_refused(field, interval, message):
    with pytest.raises(InputError, match=message):
        trace(field, interval)
