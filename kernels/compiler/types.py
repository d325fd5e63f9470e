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

NONE = 2**32 - 1  # no node, arc or slot
INT_MAX = 2**63 - 1

# With costs and potentials within COST_LIMIT, a reduced cost is within 3 * 2^61 < 2^63.
COST_LIMIT = 2**61
# Bounds every working capacity and the total excess, so that any two of them add safely.
FLOW_LIMIT = 2**62 - 1

# What a resumable kernel returns.
DONE = 0
PAUSED = 1  # the work budget is spent: call again
STUCK = 2  # some excess can reach no deficit
OVERFLOW = 3  # a potential would pass COST_LIMIT
CYCLE = 4  # a negative cycle was found

# Every resumable kernel adds the work it did to this entry of its `counters` array.
WORK = 0

# Metrics. Cosine distance is half the squared distance between unit vectors, and a great
# circle's length follows from the chord between two points on a sphere of the Earth's size.
SQUARED, EUCLIDEAN, CITYBLOCK, HALF_SQUARED, GREAT_CIRCLE = range(5)
EARTH_DIAMETER = 2 * 6371.0088  # kilometres, from the mean radius
# A great circle's length is convex in its chord, with a slope that is infinite at the diameter.
# Lower bounds take their tangent at no longer a chord than this.
LONGEST_TANGENT_CHORD = 0.999 * EARTH_DIAMETER
