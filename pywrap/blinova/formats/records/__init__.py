"""Files that Fortran programs read and write: unformatted records and card images, described by a namelist."""

from blinova.formats.records.layout import Layout
from blinova.formats.records.reading import open_layout
from blinova.formats.records.writing import write_records

__all__ = ["Layout", "open_layout", "write_records"]
