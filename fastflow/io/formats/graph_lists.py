"""Lists of arcs with a syntax of their own, as tables: Pajek's, and NetworkX's with attributes."""

import ast
import re
import shlex
from functools import lru_cache
from typing import Any

import numpy as np

from ...extras import arrow
from ..notes import Notes
from ..source import Source
from ..tables.table import Table

_COMMENTS = rb"(?:[ \t]*+(?:[#%][^\n]*+)?\n)*+[ \t]*"
_PAJEK = re.compile(_COMMENTS + rb"\*(?i:network|vertices)\b")
_NETWORKX = re.compile(_COMMENTS + rb"""[^\n{"]+[ \t,;]\{(?:['"][^\n]*)?\}[ \t]*(?:#[^\n]*)?\n""")
_NETWORKX_ARC = re.compile(r"(\(.*?\)|[^{]+?)[ \t,;](\(.*?\)|[^\s,;{]+)[ \t,;](\{.*\})\s*(?:#.*)?")


def graph_list(source: Source, notes: Notes) -> Table | None:
    """None if the text is in neither form."""
    if _PAJEK.match(source.content):
        return _pajek(source, notes)
    return _networkx(source, notes) if _NETWORKX.match(source.content) else None


def _lines(source: Source, notes: Notes) -> tuple[dict[int, str], list[tuple[int, str]]]:
    """Those that are not blank, by number; and apart from them, the comments at the top."""
    lines, comments = {}, []
    for line, text in enumerate(source.content.decode().split("\n"), 1):
        if text.lstrip().startswith(("#", "%")):
            comments.append((line, text))
        elif text.strip():
            lines[line] = text.strip()
    notes.skip(source, "comments", [line for line, _ in comments])
    return lines, [comment for comment in comments if comment[0] < next(iter(lines))]


def _table(
    source: Source, notes: Notes, arcs: dict[int, dict[str, str]], preamble: list[tuple[int, str]]
) -> Table:
    """`arcs` holds the cells of each line by the names of their columns."""
    names = list(dict.fromkeys(["from", "to", *(name for arc in arcs.values() for name in arc)]))
    pa = arrow()
    cells = ([arc.get(name, "") for arc in arcs.values()] for name in names)
    return Table(
        source=source,
        notes=notes,
        names=names if len(names) > 2 else ["1", "2"],
        has_header=len(names) > 2,
        columns=[pa.chunked_array([column], pa.string()) for column in cells],
        lines=np.fromiter(arcs, np.int64),
        decimal=".",
        preamble=preamble,
    )


def _networkx(source: Source, notes: Notes) -> Table:
    """Lines such as 1 2 {'weight': 3}."""
    (lines, preamble), arcs, parse = _lines(source, notes), {}, lru_cache(2**16)(_attributes)
    for line, text in lines.items():
        found = _NETWORKX_ARC.fullmatch(text)
        if not found or re.match(r"[^(].*\s", found[1]) or (cells := parse(found[3])) is None:
            raise source.error(
                "expected two nodes with no spaces in their names, and then a dictionary of plain "
                "values, as in: 1 2 {'weight': 3}",
                line,
            )
        arcs[line] = {"from": found[1], "to": found[2], **cells}
    return _table(source, notes, arcs, preamble)


def _attributes(text: str) -> dict[str, str] | None:
    try:
        values: Any = ast.literal_eval(re.sub(r"\bnp\.\w+\(|(?<=: )(-?inf|nan)\b", _literal, text))
        cells = {str(name): "" if value is None else str(value) for name, value in values.items()}
    except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
        return None
    return {
        f"{name} (attribute)" if name in ("from", "to") else name: cells[name] for name in cells
    }


def _literal(found: re.Match[str]) -> str:
    """Python prints np.float64(1.5) and inf, which are no literals."""
    return repr(found[1]) if found[1] else "("


def _pajek(source: Source, notes: Notes) -> Table:
    """*Vertices, and then *Arcs, *Edges or their lists. An arc with no weight weighs 1."""
    (lines, preamble), section, count = _lines(source, notes), "", 0
    names, arcs = dict[str, str](), dict[int, dict[str, str]]()
    for line, text in lines.items():
        words = _words(source, text, line)
        if text.startswith("*"):
            section = words[0].lower()
            if section == "*vertices":
                count = int(words[1]) if words[1:] and words[1].isdecimal() else 0
            if section not in ("*network", "*vertices", "*arcs", "*edges"):
                raise source.error(f"a section {words[0]} cannot be read; list it as *Arcs", line)
            continue
        ends = words[: 1 if section == "*vertices" else 2]
        is_whole = section == "*vertices" or (section != "*network" and len(ends) == 2)
        if not (is_whole and all(end.isdecimal() and 1 <= int(end) <= count for end in ends)):
            raise source.error(f"expected the numbers of vertices, from 1 to {count}", line)
        ends = [str(int(end)) for end in ends]
        if section == "*vertices":
            names[ends[0]] = (words[1:] or ends)[0]
        else:
            kind = "undirected" if section == "*edges" else "directed"
            weight = words[2] if len(words) > 2 and not words[2].isalpha() else _default(words)
            arcs[line] = {"from": ends[0], "to": ends[1], "weight": weight, "type": kind}
    if len(set(names.values()) - {""}) == count:  # if not, the numbers name the nodes
        for arc in arcs.values():
            arc["from"], arc["to"] = names[arc["from"]], names[arc["to"]]
    return _table(source, notes, arcs, preamble)


def _default(words: list[str]) -> str:
    """Drawing options come in pairs, such as c Blue. A word left over is meant as the weight."""
    return words[2] if len(words) % 2 else "1"


def _words(source: Source, text: str, line: int) -> list[str]:
    if '"' not in text:
        return text.split()
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.quotes, lexer.escape, lexer.commenters = True, '"', "", ""
    try:
        return list(lexer)
    except ValueError:
        raise source.error("a quotation mark here is never closed", line) from None
