"""Comparison with another code's output."""
