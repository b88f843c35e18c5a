"""The report of a run: one page that opens offline, and its figures as files."""

from blinova.charts.report.document import page

__all__ = ["page"]
