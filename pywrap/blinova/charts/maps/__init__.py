"""Polar, global and regional maps with the embedded coasts. A field is one time and level in the usual form."""

from blinova.charts.maps.axes import Map
from blinova.charts.maps.drawing import draw_field, height_chart, shaded_map
from blinova.charts.maps.layout import new_maps
from blinova.charts.maps.scales import Scale
from blinova.charts.maps.view import View

__all__ = ["Map", "Scale", "View", "draw_field", "height_chart", "new_maps", "shaded_map"]
