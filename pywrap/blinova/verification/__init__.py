"""Scores of any forecast against any analysis."""
