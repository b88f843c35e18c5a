"""Files that Fortran programs read and write: unformatted records and card images, described by a namelist."""

from blinova.formats.records.layout import Layout
from blinova.formats.records.reading import layout_data_files, open_layout
from blinova.formats.records.writing import write_records

__all__ = ["Layout", "layout_data_files", "open_layout", "write_records"]
