"""The array types, records, limits and status codes that kernels share."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

# Index arrays are unsigned, which spares Numba's test for a negative index.
# Two unsigned values add to uint64, which mixes with int64 to a float: convert one first.
U32 = Annotated[NDArray[np.uint32], np.dtype(np.uint32)]
U64 = Annotated[NDArray[np.uint64], np.dtype(np.uint64)]
U8 = Annotated[NDArray[np.uint8], np.dtype(np.uint8)]
I8 = Annotated[NDArray[np.int8], np.dtype(np.int8)]
I64 = Annotated[NDArray[np.int64], np.dtype(np.int64)]
F32 = Annotated[NDArray[np.float32], np.dtype(np.float32)]
F64 = Annotated[NDArray[np.float64], np.dtype(np.float64)]
Amounts = Annotated[NDArray[Any], np.dtype(np.int64), np.dtype(np.float64)]  # in two types
# The caller's own arrays, which may be read-only.
ReadOnlyF64 = Annotated[NDArray[np.float64], np.dtype(np.float64), "read-only"]
ReadOnlyI64 = Annotated[NDArray[np.int64], np.dtype(np.int64), "read-only"]
ReadOnlyU8 = Annotated[NDArray[np.uint8], np.dtype(np.uint8), "read-only"]
Mask = Annotated[NDArray[np.bool_], np.dtype(np.bool_)]

NONE = np.iinfo(np.uint32).max  # no node, arc or slot
INT_MAX = np.iinfo(np.int64).max
# With costs and potentials within COST_LIMIT, a reduced cost is within 3 * 2^61 < 2^63.
COST_LIMIT = 2**61
# Engines that add several costs and potentials at a time keep each within this.
TIGHT_LIMIT = 2**58
# Above every cost, potential and amount, and yet safe to add one of them to.
BEYOND = 2**62
# Bounds every working capacity and the total excess, so that any two of them add safely.
FLOW_LIMIT = 2**62 - 1
# Integers of so many bits leave room in an int64 for sums of a million of them.
ROOMY_BITS = 40

# An ordinary path has at most so many arcs. A cost that many times the others is a stand-in, and
# costs that many times below COST_LIMIT leave room for the potentials.
LONG_PATH = 2**11
CACHED_ITEMS = 2**16  # So many entries of a word or two stay in a core's own cache.

# What a resumable kernel returns:
#   PAUSED    the work budget is spent, so call again
#   STUCK     some excess can reach no deficit
#   OVERFLOW  a potential would pass its limit
#   CYCLE     a negative cycle was found
#   CROWDED   its arrays have no room left
DONE, PAUSED, STUCK, OVERFLOW, CYCLE, CROWDED = range(6)

# A resumable kernel keeps its scalars in an array of `counters`. It adds up what it has done in the
# first four. CURSOR is the item to go on with, and FRONT and BACK are the ends of its queue.
# Entries from OWN on have a meaning of the kernel's own.
WORK, PIVOTS, PATHS, SCANS, CURSOR, FRONT, BACK, OWN = range(8)
COUNTERS = 18


def new_counters() -> I64:
    return np.zeros(COUNTERS, np.int64)


# Metrics. Cosine distance is half the squared distance between unit vectors, and a great
# circle's length follows from the chord between two points on a sphere of the Earth's size.
SQUARED, EUCLIDEAN, CITYBLOCK, HALF_SQUARED, GREAT_CIRCLE = range(5)
EARTH_DIAMETER = 2 * 6371.0088  # kilometres, from the mean radius
# A great circle's length is convex in its chord, with a slope that is infinite at the diameter.
# Lower bounds take their tangent at no longer a chord than this.
LONGEST_TANGENT_CHORD = 0.999 * EARTH_DIAMETER
