"""Tracing isolines through a grid or through the triangles of a network of stations."""
