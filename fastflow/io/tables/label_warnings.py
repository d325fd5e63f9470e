"""Labels that are probably meant as one, and nodes that a slip has cut off."""

import numpy as np

from ...extras import arrow
from ...problem.columns.spelling import FOLDINGS, MOST_NAMED, describe_stranded
from .table import Table


def warn_of_near_twins(table: Table, labels: np.ndarray) -> None:
    """`labels` are distinct."""
    if labels.dtype != object or not len(labels):
        return
    compute = arrow(".compute")
    keys = compute.utf8_lower(compute.utf8_normalize(arrow().array(labels), "NFKD"))
    for pattern, replacement in FOLDINGS:
        keys = compute.replace_substring_regex(keys, pattern, replacement)
    first = np.asarray(compute.index_in(keys, keys))
    twins = np.flatnonzero(first != np.arange(len(labels)))
    if len(twins):
        pairs = [f"{labels[first[twin]]!r} and {labels[twin]!r}" for twin in twins[:MOST_NAMED]]
        more = f"; and {len(twins) - MOST_NAMED:,} more" * (len(twins) > MOST_NAMED)
        table.warn(
            "these names differ only in case, accents, spaces, full stops or leading zeros, and "
            f"count as different nodes: {'; '.join(pairs)}{more}"
        )


def warn_of_stranded(
    table: Table, labels: np.ndarray, supply: np.ndarray, ends: np.ndarray
) -> None:
    if description := describe_stranded(labels, supply, ends):
        table.warn(description)
