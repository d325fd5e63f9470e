"""Samples that need no random numbers."""

import numpy as np

SAMPLE_SIZE = 1_000  # This is enough for a median or a share.
FEWEST_SAMPLED = 100  # A smaller sample of a problem says little about its duals.
LARGE_SAMPLE_SIZE = 4_096  # Means and tails of skewed values need more.


def spread_sample(count: int, size: int = SAMPLE_SIZE) -> slice:
    """About `size` of `count` entries. The step is odd, since arcs often alternate in kind."""
    return slice(None, None, count // size | 1)


def sample_of(values: np.ndarray, size: int = SAMPLE_SIZE) -> np.ndarray:
    return values[spread_sample(len(values), size)]
