"""How a network says that it is an assignment."""

from dataclasses import dataclass


@dataclass(kw_only=True)
class Sides:
    """Rows come first and send one unit each, over the first `edges` arcs, to the columns.

    If a side is optional, a last node is a hub, with an arc from every row or to every column, in
    node order. One that stays out pays that arc's cost.
    """

    rows: int
    cols: int
    edges: int
    optional: tuple[bool, bool] = (False, False)  # whether rows, and whether columns, may stay out
