"""Compiled loops over arrays. Python validates and allocates; kernels only loop.

Nothing here imports from the rest of fastflow, and nothing here is public.
"""

# These take locks before a fork. Imported first, they do so only after `loading` is taken.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import threading

# Held while a kernel or a module loads on first use. A fork waits for it, because the child would
# inherit Numba's and the importer's own locks with no thread left to release them.
loading = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=loading.acquire, after_in_parent=loading.release, after_in_child=loading.release
    )
