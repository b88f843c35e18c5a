"""Giving freed memory back to the system.

The GNU C library keeps what arrays of under 32 MB have used. The work arrays of the steps would come on top of
that, and the peak would depend on how the outputs had happened to break up the heap.
"""

import contextlib
import ctypes

LARGE_OUTPUT_BYTES = 16e6
"""After smaller outputs, taking the memory again would cost more than it is worth."""


def release_freed_memory() -> None:
    with contextlib.suppress(AttributeError, OSError, TypeError):  # Other C libraries have no such call.
        ctypes.CDLL(None).malloc_trim(0)
