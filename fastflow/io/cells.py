"""Table columns as numbers or as node labels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .options import flag
from .table import Table, arrow

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_INFINITE = r"(?i)^[-+]?(inf|infinity|∞|unlimited)$"
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{decimal}]\d*)?$"
_LONG_DECIMAL = r"[1-9](\.?\d){13,}\.?[1-9]|\.\d{9,}[1-9]|E-"
# Rewritings that leave one spelling of a date or time.
PLAIN_TIME = (
    (r"(\d)T(\d)", r"\1 \2"),
    (r"(:\d\d\.\d*?)0*(Z|[-+][\d:]+)?$", r"\1\2"),
    (r"\.(Z|[-+][\d:]+)?$", r"\1"),
    (r"[-+]00:?00$", "Z"),
    (r" 00:00:00$", ""),
)
_FORMULA = r"'*[=+\-@\t\r]"


def _matches(column: Any, pattern: str) -> np.ndarray:
    return np.asarray(arrow(".compute").match_substring_regex(column, pattern))


def _replaced(column: Any, pattern: str, replacement: str) -> Any:
    return arrow(".compute").replace_substring_regex(column, pattern, replacement)


def _is_text(column: Any) -> bool:
    return "string" in str(column.type) and not arrow().types.is_nested(column.type)


class NumberReader:
    """Reads the numeric columns of one table, which share a decimal mark."""

    def __init__(self, table: Table, columns: list[int], decimal: str | None) -> None:
        self._table, self._columns, self._given = table, columns, decimal

    def __call__(
        self, column: int, empty: float | None = None, infinity: float | None = None
    ) -> np.ndarray:
        """`empty` is what an empty cell stands for, if it may be empty."""
        table, pa = self._table, arrow()
        cells = table.columns[column]
        if pa.types.is_decimal(cells.type) and (decimals := _long_decimals(cells)) is not None:
            return decimals
        if not (pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type)):
            cells = self._from_text(column)
        missing = np.asarray(cells.is_null())
        if empty is None:
            table.reject(missing, column, "it must be a number")
        values = np.asarray(cells.fill_null(0) if missing.any() else cells)
        if values.dtype.kind == "f":
            table.reject(
                ~np.isfinite(values) & (values != infinity), column, "it must be a finite number"
            )
            if _is_text(table.columns[column]):
                values = _with_long_integers(values, table.columns[column])
        if empty and missing.any():
            exact = values.dtype.kind in "iu" and np.abs(values).max() > 2**53
            values = np.where(missing, empty, values.astype(object) if exact else values)
        return values

    def _from_text(self, column: int) -> Any:
        table, pa, compute = self._table, arrow(), arrow(".compute")
        cells = _as_text(table, column)
        cells = compute.if_else(compute.equal(cells, ""), pa.scalar(None, pa.string()), cells)
        try:
            if not _matches(cells.fill_null(""), "[xX]").any():  # pyarrow takes 0x10 for 16
                return cells.cast(pa.int64())
        except pa.ArrowInvalid:
            pass
        text = self._plain(cells.fill_null(""), column)
        infinite, blank = _matches(text, _INFINITE), np.asarray(cells.is_null())
        table.reject(~(_matches(text, _NUMBER) | infinite | blank), column, "it must be a number")
        text = compute.if_else(blank, pa.scalar(None, pa.string()), text)
        floats = _replaced(text, "(?i)∞|unlimited", "inf").cast(pa.float64())
        if not _matches(text.fill_null("0"), r"^-?\d+$").all():
            return floats
        table.reject(
            [abs(int(cell or 0)) >= 2**63 for cell in text.to_pylist()],
            column,
            "the limit is 2^63 - 1",
        )
        return text.cast(pa.int64())

    def _plain(self, text: Any, column: int) -> Any:
        """With a decimal point, an ASCII sign and no grouping of thousands."""
        if (
            not _matches(text, r"[^-0-9.eE]").any()
            and self._table.delimiter in (",", None)
            and self._given != ","
        ):
            return text
        text = _replaced(_replaced(text, "^\u2212", "-"), r"^\+", "")
        decimal = self._given or self._decimal_mark()
        grouping = "," if decimal == "." else "."
        grouped = _matches(text, _GROUPED.format(mark=grouping + " '\u00a0\u202f", decimal=decimal))
        stray = _matches(text, f"[{grouping}]") & ~grouped
        self._table.reject(stray, column, f"it must be a number with the decimal mark {decimal!r}")
        ungrouped = _replaced(text, f"[{grouping} '\u00a0\u202f]", "")
        return _replaced(arrow(".compute").if_else(grouped, ungrouped, text), ",", ".")

    def _decimal_mark(self) -> str:
        """1,234 and, outside comma- and tab-separated files, 1.234 need other cells to decide."""
        table, doubt = self._table, None
        for column in (column for column in self._columns if _is_text(table.columns[column])):
            cells = table.columns[column].fill_null("")
            unsure = _matches(cells, r"^[-+\x{2212}]?[1-9]\d{0,2}[.,]\d{3}$")
            for mark in ",.":
                if (_matches(cells, rf"^[^{mark}]*\d*[{mark}]\d+([eE][-+]?\d+)?$") & ~unsure).any():
                    return mark
            unsure &= _matches(cells, "[.,]" if table.delimiter == ";" else ",")
            doubt = doubt or (unsure.any() and (unsure, column))
        if doubt:
            table.reject(
                *doubt,
                "its mark may be decimal or group thousands; "
                f"give the decimal mark with {flag('decimal')}",
            )
        return "."


def _with_long_integers(floats: np.ndarray, text: Any) -> np.ndarray:
    """Integers past 2^53 stay exact beside inf, as objects."""
    finite = np.isfinite(floats)
    if not (np.abs(floats[finite]) > 2**53).any():
        return floats
    written = _matches(text.fill_null("0"), r"^(-?\d{1,19})?$")
    if (written != finite).any():
        return floats
    exact = floats.astype(object)
    exact[finite] = [int(cell or 0) for cell in text.filter(finite).to_pylist()]
    return exact


def _long_decimals(cells: Any) -> np.ndarray | None:
    """As Python's decimals if floats would round them, so that the answer can say so."""
    if cells.null_count or not _matches(cells.cast(arrow().string()), _LONG_DECIMAL).any():
        return None
    return np.fromiter(cells.to_pylist(), object, len(cells))


def _label_text(table: Table, column: int, beside_others: bool) -> Any:
    """A whole float is written as the integer that it is, never with an exponent."""
    pa, cells, text = arrow(), table.columns[column], _as_text(table, column)
    if not pa.types.is_floating(cells.type):
        return text
    values = np.asarray(cells)
    if beside_others:
        inexact = np.abs(values) >= 2 / np.finfo(values.dtype).eps
        table.reject(inexact, column, "a float this large may have lost digits; store integers")
    is_whole = (values == np.floor(values)) & (np.abs(values) < np.float64(2**63))
    whole = pa.array(np.where(is_whole, values, 0).astype(np.int64)).cast(pa.string())
    return arrow(".compute").if_else(is_whole, whole, text)


def _as_text(table: Table, column: int) -> Any:
    pa = arrow()
    try:
        return table.columns[column].cast(pa.string())
    except pa.ArrowException:
        kind = table.columns[column].type
        raise table.source.error(
            f"column {table.names[column]!r} has the type {kind}, which is neither numbers nor text"
        ) from None


def label_columns(*places: tuple[Table, int]) -> list[np.ndarray]:
    """Columns that name the same nodes: all integers if they are written so, or else all text."""
    pa, texts = arrow(), []
    kinds = {table.columns[column].type for table, column in places}
    for table, column in places:
        table.reject(table.columns[column].is_null(nan_is_null=True), column, "a node needs a name")
    if all(pa.types.is_signed_integer(table.columns[column].type) for table, column in places):
        return [np.asarray(table.columns[column]).astype(np.int64) for table, column in places]
    for table, column in places:
        texts.append(_label_text(table, column, beside_others=len(kinds) > 1))
        if table.delimiter:
            table.reject(arrow(".compute").equal(texts[-1], ""), column, "a node needs a name")
            texts[-1] = _replaced(texts[-1], f"^'({_FORMULA})", r"\1")
    typed_text = all(
        table.delimiter is None and _is_text(table.columns[column]) for table, column in places
    )
    if typed_text:
        return [np.asarray(text) for text in texts]
    if any(pa.types.is_temporal(kind) for kind in kinds):
        return [np.asarray(text) for text in _first_spelling_by(_plain_times, texts)]
    return integer_labels(texts) or [np.asarray(text) for text in in_first_spelling(texts)]


def _plain_times(text: Any) -> Any:
    """Arrow writes one time with as many zeros as the unit of its column has."""
    for pattern, replacement in PLAIN_TIME:
        text = _replaced(text, pattern, replacement)
    return text


def in_first_spelling(texts: list[Any]) -> list[Any]:
    """Unicode has two ways to store an accented letter, and two files may differ in that alone."""
    compute = arrow(".compute")
    if all(np.all(compute.string_is_ascii(text)) for text in texts):
        return texts
    return _first_spelling_by(lambda text: compute.utf8_normalize(text, "NFD"), texts)


def _first_spelling_by(key: Callable[[Any], Any], texts: list[Any]) -> list[Any]:
    pa, compute = arrow(), arrow(".compute")
    spellings = pa.chunked_array([compute.unique(text) for text in texts]).unique()
    keys = key(spellings)
    first = spellings.take(compute.index_in(keys, keys))
    return [first.take(compute.index_in(text, spellings)) for text in texts]


def integer_labels(texts: list[Any]) -> list[np.ndarray] | None:
    """None unless every text is an int64, written plainly or as pandas writes a whole float."""
    pa = arrow()
    if not all(_matches(text, r"^(0|-?[1-9]\d*)(\.0)?$").all() for text in texts):
        return None
    try:
        return [np.asarray(_replaced(text, r"\.0$", "").cast(pa.int64())) for text in texts]
    except pa.ArrowInvalid:
        return None


def as_spreadsheet_text(column: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running a label as a formula. Reading removes it."""
    return _replaced(column, f"^({_FORMULA})", r"'\1") if _is_text(column) else column
