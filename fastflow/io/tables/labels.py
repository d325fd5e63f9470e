"""Table columns as node labels, and the apostrophes that keep text from running as a formula."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...extras import arrow
from .lines.comments import SHEET_ERROR
from .table import Table, is_text, matches, replaced

# Rewritings that leave one spelling of a date or time.
_PLAIN_TIME = (
    (r"(\d)T(\d)", r"\1 \2"),
    (r"(:\d\d\.\d*?)0*(Z|[-+][\d:]+)?$", r"\1\2"),
    (r"\.(Z|[-+][\d:]+)?$", r"\1"),
    (r"[-+]00:?00$", "Z"),
    (r" 00:00:00$", ""),
)
_FORMULA = r"'*[=+\-@\t\r]"
_NEGATIVE = r"^-(\d[\d.,]*|\.\d+)([eE][-+]?\d+)?%?$"
_WHOLE = r"(0|-?[1-9]\d*)"
_WITH_EXPONENT = r"-?\d(\.\d+)?[eE]\+\d\d"  # as R, NumPy and spreadsheets write; 1e5 may be a name
_SHOWN_ROUNDED = (
    r"^\d(\.\d{1,5})?E\+(1[1-9]|[2-9]\d)$"  # a spreadsheet saves long ids as it shows them
)


class Labels(NamedTuple):
    """Columns of labels as integer keys, which are many times faster to number than strings."""

    keys: list[np.ndarray]
    texts: np.ndarray | None = None  # by key; None if each key is its own label

    def of(self, keys: np.ndarray) -> np.ndarray:
        return keys if self.texts is None else self.texts[keys]


def label_column(table: Table, column: int, as_text: bool = False) -> np.ndarray:
    labels = shared_labels((table, column), as_text=as_text)
    return labels.of(labels.keys[0])


def shared_labels(*places: tuple[Table, int], as_text: bool = False) -> Labels:
    """Columns that name the same nodes: all integers if they are written so, or else all text."""
    pa = arrow()
    kinds = {table.columns[column].type for table, column in places}
    for table, column in places:
        table.require_computed(column)
        is_missing = table.columns[column].is_null(nan_is_null=True)
        table.reject(
            is_missing if table.origin == "parquet" else table.is_blank(column),
            column,
            "a node needs a name",
        )
    if all(map(pa.types.is_signed_integer, kinds)) and not as_text:
        return Labels(
            [np.asarray(table.columns[column]).astype(np.int64) for table, column in places]
        )
    texts = [_label_text(table, column, beside_others=len(kinds) > 1) for table, column in places]
    if all(table.origin == "parquet" and table.is_text(column) for table, column in places):
        return _encoded(texts)
    if any(map(pa.types.is_temporal, kinds)):
        return _encoded(_first_spelling_by(_plain_times, texts))
    if not as_text and (integers := integer_labels(texts, places)):
        return Labels(integers)
    texts = [_as_names(*place, text) for place, text in zip(places, texts, strict=True)]
    return _encoded(in_first_spelling(texts))


def _encoded(texts: list[Any]) -> Labels:
    pa = arrow()
    joined = pa.chunked_array([chunk for text in texts for chunk in text.chunks], pa.string())
    chunks = joined.dictionary_encode().chunks  # the last dictionary serves them all
    keys = np.concatenate([np.zeros(0, np.int64), *(np.asarray(one.indices) for one in chunks)])
    distinct = np.asarray(chunks[-1].dictionary) if chunks else np.zeros(0, object)
    return Labels(
        np.split(keys, np.cumsum([len(text) for text in texts[:-1]], dtype=int)), distinct
    )


def _label_text(table: Table, column: int, beside_others: bool) -> Any:
    """A whole float is written as the integer that it is, never with an exponent."""
    pa, cells, text = arrow(), table.columns[column], table.text(column)
    if not pa.types.is_floating(cells.type):
        return text
    values = np.asarray(cells)
    if beside_others:
        inexact = np.abs(values) >= 2 / np.finfo(values.dtype).eps
        table.reject(inexact, column, "a float this large may have lost digits; store integers")
    is_whole = (values == np.floor(values)) & (np.abs(values) < np.float64(2**63))
    whole = pa.array(np.where(is_whole, values, 0).astype(np.int64)).cast(pa.string())
    return arrow(".compute").if_else(is_whole, whole, text)


def _as_names(table: Table, column: int, text: Any) -> Any:
    if table.origin == "parquet":
        return text
    if not matches(text, r"^('|#|Err:|\d.*E\+)").any():
        return text
    table.reject(
        matches(text, f"^({SHEET_ERROR})$"), column, "that is a spreadsheet's error, not a name"
    )
    _require_all_digits(table, column, text)
    return without_apostrophes(text) if table.origin == "text" else text


def _require_all_digits(table: Table, column: int, text: Any) -> None:
    advice = "a spreadsheet has rounded this id; save the column as text"
    table.reject(matches(text, _SHOWN_ROUNDED), column, advice)


def _plain_times(text: Any) -> Any:
    """Arrow writes one time with as many zeros as the unit of its column has."""
    for pattern, replacement in _PLAIN_TIME:
        text = replaced(text, pattern, replacement)
    return text


def plain_spelling(label: str) -> str:
    """With single spaces, no apostrophe before a formula's sign, and a time at its shortest."""
    label = re.sub(f"^'+({_FORMULA})", r"\1", label)
    label = " ".join(unicodedata.normalize("NFC", label).split())
    for pattern, replacement in _PLAIN_TIME if is_time(label) else ():
        label = re.sub(pattern, replacement, label)
    return label


def is_time(label: str) -> bool:
    return bool(re.match(r"\d+[-:]\d\d[-:]\d\d", label))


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


def integer_labels(texts: list[Any], places: Any = ()) -> list[np.ndarray] | None:
    """None unless every text is an int64: written plainly, as a whole float, or with an exponent.

    `places` are the table and column of each text, for errors.
    """
    pa, pattern = arrow(), rf"^({_WHOLE}(\.0+)?|{_WITH_EXPONENT})$"
    if not all(matches(part, pattern).all() for text in texts for part in (text[:9], text)):
        return None
    try:
        return [np.asarray(text.cast(pa.int64())) for text in texts]
    except pa.ArrowInvalid:
        for (table, column), text in zip(places, texts, strict=False):
            _require_all_digits(table, column, text)
    integers = list(map(_whole_floats, texts))
    return None if any(column is None for column in integers) else integers


def _whole_floats(text: Any) -> Any:
    pa, compute = arrow(), arrow(".compute")
    has_exponent = matches(text, "[eE]")
    try:
        plain = replaced(compute.if_else(has_exponent, "0", text), r"\.0+$", "").cast(pa.int64())
        floats = compute.if_else(has_exponent, text, "0").cast(pa.float64())
        return np.asarray(plain) + np.asarray(floats.cast(pa.int64()))
    except pa.ArrowInvalid:  # a fraction, or past 64 bits
        return None


def with_apostrophes(column: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula. Reading removes it."""
    if not is_text(column):
        return column
    compute = arrow(".compute")
    is_negative_number = compute.match_substring_regex(column, _NEGATIVE)
    return compute.if_else(is_negative_number, column, replaced(column, f"^({_FORMULA})", r"'\1"))


def without_apostrophes(text: Any) -> Any:
    return replaced(text, f"^'({_FORMULA})", r"\1")
