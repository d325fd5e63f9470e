"""Return freed memory to the system."""

import ctypes
import sys

LARGE_ARCS = 3_000_000  # with fewer, having it at hand again is worth more


def give_back_freed_memory(arcs: int) -> None:
    """glibc keeps freed blocks of up to 32 MiB, and cannot use them for larger arrays."""
    if arcs < LARGE_ARCS or sys.platform != "linux":
        return
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
