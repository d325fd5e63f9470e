"""Table columns as numbers or as node labels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..extras import arrow
from ..support.lazy import cached_property
from .currency import WITH_DECIMAL_POINT, without_currency
from .options import flag
from .table import Table

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_INFINITE = r"(?i)^[-+]?(inf|infinity|∞|unlimited)$"
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{decimal}]\d*)?$"
_UNSURE = r"^[-+\x{2212}]?[1-9]\d{0,2}[.,]\d{3}$"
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


def matches(column: Any, pattern: str) -> np.ndarray:
    return np.asarray(arrow(".compute").match_substring_regex(column, pattern))


def _replaced(column: Any, pattern: str, replacement: str) -> Any:
    return arrow(".compute").replace_substring_regex(column, pattern, replacement)


def _is_text(column: Any) -> bool:
    return "string" in str(column.type) and not arrow().types.is_nested(column.type)


class NumberReader:
    """Reads the numeric columns of one table, which share a decimal mark."""

    def __init__(
        self, table: Table, columns: list[int], decimal: str | None, mark_from: Table | None = None
    ) -> None:
        """`mark_from` is the whole, if `table` is a part of it."""
        self._table, self._columns, self._given = table, columns, decimal
        self._whole, self._currencies = mark_from or table, set[str]()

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
            if not matches(cells.fill_null(""), "[xX]").any():  # pyarrow takes 0x10 for 16
                return cells.cast(pa.int64())
        except pa.ArrowInvalid:
            pass
        text = self._plain(self._without_currency(cells.fill_null(""), column), column)
        infinite, blank = matches(text, _INFINITE), np.asarray(cells.is_null())
        if (bad := ~(matches(text, _NUMBER) | infinite | blank)).any():
            formula = "a formula needs its value; open the workbook and save it"
            table.reject(bad & matches(text, "^="), column, formula)
            table.reject(bad, column, "it must be a number")
        text = compute.if_else(blank, pa.scalar(None, pa.string()), text)
        floats = _replaced(text, "(?i)∞|unlimited", "inf").cast(pa.float64())
        if not matches(text.fill_null("0"), r"^-?\d+$").all():
            return floats
        table.reject(
            [abs(int(cell or 0)) >= 2**63 for cell in text.to_pylist()],
            column,
            "the limit is 2^63 - 1",
        )
        return text.cast(pa.int64())

    def _without_currency(self, text: Any, column: int) -> Any:
        plain, signs = without_currency(text)
        self._currencies |= signs
        if len(self._currencies) > 1:
            mixed = " and ".join(sorted(self._currencies))
            is_other = np.asarray(arrow(".compute").match_substring(text, max(signs)))
            self._table.fail(int(is_other.argmax()), column, f"{mixed} are mixed; use one currency")
        return plain

    def _plain(self, text: Any, column: int) -> Any:
        """With a decimal point, an ASCII sign and no grouping of thousands."""
        if (
            not matches(text, r"[^-0-9.eE]").any()
            and self._table.delimiter in (",", None)
            and self._given != ","
        ):
            return text
        text = _replaced(_replaced(text, "^\u2212", "-"), r"^\+", "")
        decimal = self._given or self._decimal_mark
        if not self._given and decimal == "." and self._table.delimiter not in (",", None):
            self._warn_if_perhaps_grouped(text, column)
        grouping = "," if decimal == "." else "."
        grouped = matches(text, _GROUPED.format(mark=grouping + " '\u00a0\u202f", decimal=decimal))
        stray = matches(text, f"[{grouping}]") & ~grouped
        self._table.reject(stray, column, f"it must be a number with the decimal mark {decimal!r}")
        ungrouped = _replaced(text, f"[{grouping} '\u00a0\u202f]", "")
        return _replaced(arrow(".compute").if_else(grouped, ungrouped, text), ",", ".")

    def _warn_if_perhaps_grouped(self, text: Any, column: int) -> None:
        dotted = matches(text, r"\.")
        if dotted.any() and matches(text.filter(dotted), _UNSURE).all():
            name, cell = self._table.names[column], text[int(dotted.argmax())].as_py()
            self._table.warn(
                f"{cell} in column {name!r} is read as {float(cell):g}; if the point groups "
                f"thousands, give {flag('decimal', ',')}, and if not, '.'"
            )

    @cached_property
    def _decimal_mark(self) -> str:
        """1,234 and, in a file with semicolons, 1.234 need other cells or a currency to decide."""
        table, doubt, currencies = self._whole, None, set()
        columns = self._columns if table is self._table else range(1, len(table.names))
        for column in filter(table.is_text, columns):
            cells, signs = without_currency(table.columns[column].fill_null(""))
            currencies |= signs
            unsure = matches(cells, _UNSURE)
            for mark in ",.":
                if (matches(cells, rf"^[^{mark}]*\d*[{mark}]\d+([eE][-+]?\d+)?$") & ~unsure).any():
                    return mark
            unsure &= matches(cells, "[.,]" if table.delimiter == ";" else ",")
            doubt = doubt or (unsure.any() and (unsure, column))
        if doubt and not (currencies & WITH_DECIMAL_POINT and table.delimiter != ";"):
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
    written = matches(text.fill_null("0"), r"^(-?\d{1,19})?$")
    if (written != finite).any():
        return floats
    exact = floats.astype(object)
    exact[finite] = [int(cell or 0) for cell in text.filter(finite).to_pylist()]
    return exact


def _long_decimals(cells: Any) -> np.ndarray | None:
    """As Python's decimals if floats would round them, so that the answer can say so."""
    if cells.null_count or not matches(cells.cast(arrow().string()), _LONG_DECIMAL).any():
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
    if not all(matches(text, r"^(0|-?[1-9]\d*)(\.0)?$").all() for text in texts):
        return None
    try:
        return [np.asarray(_replaced(text, r"\.0$", "").cast(pa.int64())) for text in texts]
    except pa.ArrowInvalid:
        return None


def numbers_if_plain(text: Any) -> Any:
    """As numbers if they would be written back the same, unlike 007 or 1.10."""
    pa, compute = arrow(), arrow(".compute")
    for pattern, kind in ((r"\d{0,14}", pa.int64()), (r"\d{0,6}(\.\d{0,7}[1-9])?", pa.float64())):
        plain = rf"^(0|-?(0\.\d{{0,7}}[1-9]|[1-9]{pattern}))?$"
        if matches(text[:1], plain).all() and matches(text, plain).all():
            try:
                return compute.if_else(compute.equal(text, ""), None, text).cast(kind)
            except pa.ArrowInvalid:  # 0.5 is no integer
                continue
    return text


def as_spreadsheet_text(column: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running a label as a formula. Reading removes it."""
    if not _is_text(column):
        return column
    is_negative_number = arrow(".compute").match_substring_regex(
        column, r"^-[1-9]\d*(\.\d*[1-9])?$"
    )
    marked = _replaced(column, f"^({_FORMULA})", r"'\1")
    return arrow(".compute").if_else(is_negative_number, column, marked)
