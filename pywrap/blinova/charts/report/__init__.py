"""The report of a run: one page that opens offline, and its figures as files."""

from blinova.charts.report.document import page
from blinova.charts.report.forecast import forecast_report

__all__ = ["forecast_report", "page"]
