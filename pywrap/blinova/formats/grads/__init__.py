"""GrADS: a descriptor, and the binary files that it describes."""

from blinova.formats.grads.reading import grads_data_files, open_grads
from blinova.formats.grads.writing import write_grads

__all__ = ["grads_data_files", "open_grads", "write_grads"]
