"""Engines for a matrix that fits in the cache, or for a stack of such, in one call."""
