"""Isolines, chain codes, chart classes, maps and the report.

To add a figure, write a function that returns one. Start it with `style.new_figure` or `style.new_row` for curves,
and with `maps.new_maps` or `maps.field_map` for maps. A model's own figures come from its `figures`; those of every
forecast are listed in `report.forecast`. Import matplotlib inside functions, so that a run with no report is spared it.
"""
