"""When glibc keeps freed memory at hand, and when it returns it to the system."""

import ctypes
import functools
import sys
from typing import Any

LARGE_ARCS = 3_000_000  # with fewer, having it at hand again is worth more
LARGEST_HEAP_BLOCK = 31 * 2**20  # bytes


@functools.cache
def _glibc() -> Any:
    if sys.platform != "linux" or not hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        return None
    libc.malloc.argtypes, libc.malloc.restype = [ctypes.c_size_t], ctypes.c_void_p
    libc.free.argtypes = [ctypes.c_void_p]
    return libc


@functools.cache
def keep_freed_memory() -> None:
    """glibc keeps blocks up to the largest yet freed. Larger ones would fault in each iteration."""
    if libc := _glibc():
        libc.free(libc.malloc(LARGEST_HEAP_BLOCK))


def give_back_freed_memory(arcs: int) -> None:
    """glibc keeps freed blocks of up to 32 MiB, and cannot use them for larger arrays."""
    if arcs >= LARGE_ARCS and (libc := _glibc()):
        libc.malloc_trim(0)
