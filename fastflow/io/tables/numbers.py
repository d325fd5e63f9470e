"""Table columns as numbers."""

from typing import Any

import numpy as np

from ...extras import arrow
from ...support.lazy import cached_property
from ..options import flag
from .currency import WITH_DECIMAL_POINT, without_currency
from .table import Table, matches, replaced

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_INFINITE = r"(?i)^[-+]?(inf|infinity|∞|unlimited)$"
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{decimal}]\d*)?$"
_UNSURE = r"^[-+\x{2212}]?[1-9]\d{0,2}[.,]\d{3}$"
_LONG_DECIMAL = r"[1-9](\.?\d){13,}\.?[1-9]|\.\d{9,}[1-9]|E-"


class NumberReader:
    """Reads the numeric columns of one table, which share a decimal mark."""

    def __init__(
        self,
        table: Table,
        columns: list[int],
        decimal: str | None,
        mark_from: Table | None = None,
        advice: str = "",
    ) -> None:
        """`mark_from` is the whole, if `table` is a part of it. `advice` is for other text."""
        self._advice = advice
        self._table, self._columns, self._given = table, columns, decimal or table.decimal
        self._whole, self._currencies = mark_from or table.whole or table, set[str]()
        self._is_part = mark_from is not None

    def __call__(
        self, column: int, empty: float | None = None, infinity: float | None = None
    ) -> np.ndarray:
        """`empty` is what an empty cell stands for, if it may be empty."""
        table, pa = self._table, arrow()
        cells = table.columns[column]
        table.require_computed(column)
        if pa.types.is_temporal(cells.type) and table.rows:
            table.fail(0, column, "it must be a number; convert times to one unit, such as hours")
        for row, mark in table.marks_in(column).items():
            if mark.currency:
                self._count_currency(mark.currency, row, column)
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
            if table.is_text(column):
                values = _with_long_integers(values, table.columns[column])
            elif table.origin == "sheet" and _are_whole(values):  # a sheet's numbers have one type
                values = values.astype(np.int64)
        if empty and missing.any():
            exact = values.dtype.kind in "iu" and np.abs(values).max() > 2**53
            values = np.where(missing, empty, values.astype(object) if exact else values)
        return values

    def amounts(self, column: int) -> np.ndarray:
        """Supplies or demands, of which a blank is none."""
        for row, mark in self._table.marks_in(column).items():
            if mark.is_merged:
                advice = "unmerge it, as each row could have that amount or share it"
                self._table.fail(row, column, f"it is a merged cell; {advice}")
        return self(column, empty=0)

    def _from_text(self, column: int) -> Any:
        table, pa, compute = self._table, arrow(), arrow(".compute")
        cells = table.text(column)
        cells = compute.if_else(compute.equal(cells, ""), pa.scalar(None, pa.string()), cells)
        try:
            if not matches(cells.fill_null(""), "[xX]").any():  # pyarrow takes 0x10 for 16
                return cells.cast(pa.int64())
        except pa.ArrowInvalid:
            pass
        if (floats := self._plain_floats(cells)) is not None:
            return floats
        text = self._plain(self._without_currency(cells.fill_null(""), column), column)
        infinite, blank = matches(text, _INFINITE), np.asarray(cells.is_null())
        if (bad := ~(matches(text, _NUMBER) | infinite | blank)).any():
            table.reject(bad, column, f"it must be a number{self._advice}")
        text = compute.if_else(blank, pa.scalar(None, pa.string()), text)
        floats = replaced(text, "(?i)∞|unlimited", "inf").cast(pa.float64())
        if not matches(text.fill_null("0"), r"^-?\d+$").all():
            return floats
        table.reject(
            [abs(int(cell or 0)) >= 2**63 for cell in text.to_pylist()],
            column,
            "the limit is 2^63 - 1",
        )
        return text.cast(pa.int64())

    def _plain_floats(self, cells: Any) -> Any:
        """The usual case, in one pass: fractions with a point that can be nothing but decimal."""
        if self._table.delimiter != "," or self._given == "," or self._has_commas:
            return None
        try:
            floats = cells.cast(arrow().float64())
        except arrow().ArrowInvalid:
            return None
        values = np.asarray(floats.fill_null(0))
        return floats if np.isfinite(values).all() and (values != np.rint(values)).any() else None

    def _without_currency(self, text: Any, column: int) -> Any:
        plain, signs = without_currency(text)
        for sign in sorted(signs):
            self._count_currency(
                sign, int(np.argmax(arrow(".compute").match_substring(text, sign))), column
            )
        return plain

    def _count_currency(self, sign: str, row: int, column: int) -> None:
        self._currencies.add(sign)
        if len(self._currencies) > 1:
            mixed = " and ".join(sorted(self._currencies))
            self._table.fail(row, column, f"{mixed} are mixed; use one currency")

    def _plain(self, text: Any, column: int) -> Any:
        """With a decimal point, an ASCII sign and no grouping of thousands."""
        is_plain = self._table.delimiter == "," and not matches(text, r"[^-+0-9.eE]|^\+").any()
        if is_plain and self._given != "," and not self._could_group(text):
            return text
        text = replaced(replaced(text, "^\u2212", "-"), r"^\+", "")
        text = replaced(text, r"^\(([\d.,]+)\)$", r"-\1")  # an accountant's negative
        decimal = self._given or self._decimal_mark
        if not self._given and decimal == "." and self._table.delimiter != ",":
            self._warn_if_perhaps_grouped(text, column)
        grouping = "," if decimal == "." else "."
        grouped = matches(text, _GROUPED.format(mark=grouping + " '\u00a0\u202f", decimal=decimal))
        stray = matches(text, f"[{grouping}]") & ~grouped
        self._table.reject(stray, column, f"it must be a number with the decimal mark {decimal!r}")
        ungrouped = replaced(text, f"[{grouping} '\u00a0\u202f]", "")
        return replaced(arrow(".compute").if_else(grouped, ungrouped, text), ",", ".")

    def _could_group(self, text: Any) -> bool:
        """Whether a decimal comma elsewhere would make thousands of a cell such as 1.500."""
        return not self._given and self._has_commas and bool(matches(text, _UNSURE).any())

    @cached_property
    def _has_commas(self) -> bool:
        cells = (self._whole.text(column) for column in self._text_columns)
        return any(np.any(arrow(".compute").match_substring(text, ",")) for text in cells)

    @property
    def _text_columns(self) -> list[int]:
        whole = self._whole
        columns = range(1, len(whole.names)) if self._is_part else self._columns
        return list(filter(whole.is_text, columns))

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
        for column in self._text_columns:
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


def _are_whole(values: np.ndarray) -> bool:
    return bool(((values == np.rint(values)) & (np.abs(values) < 2**53)).all())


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
