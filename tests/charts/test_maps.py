import io

import numpy as np
import pytest
import xarray as xr
from PIL import Image

from blinova.charts.images import png_bytes
from blinova.charts.maps import View, field_map, new_maps
from blinova.charts.maps.background import land_and_coast
from blinova.charts.maps.lettering import Lettering
from blinova.errors import InputError


def field(lat, lon):
    """A low of 5200 m at 50° from the equator and 30°E."""
    north, east = np.meshgrid(np.abs(lat), (np.asarray(lon) + 180) % 360 - 180, indexing="ij")
    values = 5605 - 405 * np.exp(-(((north - 50) / 10) ** 2) - ((east - 30) / 15) ** 2)
    return xr.DataArray(values, {"lat": lat, "lon": lon}, name="zg")


GLOBE = field(np.arange(-90.0, 91, 5), np.arange(0.0, 360, 5))


@pytest.mark.parametrize(
    ("grid", "pole", "is_disc"),
    [
        (GLOBE, 1, True),
        (GLOBE.sel(lat=slice(-90, -20)), -1, True),
        (GLOBE.sel(lat=slice(-30, 30)), 0, False),
        (field(np.arange(30.0, 71, 2), np.arange(-20.0, 61, 2)), 1, False),
        (field(np.arange(-20.0, 21, 2), np.arange(150.0, 211, 2)), 0, False),
    ],
)
def test_the_view_suits_the_grid_and_puts_its_values_in_their_places(grid, pole, is_disc):
    view = View.of(grid)
    assert (view.pole, view.is_disc) == (pole, is_disc)
    positions = view.project(*xr.broadcast(grid["lat"], grid["lon"]))
    sampled = view.sample(grid.expand_dims(axis_of_map=2).copy(data=np.array(positions)).rename("position"))
    assert np.nanquantile(np.abs(sampled - view.raster)[:, view.shows(*view.raster, 0.3)], 0.9) < 1e-3 * np.ptp(
        view.extent[:2]
    )


@pytest.mark.parametrize("kind", ["north", "south", "global"])
def test_maps_are_not_mirrored_and_have_the_land_in_its_place(kind):
    view = View.of(GLOBE, kind)
    x, y = view.project([40, 40, 41], [10, 11, 10])
    assert (x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0]) > 0
    places = ([-25, -80, -45], [135, 60, -120]) if kind == "south" else ([60, 40, 45], [100, -100, -40])
    on_land = land_and_coast(view)[0].contains_points(np.column_stack(view.project(*places)))
    assert on_land.tolist() == [True, True, False]


@pytest.mark.parametrize("lat", [[50.0], [10.0, 60.0]])
def test_stations_on_one_meridian_get_a_frame_with_room(lat):
    view = View.of(xr.Dataset(coords={"lat": ("station", lat), "lon": ("station", [20.0] * len(lat))}))
    assert view.shows(*view.project(lat, 20), 0.05).all()
    assert view.aspect > 0.4


def test_a_height_chart_marks_the_low_in_decametres():
    texts = {word.text: (word.x, word.y) for word in field_map(GLOBE).findobj(Lettering)[0].words}
    assert texts["L"] == pytest.approx(np.ravel(View.polar().project(50, 30)), abs=0.01)
    assert "520" in texts
    assert "H" not in texts


@pytest.mark.parametrize(("name", "value"), [("zg", 5500.0), ("zg", np.nan), ("ua", 0.0)])
def test_a_flat_or_empty_field_with_any_name_is_drawn(name, value):
    figure = field_map((GLOBE * 0 + value).rename(name).assign_attrs(long_name=r"$\frac{$"))
    assert Image.open(io.BytesIO(png_bytes(figure))).convert("RGB").getpixel((0, 0)) == (255, 255, 255)


def test_an_unknown_view_is_refused():
    with pytest.raises(InputError, match="Did you mean 'north'"):
        View.of(xr.Dataset(coords={"lat": [40, 50], "lon": [0, 10]}), "nort")


@pytest.mark.parametrize(("levels", "extend"), [([0, 1, 10, 100], "max"), ([-2, -1, 1, 2], "both"), (None, "")])
def test_the_key_has_the_colour_of_the_map_beside_each_tick(levels, extend):
    figure, (chart,) = new_maps(View.of(GLOBE, "global"))
    if levels:
        shaded = chart.shade(GLOBE * 0 + 1.5, levels, "viridis", extend)
    else:
        shaded = chart.points([0], [-120], c=[1.1], s=900, vmin=0, vmax=6)
    chart.colour_bar(shaded, "")
    image = Image.open(io.BytesIO(png_bytes(figure))).convert("RGB")
    (tick,) = (word for word in figure.findobj(Lettering)[0].words if word.text == "1")
    on_map, on_key = chart.axes.transData.transform([(-117, 3), (tick.x, tick.y)]) + np.array([(0, 0), (7, 5)])
    colours = [image.getpixel((int(x), image.height - int(y))) for x, y in (on_map, on_key)]
    assert colours[0] == pytest.approx(colours[1], abs=4)


def test_a_map_of_the_open_sea_is_drawn():
    sea = field(np.arange(-10.0, -4), np.arange(183.0, 189))
    assert not len(land_and_coast(View.of(sea))[0])
    assert Image.open(io.BytesIO(png_bytes(field_map(sea)))).width > 400
