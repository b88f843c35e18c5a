"""The surface stress by the nine boundary-layer schemes that Goryachev (1986) compared."""

from blinova.models.boundary_layer.conditions import BoundaryLayer
from blinova.models.boundary_layer.report import figures, headline, tables
from blinova.models.boundary_layer.stress import compute
from blinova.models.calculation import Calculation
from blinova.models.surface import Surface

MODEL = Calculation(groups=(BoundaryLayer, Surface), compute=compute, headline=headline, tables=tables, figures=figures)
