"""Regridding, vertical interpolation and station analysis."""
