"""Samples that need no random numbers."""


def spread_sample(count: int, size: int) -> slice:
    """About `size` of `count` entries. The step is odd, since arcs often alternate in kind."""
    return slice(None, None, count // size | 1)
