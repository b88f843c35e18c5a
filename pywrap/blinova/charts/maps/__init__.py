"""Polar, global and regional maps with the embedded coasts. A field is one time and level in the usual form."""

from blinova.charts.maps.axes import Map
from blinova.charts.maps.drawing import draw_field, field_map, field_maps, field_name, time_name
from blinova.charts.maps.layout import new_maps
from blinova.charts.maps.scales import Scale
from blinova.charts.maps.view import View

__all__ = ["Map", "Scale", "View", "draw_field", "field_map", "field_maps", "field_name", "new_maps", "time_name"]
