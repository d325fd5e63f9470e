"""Advice to glibc's allocator. Elsewhere it does nothing."""

import ctypes
import functools
import mmap
import os
import sys
from typing import Any

LARGE_ARCS = 3_000_000  # with fewer, having freed memory at hand again is worth more
LARGEST_HEAP_BLOCK = 31 * 2**20  # bytes


@functools.cache
def _glibc() -> Any:
    if sys.platform != "linux" or not hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        return None
    libc.malloc.argtypes, libc.malloc.restype = [ctypes.c_size_t], ctypes.c_void_p
    libc.madvise.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]
    libc.free.argtypes = [ctypes.c_void_p]
    return libc


def give_back_freed_memory(arcs: int) -> None:
    """glibc keeps freed blocks of up to 32 MiB, and cannot use them for larger arrays."""
    if arcs >= LARGE_ARCS and (libc := _glibc()):
        libc.malloc_trim(0)


def prefer_huge_pages() -> None:
    """Let this thread's next arrays lie in huge pages, which are ten times cheaper to touch first.

    NumPy asks for them only from 4 MiB. Freeing one large block makes glibc take the next from its
    heap, and the advice for that one stays with the heap. No page of either is touched.
    """
    libc, advice = _glibc(), getattr(mmap, "MADV_HUGEPAGE", None)
    if not (libc and advice) or os.environ.get("NUMPY_MADVISE_HUGEPAGE") == "0":
        return
    libc.free(libc.malloc(LARGEST_HEAP_BLOCK))
    size = LARGEST_HEAP_BLOCK - 2**20
    if block := libc.malloc(size):
        libc.madvise(block + -block % mmap.PAGESIZE, size - mmap.PAGESIZE, advice)
        libc.free(block)
