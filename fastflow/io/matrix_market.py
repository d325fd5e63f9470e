"""Read a Matrix Market file, through SciPy, as a matching on its stored entries."""

import io
import re

import numpy as np

from ..errors import InputError
from ..problem.limits import require_room
from ..problem.records import MatchingProblem
from .source import Source

_BANNER = re.compile(rb"\s*%%?MatrixMarket", re.IGNORECASE)
_INTEGER, _REAL = rb"[-+]?\d+", rb"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf(?:inity)?))"


def is_matrix_market(source: Source) -> bool:
    return bool(_BANNER.match(source.content))


def read_matrix_market(source: Source, as_numbered: bool) -> MatchingProblem:
    from scipy.io import mminfo, mmread

    content = _BANNER.sub(b"%%MatrixMarket", source.content, count=1)
    try:
        rows, cols, entries, layout, field, _ = mminfo(io.BytesIO(content))
        if field == "complex":
            raise ValueError("its entries are complex, and complex numbers have no order")
        require_room(rows + cols, entries)
        _require_clean_entries(source, layout, field, entries)
        matrix = mmread(io.BytesIO(content))
    except InputError as error:
        raise (error if str(error).startswith(source.name) else source.error(str(error))) from None
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise source.error(str(error)) from None
    if not as_numbered:
        return MatchingProblem(weights=matrix)
    return MatchingProblem(weights=matrix, rows=np.arange(1, rows + 1), cols=np.arange(1, cols + 1))


def _require_clean_entries(source: Source, layout: str, field: str, entries: int) -> None:
    """SciPy reads a number up to its first stray character, so that 1,5 would pass as 1."""
    content = source.content
    size_line = re.search(rb"^[ \t]*[^%\s].*\n", content, re.MULTILINE)
    words = [_INTEGER] * 2 * (layout == "coordinate")
    words += [] if field == "pattern" else [_INTEGER if "integer" in field else _REAL]
    stray = re.compile(rb"\n(?![ \t]*(?:" + rb"[ \t]+".join(words) + rb"[ \t]*)?(?:\n|\Z))")
    if size_line and (bad := stray.search(content, size_line.end() - 1)):
        text = content[bad.end() : bad.end() + 80].split(b"\n")[0].decode(errors="replace")
        raise source.error(
            f"{text!r} is no {field} {layout} entry", content.count(b"\n", 0, bad.end()) + 1
        )
    if layout == "coordinate" and entries > content.count(b"\n"):
        raise source.error(
            f"it declares {entries} entries but has fewer lines: the file was cut short"
        )
