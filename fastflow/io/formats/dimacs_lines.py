"""The lines of a DIMACS file as columns of numbers that remember their line."""

import re
from typing import NoReturn

import numpy as np

from ...kernels.compiler.types import I64, INT_MAX, Mask, new_counters
from ...kernels.input import dimacs
from ...kernels.input.dimacs import FIELDS, Lines
from ...runtime.run import SLICE
from ..source import Source

_NUMBER = re.compile(rb"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?)", re.IGNORECASE)


class DimacsLines:
    def __init__(self, source: Source) -> None:
        self.source = source
        text, rows = np.frombuffer(bytearray(source.content), np.uint8), source.content.count(b"\n")
        letter, count, unparsed = np.empty((3, rows), np.uint8)
        fields, counters = np.zeros(FIELDS * rows, np.int64), new_counters()
        lines = Lines(
            letter, np.empty(rows, np.int64), count, unparsed, fields, np.empty_like(text)
        )
        position = 0
        while position < len(text):
            position = dimacs.split_lines(text, lines, counters, position + SLICE)
        rows = counters[dimacs.ROWS]
        self.letter, self._number, self.count, self._unparsed = (part[:rows] for part in lines[:4])
        self._fields = fields.reshape(-1, FIELDS)[:rows]
        self._words = np.array(lines.words[: counters[dimacs.TEXT]].tobytes().split(), dtype=object)
        marked = np.flatnonzero(self._unparsed)
        row, field = np.nonzero(
            self._unparsed[marked, None] >> np.arange(FIELDS, dtype=np.uint8) & 1
        )
        self._fields[marked[row], field] = np.arange(len(row))  # each word's place in `_words`

    def rows(self, letter: str, layout: str) -> I64:
        """The lines that begin with `letter`, each of which must match the words of `layout`."""
        rows = np.flatnonzero(self.letter == ord(letter))
        self.reject(rows, self.count[rows] != len(layout.split()), f"expected '{letter} {layout}'")
        return rows

    def allow_only(self, letters: str) -> None:
        unknown = ~np.isin(self.letter, list(letters.encode()))
        self.reject(
            np.arange(len(unknown)),
            unknown,
            f"a line must begin with one of c, {', '.join(letters)}",
        )

    def words(self, rows: I64, field: int) -> np.ndarray:
        """The fields as lower-case bytes."""
        unparsed, values = self._is_word(rows, field), self._fields[rows, field].tolist()
        return np.array(
            [
                self._words[v].lower() if word else b"%d" % v
                for v, word in zip(values, unparsed, strict=True)
            ]
        )

    def numbers(
        self, rows: I64, field: int, name: str, infinity: float | None = None
    ) -> np.ndarray:
        """int64 if all are written as integers; else floats, or objects to keep large integers."""
        values, unparsed = self._fields[rows, field], self._is_word(rows, field)
        if not unparsed.any():
            return values
        words, places = self._words[values[unparsed]], rows[unparsed]
        self.reject(
            places,
            np.array([not _NUMBER.fullmatch(word) for word in words]),
            f"the {name} is not a number",
        )
        floats = np.array(list(map(float, words)))
        huge = np.flatnonzero(np.abs(floats) >= INT_MAX)
        whole = np.array([word.lstrip(b"+-").isdigit() for word in words[huge]], np.bool_)
        self.reject(places[huge], whole, f"the {name} is past the limit of 2^63 - 1")
        self.reject(places, np.isinf(floats) & (floats != infinity), f"the {name} must be finite")
        result = values.astype(object if np.abs(values).max() > 2**53 else np.float64)
        result[unparsed] = floats
        return result

    def nodes(self, rows: I64, field: int, count: int) -> I64:
        """Node numbers from 1, as indices from 0."""
        values = self._fields[rows, field]
        bad = self._is_word(rows, field) | (values < 1) | (values > count)
        self.reject(rows, bad, f"a node must be a whole number from 1 to {count}")
        return values - 1

    def reject(self, rows: I64, bad: Mask, message: str) -> None:
        if bad.any():
            self.fail(int(rows[bad.argmax()]), message)

    def fail(self, row: int, message: str) -> NoReturn:
        line = int(self._number[row])
        text = (
            self.source.content.split(b"\n", line)[line - 1].strip()[:80].decode(errors="replace")
        )
        raise self.source.error(f"{message}; the line is {text!r}", line)

    def _is_word(self, rows: I64, field: int) -> Mask:
        return (self._unparsed[rows] >> field & 1).astype(np.bool_)
