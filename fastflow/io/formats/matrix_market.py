"""Read a Matrix Market file, through SciPy, as a matching or a graph on its stored entries."""

import io
import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...kernels import loading
from ...problem.limits import require_room
from ...problem.records import MatchingProblem, MaxFlowProblem, PathProblem, Problem
from ..options import ReadOptions
from ..source import Source

_BANNER = re.compile(rb"\s*%%?MatrixMarket", re.IGNORECASE)
_INTEGER, _REAL = rb"[-+]?\d+", rb"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf(?:inity)?))"


def is_matrix_market(source: Source) -> bool:
    return bool(_BANNER.match(source.content))


def read_matrix_market(source: Source, options: ReadOptions, as_numbered: bool) -> Problem:
    try:
        matrix = _read_matrix(source)
    except InputError as error:
        raise (error if str(error).startswith(source.name) else source.error(str(error))) from None
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise source.error(str(error)) from None
    if (kind := options.problem or options.kind_by_terminals) in ("paths", "max-flow"):
        return _graph(source, matrix, kind, int(as_numbered))
    if not as_numbered:
        return MatchingProblem(weights=matrix)
    rows, cols = (np.arange(1, size + 1) for size in matrix.shape)
    return MatchingProblem(weights=matrix, rows=rows, cols=cols)


def _graph(source: Source, matrix: Any, kind: str, first: int) -> Problem:
    """Each entry is an arc from its row to its column. Nodes are numbered from `first`."""
    if matrix.shape[0] != matrix.shape[1]:
        raise source.error(
            f"a graph's matrix must be square, not {matrix.shape[0]} x {matrix.shape[1]}"
        )
    if isinstance(matrix, np.ndarray):
        if kind == "paths" and (matrix == 0).sum() > (matrix.diagonal() == 0).sum():
            raise source.error(
                "in an array, 0 could be an arc of weight 0 or no arc; save it as a sparse matrix, "
                "or write inf where there is no arc"
            )
        (tail, head), values = np.indices(matrix.shape).reshape(2, -1), matrix.ravel()
    else:
        tail, head, values = matrix.row, matrix.col, matrix.data
    nodes = np.arange(1, matrix.shape[0] + 1) if first else matrix.shape[0]
    arcs: dict[str, Any] = {"tail": tail + first, "head": head + first, "nodes": nodes}
    if kind == "paths":
        return PathProblem(**arcs, weight=values)
    return MaxFlowProblem(**arcs, capacity=values)


def _read_matrix(source: Source) -> Any:
    """SciPy trusts the header, so all that it implies is checked first."""
    with loading:
        from scipy.io import mminfo, mmread

    content = _BANNER.sub(b"%%MatrixMarket", source.content, count=1)
    if b"+" in content:  # SciPy takes no plus sign before a number
        content = re.sub(rb"(?<=\s)\+(?=[\d.iI])", b"", content)
    rows, cols, entries, layout, field, symmetry = mminfo(io.BytesIO(content))
    if field == "complex":
        raise ValueError("its entries are complex, and complex numbers have no order")
    if symmetry != "general" and rows != cols:
        raise ValueError(f"a {symmetry} matrix must be square, not {rows} x {cols}")
    if layout == "array":
        entries = rows * cols
    require_room(rows + cols, entries)
    if layout == "array" and symmetry != "general":
        entries = rows * (rows - 1 if symmetry == "skew-symmetric" else rows + 1) // 2
    _require_clean_entries(source, layout, field, entries)
    if layout == "array" and not entries:
        return np.zeros((rows, cols), np.int64)
    return mmread(io.BytesIO(content))


def _require_clean_entries(source: Source, layout: str, field: str, entries: int) -> None:
    """SciPy reads a number up to its first stray character, so that 1,5 would pass as 1."""
    content = source.content
    if not (size_line := re.search(rb"^[ \t]*[^%\s].*\n", content, re.MULTILINE)):
        raise source.error("there is no line with the matrix's size")
    words = [_INTEGER] * 2 * (layout == "coordinate")
    if field != "pattern":
        words.append(_INTEGER if "integer" in field else _REAL)
    stray = re.compile(rb"\n(?![ \t]*(?:" + rb"[ \t]+".join(words) + rb"[ \t]*)?(?:\n|\Z))")
    if bad := stray.search(content, size_line.end() - 1):
        text = content[bad.end() : bad.end() + 80].split(b"\n")[0].decode(errors="replace")
        line = content.count(b"\n", 0, bad.end()) + 1
        raise source.error(f"{text!r} is no {field} {layout} entry", line)
    blank = len(re.compile(rb"\n(?=[ \t]*\n)").findall(content, size_line.end() - 1))
    if (found := content.count(b"\n", size_line.end()) - blank) != entries:
        reason = "the file was cut short" if found < entries else "correct the header"
        raise source.error(f"its header calls for {entries} entries, but it has {found}: {reason}")
