"""A table of engines: try each row that applies, in order, until one succeeds."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from ..runtime.run import Run

Case = TypeVar("Case")

NEXT = None  # as `otherwise`: go on with the next row that applies


class Row(NamedTuple, Generic[Case]):
    """If `run` gives up, the row named `otherwise` runs, whether or not it applies."""

    name: str
    when: Callable[[Case], bool]
    run: Callable[[Case], bool]
    otherwise: str | None = NEXT


def run_table(table: Sequence[Row[Case]], case: Case, run: Run) -> None:
    """The last row always applies and never gives up."""
    wanted = NEXT
    for row in table:
        is_due = row.when(case) if wanted is NEXT else row.name == wanted
        if not is_due:
            continue
        with run.attempt(row.name):
            if row.run(case):
                return
        wanted = row.otherwise
    raise AssertionError("no row of the table finished")
