"""The sizes at which costs change in kind. Engines and tables share them."""

TINY_ARCS = 2_000  # With fewer arcs, setting up any clever engine takes as long as solving.
CACHED_ARCS, CACHED_NODES = 20_000, 16_000  # Smaller graphs stay in a core's cache, in any order.
START_WORK = 100_000  # Starting another engine costs this much work, so every budget includes it.
WIDEST_SEAM = 0.12  # Share a mesh between two threads only if at most 12% lies between the sides.
