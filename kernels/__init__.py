"""Compiled loops over arrays. Python validates and allocates; kernels only loop.

Nothing here imports from the rest of fastflow, and nothing here is public.
"""
