"""Isolines, chain codes, chart classes, maps and the report."""
