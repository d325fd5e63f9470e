"""Which problems on a matrix the dense engines try first. `pairs.py` has the rows that follow."""

DENSE_ENTRIES = 4_000_000  # A larger matrix is read more often than pays, and a shortlist wins.
SQUARE_ENTRIES = 1_000_000  # A larger, nearly square assignment wants each row's best columns kept.
WARM_ENTRIES = 100_000  # A smaller problem is solved anew in less time than resuming takes.


def suits_dense(shape: tuple[int, ...], method: str, is_warm: bool, is_assignment: bool) -> bool:
    entries = shape[0] * shape[1]
    if not 0 < entries <= (WARM_ENTRIES if is_warm else DENSE_ENTRIES):
        return False
    is_large = is_assignment and min(shape) ** 2 > SQUARE_ENTRIES
    return not is_large and method in ("auto", "combinatorial")
