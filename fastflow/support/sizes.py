"""The sizes at which costs change in kind, and the budgets of work, for engines and tables."""

TINY_ARCS = 2_000  # With fewer arcs, setting up any clever engine takes as long as solving.
CACHED_ARCS, CACHED_NODES = 20_000, 16_000  # Smaller graphs stay in a core's cache, in any order.
SIMPLEX_NODES = 6_000  # Up to this n, the primal simplex beats the interior point.
DENSE_NODES = 3_500  # Up to this n, the simplex on a matrix beats a shortlist of its pairs.
LARGE_NODES = 100_000  # Past this n, the paths of a mesh grow long enough to change what pays.
THIN_SHAPE = 25  # With over 25 rows for each column, the simplex moves large subtrees.
FULL_SHARE = 0.15  # If over 15% of all pairs will fill, it is best to work on all at once.
WIDEST_SEAM = 0.12  # Share a mesh between two threads only if at most 12% lies between the sides.

# A unit of work is about one arc scanned by Dijkstra's method, and a pass is m units.
START_WORK = 100_000  # Starting another engine costs this much, so every budget includes it.
QUICK_PASSES = 4  # A short cut that may fail gets so many passes, which one heap search costs.
TRIAL_PASSES = 12  # A try at finishing gets so many, which is about a phase of a scaling method.
SOLVE_PASSES = 60  # An engine gives up after so many, which the next needs for a whole solve.
SMALL_PASSES = 100  # The same in a graph that stays in the cache.
PIVOT_PASSES = 300  # The same for the primal simplex, whose units of work are five times cheaper.
MOST_TRIES = 6  # A correction that has not worked after so many tries never will.
MOST_ROUNDS = 300  # No loop that converges needs so many, but one in floats might go on for ever.


def is_thin(shape: tuple[int, int]) -> bool:
    return max(shape) > THIN_SHAPE * min(shape)
