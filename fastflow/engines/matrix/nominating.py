"""Find the pairs that a shortlist lacks most."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...graph.pairs import PairCosts, transposed_entries, union
from ...kernels.compiler.lanes import WIDTH, padded
from ...kernels.compiler.types import F64, I64
from ...kernels.matrix import nearest, nominating
from ...runtime.run import Run
from ...support.sizes import is_thin

NONE_LISTED = np.zeros(0, np.int64)
SEARCH_WORK = 4_000  # a search takes about as long as a scan of so many columns
OVERBOOKING = 3  # A column may be named 3 times as often as its share of the amounts calls for.


def allowed(costs: PairCosts, entries: I64) -> I64:
    return entries[costs.at(entries) != np.inf]


def nominate(
    costs: PairCosts,
    dual: F64,
    wanted: int,
    run: Run,
    listed: I64 = NONE_LISTED,
    below: float = 0.0,
    share: float = 0.0,
    amount: F64 | None = None,
) -> I64:
    """Pairs not `listed` whose cost + share * |cost|, less their two duals, is `below` that.

    One side names its best `wanted` each, and the other its best one. A dual of -inf rules out its
    row or column. Both `listed` and the result are in order.

    Among ties, or rows that are alike, all would name the same few columns. So if each node's
    `amount` is given, a scan passes over a column once that has been named often enough.
    """
    rows, cols = costs.shape
    run.counts["matrix_scans"] += 1

    def by_columns(way: Callable[..., I64], wanted: int) -> I64:
        swapped = np.concatenate((dual[rows:], dual[:rows]))
        turned = np.sort(transposed_entries(listed, costs.shape))
        found = way(costs.transposed, swapped, wanted, run, turned, below, share)
        return np.sort(transposed_entries(found, (cols, rows)))

    if costs.box_tree:
        run.counts["tree_searches"] += 1
        by_rows = _by_search(costs, dual, wanted, run, listed, below, share)
        return union(by_rows, by_columns(_by_search, 1))
    do_rows_name = costs.lies_by_rows or not costs.transposed.lies_by_rows
    if amount is not None and is_thin(costs.shape):
        do_rows_name = rows > cols  # the few could not name enough of the many
    named = slice(rows, None) if do_rows_name else slice(rows)
    scan = partial(_by_rows, quota=1.0 if amount is None else _quota(amount[named], wanted))
    if do_rows_name:
        return scan(costs, dual, wanted, run, listed, below, share)
    return by_columns(scan, wanted)


def _quota(amount: F64, wanted: int) -> F64:
    """For columns of these amounts, the share of the rows that may name each."""
    return OVERBOOKING * wanted * np.maximum(amount / (amount.sum() or 1), 1 / len(amount))


def nominate_both_ways(costs: PairCosts, dual: F64, wanted: int, run: Run) -> I64:
    """The best pairs of each row and of each column. A column with few would get a wild dual."""
    turned = costs.transposed
    by_cols = nominate(turned, np.roll(dual, costs.shape[1]), wanted, run, below=np.inf)
    by_cols = np.sort(transposed_entries(by_cols, turned.shape))
    return union(nominate(costs, dual, wanted, run, below=np.inf), by_cols)


def _by_search(
    costs: PairCosts, dual: F64, wanted: int, run: Run, listed: I64, below: float, share: float
) -> I64:
    (rows, cols), tree = costs.shape, costs.box_tree
    assert tree is not None
    first_listed = np.searchsorted(listed, np.arange(rows + 1) * cols)
    price, places = -dual[rows:][tree.order], tree.place[listed % cols]
    terms = nominating.Terms(dual[:rows], price, share, below, first_listed, places)
    search = partial(_search_rows, terms, tree.planes_below(price), wanted)
    assert costs.transposed.box_tree is not None  # built once, before threads or workers ask
    return np.sort(np.concatenate(run.over_pairs(search, costs, min(cols, SEARCH_WORK))))


def _search_rows(
    terms: nominating.Terms, planes: nearest.Planes, wanted: int, costs: PairCosts, *block: int
) -> I64:
    """Neighbouring rows go one after another, since they visit the same boxes."""
    tree, row_tree, points = costs.box_tree, costs.transposed.box_tree, costs.few_dimensional
    assert tree and row_tree and points
    row = row_tree.order[slice(*block)]
    best = np.full(len(row) * wanted, -1)
    scratch = np.empty(wanted), np.empty(WIDTH * len(tree.boxes.first_group))
    nearest.nominate_nearest(points[0].ravel(), row, tree.boxes, planes, terms, best, *scratch)
    named = np.flatnonzero(best >= 0)
    return row[named // wanted] * costs.shape[1] + tree.order[best[named]]


def _by_rows(
    costs: PairCosts,
    dual: F64,
    wanted: int,
    run: Run,
    listed: I64,
    below: float,
    share: float,
    quota: F64 | float,
) -> I64:
    (rows, cols), wanted = costs.shape, min(wanted, WIDTH)
    price = np.full(padded(cols), np.inf)
    price[:cols] = -dual[rows:]
    first_listed = np.searchsorted(listed, np.arange(rows + 1) * cols)
    terms = nominating.Terms(dual[:rows], price, share, below, first_listed, listed % cols)
    by_rows, scores, best_rows = zip(
        *run.over_pairs(partial(_scan_rows, terms, wanted, quota), costs), strict=True
    )
    best_row = np.array(best_rows)[np.argmin(scores, axis=0), np.arange(len(price))]
    naming = np.flatnonzero(best_row >= 0)
    return union(*by_rows, np.sort(best_row[naming].astype(np.int64) * cols + naming))


def _scan_rows(
    terms: nominating.Terms, wanted: int, quota: F64 | float, costs: PairCosts, begin: int, end: int
) -> tuple[I64, F64, F64]:
    """The entries that these rows name, and each column's best score and row among them."""
    (rows, cols), terms = costs.shape, terms._replace(price=terms.price.copy())
    score, row = np.full(len(terms.price), terms.below), np.full(len(terms.price), -1.0)
    turns = np.full(cols, quota * (end - begin))
    best = nominating.Nominees(
        np.empty(rows * wanted, np.int64), score, row, np.empty(2 * WIDTH + cols), turns
    )
    own = best.cols[begin * wanted : end * wanted]
    own[:] = -1
    for cells, *block in costs.blocks(begin, end):
        nominating.nominate_pairs(cells, terms, best, *block)
    named = np.flatnonzero(own >= 0)
    return (begin + named // wanted) * cols + own[named], score, row


def reduced_costs(costs: PairCosts, entries: I64, dual: F64) -> F64:
    row, col = np.divmod(entries, costs.shape[1])
    with np.errstate(over="ignore", invalid="ignore"):
        return costs.at(entries) - dual[row] - dual[costs.shape[0] + col]


def highest_duals(costs: PairCosts, dual: F64, of_rows: bool, run: Run) -> F64:
    """`dual`, with one side's replaced by the highest that leave no reduced cost negative."""
    rows, cols = costs.shape
    dual, side = dual.copy(), slice(rows) if of_rows else slice(rows, None)
    dual[side] = 0
    if costs.box_tree and not of_rows:
        turned = highest_duals(costs.transposed, np.roll(dual, cols), True, run)
        return np.roll(turned, rows)
    if costs.box_tree:
        entries = _by_search(costs, dual, 1, run, NONE_LISTED, np.inf, 0.0)
    else:
        entries = nominate(costs, dual, 1, run, below=np.inf)
    highest = np.full(rows if of_rows else cols, np.inf)
    owner = entries // cols if of_rows else entries % cols
    np.minimum.at(highest, owner, reduced_costs(costs, entries, dual))
    dual[side] = np.where(np.isfinite(highest), highest, 0)
    return dual


def with_idle_duals(costs: PairCosts, row: I64, col: I64, own: F64, run: Run) -> F64:
    """From the duals of these rows and columns: the others get the highest that are feasible."""
    rows, cols = costs.shape
    dual = np.full(rows + cols, -np.inf)
    dual[rows + col] = own[len(row) :]
    for of_rows, known, values in (
        (True, row, own[: len(row)]),
        (False, rows + col, own[len(row) :]),
    ):
        dual = highest_duals(costs, dual, of_rows, run)
        dual[known] = values
    return dual
