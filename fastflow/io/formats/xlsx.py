"""The cells of an .xlsx workbook, from its XML. Work follows the cells that are present.

openpyxl and calamine both fill in every cell of a sheet's rectangle. Calamine also drops errors,
formulas and formats, and openpyxl gives a formula or its value, never both.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ...extras import require
from ..source import Source, require_unpackable
from ..tables.currency import SIGN

MOST_ROWS = 2**20  # of a sheet


class Cell(NamedTuple):
    value: Any  # text, a number, a truth value or a time; None if the formula was never computed
    formula: str = ""  # only then
    currency: str = ""


class Sheet(NamedTuple):
    name: str
    is_visible: bool
    part: str


class _Format(NamedTuple):
    is_date: bool = False
    is_duration: bool = False
    currency: str = ""


def openpyxl(module: str = "") -> Any:
    return require(f"openpyxl{module}", "excel", "reading or writing a workbook")


@cache
def _local(tag: str) -> str:
    """Strict and ordinary workbooks differ in their namespaces."""
    return tag.rpartition("}")[2]


class Workbook:
    def __init__(self, source: Source) -> None:
        self._source, self._archive = source, zipfile.ZipFile(io.BytesIO(source.content))
        self._dates = openpyxl(".utils.datetime")
        self._column_of = openpyxl(".utils.cell").column_index_from_string
        require_unpackable(source, sum(part.file_size for part in self._archive.infolist()))
        main = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        book, links = self._tree(main), self._links(main)
        parts = dict(links.values())
        self.sheets = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[next(id for name, id in sheet.items() if _local(name) == "id")]
            if kind == "worksheet":
                is_visible = sheet.get("state", "visible") == "visible"
                self.sheets.append(Sheet(_unescaped(sheet.attrib["name"]), is_visible, part))
        self._strings = list(self._shared_strings(parts.get("sharedStrings")))
        self._formats = _formats(self._tree(parts["styles"])) if "styles" in parts else {}
        is_from_1904 = _is_set(book, "workbookPr", "date1904")
        self._epoch = self._dates.MAC_EPOCH if is_from_1904 else self._dates.WINDOWS_EPOCH
        # A writer that computes nothing asks for this, and may store 0 for each formula.
        self._is_uncomputed = _is_set(book, "calcPr", "fullCalcOnLoad")
        self.merged: list[tuple[int, int, int, int]] = []  # of the last sheet read to its end

    def _tree(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(part))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the part that each of a part's relationships leads to."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:],
            )
            for link in self._tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _elements(self, part: str, *tags: str) -> Iterator[ElementTree.Element]:
        with self._archive.open(part) as file:
            for _, element in ElementTree.iterparse(file):
                if _local(element.tag) in tags:
                    yield element
                    element.clear()

    def _shared_strings(self, part: str | None) -> Iterator[str]:
        return map(_text_of, self._elements(part, "si") if part else ())

    def rows(self, sheet: Sheet) -> Iterator[tuple[int, dict[int, Cell]]]:
        """Each row that has values: its number, and its cells by their columns, both from 1."""
        number, self.merged = 0, []
        for element in self._elements(sheet.part, "row", "mergeCell"):
            if _local(element.tag) == "mergeCell":
                self.merged.append(openpyxl(".utils.cell").range_boundaries(element.attrib["ref"]))
                continue
            number, column, cells = int(element.get("r", number + 1)), 0, {}
            for child in element:
                place = child.get("r")
                column = self._column_of(place.rstrip("0123456789")) if place else column + 1
                if len(child) and (cell := self._cell(child)):
                    cells[column] = cell
            if not 0 < number <= MOST_ROWS:
                raise self._source.error(
                    f"it has a row {number:,}, but a sheet ends at {MOST_ROWS:,}"
                )
            if cells:
                yield number, cells

    def _cell(self, element: ElementTree.Element) -> Cell | None:
        parts, kind = {_local(child.tag): child for child in element}, element.get("t", "n")
        stored = parts["v"].text or "" if "v" in parts else ""
        is_placeholder = not stored or (self._is_uncomputed and stored == "0")
        if "f" in parts and kind == "n" and is_placeholder:
            return Cell(None, f"={parts['f'].text or ''}")
        if kind == "n" and stored:
            return self._number(stored, self._formats.get(element.get("s", "0"), _Format()))
        if kind in ("b", "d") and stored:
            return Cell(stored == "1" if kind == "b" else self._dates.from_ISO8601(stored))
        if "is" in parts:
            text = _text_of(parts["is"])
        else:
            text = self._strings[int(stored)] if kind == "s" and stored else _unescaped(stored)
        return Cell(text) if text.strip() else None

    def _number(self, stored: str, layout: _Format) -> Cell:
        number = int(stored) if stored.removeprefix("-").isdecimal() else float(stored)
        if layout.is_date:
            try:
                return Cell(self._dates.from_excel(number, self._epoch, layout.is_duration))
            except (OverflowError, ValueError):
                return Cell("#VALUE!")
        if isinstance(number, float) and number.is_integer() and abs(number) < 2**63:
            number = int(number)
        return Cell(number, currency=layout.currency)


def _is_set(book: ElementTree.Element, tag: str, attribute: str) -> bool:
    return any(found.get(attribute) in ("1", "true") for found in book.iterfind(f"{{*}}{tag}"))


def _text_of(string: ElementTree.Element) -> str:
    """Plain, or in runs of rich text; without guides to pronunciation."""
    runs = (part for child in string if _local(child.tag) != "rPh" for part in child.iter())
    return _unescaped("".join(run.text or "" for run in runs if _local(run.tag) == "t"))


def _unescaped(text: str) -> str:
    """The format stores control characters as _x000D_ and the like."""
    return (
        re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text)
        if "_x" in text
        else text
    )


def _formats(styles: ElementTree.Element) -> dict[str, _Format]:
    """By the number of each style."""
    numbers = openpyxl(".styles.numbers")
    codes = {str(key): code for key, code in numbers.BUILTIN_FORMATS.items()}
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.attrib["numFmtId"]] = own.get("formatCode", "")
    formats = {}
    for place, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId", "0"), "")
        shown = re.sub(r"\[\$([^-\]]*)[^\]]*\]", r" \1 ", code).replace("\\", "")  # [$€-407] is €
        sign = re.search(SIGN, shown)
        is_date, is_duration = numbers.is_date_format(code), numbers.is_timedelta_format(code)
        formats[str(place)] = _Format(is_date, is_duration, sign[0] if sign else "")
    return formats
