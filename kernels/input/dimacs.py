"""Split the lines of a DIMACS file into a letter and its numbers."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import I64, INT_MAX, U8

FIELDS = 5
POSITION, ROWS, LINE, TEXT = range(4)  # entries of `counters`
FEED, SPACE, MINUS, PLUS, ZERO, HASH = b"\n -+0#"
COMMENTS = tuple(b"c#%")


class Lines(NamedTuple):
    """One row for each line that is no comment.

    A field that is no int64 has its bit set in `unparsed`, and its text is copied to
    `words` with a space after it.
    """

    letter: U8  # in lower case
    number: I64
    count: U8  # of fields after the letter
    unparsed: U8
    fields: I64  # FIELDS for each row
    words: U8


@helper
def _integer(text: U8, begin: int, end: int) -> tuple[bool, int]:
    negative = text[begin] == MINUS
    begin += negative or text[begin] == PLUS
    value = 0
    for position in range(begin, end):
        digit = np.int64(text[position]) - ZERO
        if not 0 <= digit <= 9 or (value >= INT_MAX // 10 and value > (INT_MAX - digit) // 10):
            return False, 0
        value = 10 * value + digit
    return begin < end, -value if negative else value


@helper
def _skip_blanks(text: U8, position: int) -> int:
    while text[position] <= SPACE and text[position] != FEED:
        position += 1
    return position


@kernel
def split_lines(text: U8, lines: Lines, counters: I64, until: int) -> int:
    """Read whole lines up to about position `until`. The text must end with a line feed."""
    position, row, line, copied = counters[POSITION], counters[ROWS], counters[LINE], counters[TEXT]
    while position < min(until, len(text)):
        line += 1
        position = _skip_blanks(text, position)
        letter = text[position] | 32
        if text[position] != FEED and letter not in COMMENTS:
            lines.letter[row], lines.number[row], lines.unparsed[row] = letter, line, 0
            count, position = 0, _skip_blanks(text, position + 1)
            while text[position] != FEED and text[position] != HASH and count <= FIELDS:
                begin = position
                while text[position] > SPACE:
                    position += 1
                if count and position == begin + 1 and text[begin] == COMMENTS[0]:
                    break
                parsed, value = _integer(text, begin, position)
                if count < FIELDS:
                    lines.fields[FIELDS * row + count] = value
                    if not parsed:
                        lines.unparsed[row] |= 1 << count
                        for source in range(begin, position + 1):
                            lines.words[copied] = max(text[source], SPACE)
                            copied += 1
                count, position = count + 1, _skip_blanks(text, position)
            lines.count[row] = count
            row += 1
        while text[position] != FEED:
            position += 1
        position += 1
    counters[POSITION], counters[ROWS], counters[LINE], counters[TEXT] = position, row, line, copied
    return position
