"""What a list says of its arcs beside their numbers and ways: closed, or of several days.

fastflow would solve another problem than the one stated, so each of these is refused.
"""

import numpy as np

from ...extras import arrow
from ...problem.columns.names import says
from ..options import flag
from .roles import Columns
from .table import Table, matches

YES, NO = r"1(\.0)?|true|t|yes|y", r"0(\.0)?|false|f|no|n"
_CLOSED = {
    r"^(is )?(closed|disabled|blocked|forbidden|deleted)$": YES,
    r"^(is )?(open|active|enabled|allowed|available|in service)$": NO,
    r"^(status|state)$": r"closed|disabled|blocked|inactive|out of service|0",
}
_GROUPS = (
    r"days?|weekday|dates?|weeks?|months?|quarter|years?|period|hour|shift|season|frame|scenario"
    r"|case|instance|run|version|region|product|commodity|sku|item"
)


def require_open(columns: Columns) -> None:
    table = columns.table
    for column in columns.free:
        name = table.names[column]
        for words in (words for pattern, words in _CLOSED.items() if says(name, pattern)):
            advice = f"remove such rows, or give {flag('ignore', name)} to use them all"
            _reject(table, column, words, f"that seems to close the arc; {advice}")


def _reject(table: Table, column: int, words: str, message: str) -> None:
    if not arrow().types.is_nested(table.columns[column].type):
        table.require_computed(column)
        text, pattern = table.text(column), f"(?i)^({words})$"
        if matches(text.unique(), pattern).any():
            table.reject(matches(text, pattern), column, message)


def require_one_group(columns: Columns, table: Table) -> None:
    """Arcs that recur for each day or scenario are several problems, not parallel arcs."""
    pa, ends = arrow(), [columns.used["tail"], columns.used["head"]]
    for column in columns.free if table.rows else ():
        name, kind = table.names[column], table.columns[column].type
        is_dated = pa.types.is_date(kind) or (table.is_text(column) and _holds_dates(table, column))
        if not (is_dated or says(name, _GROUPS)) or pa.types.is_nested(kind):
            continue
        if (row := _recurring_row(table, ends, column)) is not None:
            tail, head = (table.columns[end][row].as_py() for end in ends)
            raise table.error(
                f"{tail!r} to {head!r} is listed for more than one {name!r}, so the table seems to "
                f"hold several problems; give {flag('by', name)} to solve each on its own, or "
                f"{flag('ignore', name)} to take all rows as one network"
            )


def _recurring_row(table: Table, ends: list[int], column: int) -> int | None:
    """One whose ends another row has too, with another value in `column`."""
    if not (group := _codes(table, column)).any():
        return None
    pair = _codes(table, ends[0]) << 32 | _codes(table, ends[1])
    order = pair.argsort()
    recurs = (np.diff(pair[order]) == 0) & (np.diff(group[order]) != 0)
    return int(order[recurs.argmax()]) if recurs.any() else None


def _codes(table: Table, column: int) -> np.ndarray:
    encoded = table.columns[column].dictionary_encode("encode").combine_chunks()
    return np.asarray(encoded.indices).astype(np.int64)


def _holds_dates(table: Table, column: int) -> bool:
    return bool(
        matches(
            table.columns[column][:9].fill_null(""), r"^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})$"
        ).all()
    )
