"""GrADS: a descriptor, and the binary files that it describes."""

from blinova.formats.grads.reading import open_grads
from blinova.formats.grads.writing import write_grads

__all__ = ["open_grads", "write_grads"]
