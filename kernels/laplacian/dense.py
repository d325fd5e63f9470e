"""Exact elimination of a tiny Laplacian, without a subtraction (Grassmann, Taksar and Heyman)."""

from ..compiler.jit import kernel
from ..compiler.types import F64, U32


@kernel
def factor(low: U32, high: U32, weight: F64, ground: F64, table: F64) -> None:
    """Leave the shares above the diagonal of the zeroed `table`, and 1 / pivot in `ground`."""
    size = len(ground)
    for edge in range(len(weight)):
        table[size * low[edge] + high[edge]] += weight[edge]
    for node in range(size):
        row = table[size * node : size * (node + 1)]
        pivot = leak = ground[node]
        for other in range(node + 1, size):
            pivot += row[other]
        ground[node] = 1 / pivot if pivot > 1e-300 else 0.0
        for other in range(node + 1, size):
            if row[other] > 0:
                row[other] *= ground[node]
                ground[other] += row[other] * leak
                for third in range(other + 1, size):
                    table[size * other + third] += row[other] * row[third]


@kernel
def substitute(table: F64, inverse: F64, x: F64) -> None:
    size = len(x)
    for node in range(size):
        for other in range(node + 1, size):
            x[other] += table[size * node + other] * x[node]
    for node in range(size - 1, -1, -1):
        value = x[node] * inverse[node]
        for other in range(node + 1, size):
            value += table[size * node + other] * x[other]
        x[node] = value
