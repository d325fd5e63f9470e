"""Which problems on a matrix the dense engines try first. `pairs.py` has the rows that follow."""

from ..support.sizes import DENSE_NODES, START_WORK

DENSE_ENTRIES = 4_000_000  # A larger matrix is read more often than pays, and a shortlist wins.
SQUARE_ENTRIES = 1_000_000  # A larger, nearly square assignment wants each row's best columns kept.


def suits_dense(shape: tuple[int, ...], method: str, is_warm: bool, is_assignment: bool) -> bool:
    """A small problem is solved anew in less time than resuming takes."""
    is_large = min(shape) ** 2 > SQUARE_ENTRIES if is_assignment else sum(shape) > DENSE_NODES
    most = START_WORK if is_warm else DENSE_ENTRIES
    return not is_large and 0 < shape[0] * shape[1] <= most and method in ("auto", "combinatorial")
