"""Thousands of tiny problems against the oracles, for every method."""

from collections import Counter
from functools import partial

import pytest

from .. import agreement, random_problems
from ..oracles import METHODS

KINDS = {
    "flow": (random_problems.random_flow, agreement.agree_on_flow, 1500, 3),
    "larger flow": (
        partial(random_problems.random_flow, most_nodes=60, most_arcs=300),
        agreement.agree_on_flow,
        150,
        3,
    ),
    "partial flow": (
        partial(random_problems.random_flow, partial=True),
        agreement.agree_on_flow,
        500,
        3,
    ),
    "max flow": (random_problems.random_max_flow, agreement.agree_on_max_flow, 400, 2),
    "matching": (random_problems.random_matching, agreement.agree_on_matching, 600, 2),
    "b-matching": (random_problems.random_b_matching, agreement.agree_on_matching, 500, 2),
    "paths": (random_problems.random_paths, agreement.agree_on_paths, 600, 2),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_oracle(kind, method):
    make, agree, count, endings = KINDS[kind]
    seen = Counter(type(agree(make(seed), method=method)) for seed in range(count))
    assert len(seen) == endings, "the generator must reach every way that this problem can end"
