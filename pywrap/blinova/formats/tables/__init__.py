"""The one reader of tables, and their writer."""

from blinova.formats.tables.columns import Column
from blinova.formats.tables.reading import read_table, report_gaps, row_fault
from blinova.formats.tables.writing import csv_bytes

__all__ = ["Column", "csv_bytes", "read_table", "report_gaps", "row_fault"]
