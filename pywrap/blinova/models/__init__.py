"""A module per model: its settings, its start, its outputs and its figures."""
