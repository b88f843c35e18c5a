"""Isolines as Freeman chains: coding them, their text file, and the field that they give back."""
