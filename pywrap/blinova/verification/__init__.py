"""Scores of any forecast against analyses."""

from blinova.verification.table import verify

__all__ = ["verify"]
