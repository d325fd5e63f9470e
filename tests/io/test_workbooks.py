"""Workbooks as their writers save them."""

import datetime
import io
import re
import warnings
import zipfile

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import fastflow

from ..samples import LANES, PLACES
from .test_kinds_of_table import quiet_cost, read, rows_of, workbook

ARCS = ["from", "to", "cost"]


def by_xlsxwriter(rows, change=lambda book, sheet: None):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(book, sheet)
    return file.getvalue()


def edited(content, edit):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)))
    return file.getvalue()


def saved(write, **options):
    write(file := io.BytesIO(), **options)
    return file.getvalue()


def strict(content):
    old = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/(main|relationships)"
    return re.sub(old, rb"purl.oclc.org/ooxml/\1/\2", content)


FRAME = pd.read_csv(io.StringIO(LANES))
SAVED_BY = {
    "pandas": lambda: saved(FRAME.to_excel, engine="openpyxl"),
    "pandas, with a merged index": lambda: saved(
        FRAME.set_index(["from", "to"]).sort_index().to_excel
    ),
    "Polars, with totals": lambda: saved(
        pl.read_csv(LANES.encode()).write_excel, column_totals=True
    ),
    "strictly": lambda: edited(workbook(lanes=rows_of(LANES)), strict),
    "with styles in the last column": lambda: by_xlsxwriter(
        rows_of(LANES),
        lambda book, sheet: sheet.write_blank(
            2**20 - 1, 2**14 - 1, None, book.add_format({"bold": True})
        ),
    ),
    "with a merged title": lambda: by_xlsxwriter(
        [[], *rows_of(LANES)], lambda _, sheet: sheet.merge_range("A1:D1", "Cost")
    ),
    "with rich text": lambda: by_xlsxwriter(
        rows_of(LANES),
        lambda book, sheet: sheet.write_rich_string(
            "A2", "mi", book.add_format({"bold": True}), "ll"
        ),
    ),
    "with a computed formula": lambda: by_xlsxwriter(
        rows_of(LANES), lambda _, sheet: sheet.write_formula("D4", "=3+4", None, 7)
    ),
    "with a carriage return": lambda: by_xlsxwriter(
        rows_of(LANES), lambda _, sheet: sheet.write("B2", "depot\r\n")
    ),
}


@pytest.mark.parametrize("writer", SAVED_BY)
def test_the_same_problem(writer):
    assert quiet_cost(SAVED_BY[writer](), nodes=PLACES) == 25.25


@pytest.mark.parametrize("write", [by_xlsxwriter, lambda rows: workbook(lanes=rows)])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["mill", "shop", "=2*3", 9], "line 3: column 'cost' holds '=2.3'; a formula needs"),
        (["mill", "shop", 1, "=2*3"], "column 'capacity' .* a formula needs"),
        (["=A2", "shop", 1, 9], "column 'from' .* a formula needs"),
        (["mill", "#N/A", 1, 9], "spreadsheet's error"),
        (["mill", "shop", 1, "#REF!"], "it must be a number"),
    ],
)
def test_a_cell_with_no_value_is_refused(write, row, message):
    with pytest.raises(fastflow.InputError, match=message):
        read(write([[*ARCS, "capacity"], ["mill", "shop", 50, 9], row]), nodes=PLACES)


def test_a_zero_that_was_computed_is_a_value():
    book = by_xlsxwriter([[*ARCS, "note"], ["mill", "shop", "=1-1"]])
    assert (
        quiet_cost(edited(book, lambda xml: xml.replace(b'fullCalcOnLoad="1"', b"")), nodes=PLACES)
        == 0
    )


def test_a_merged_number_holds_for_each_arc_but_is_no_supply():
    rows = [[*ARCS, "capacity"], ["mill", "shop", 1], ["mill", "shop", 2], ["mill", "shop", 9]]
    book = by_xlsxwriter(rows, lambda _, sheet: sheet.merge_range("D2:D3", 2))
    assert quiet_cost(book, nodes=PLACES) == 15
    rows = [["name", "supply"], ["mill"], ["depot"], ["shop", -5]]
    with pytest.raises(fastflow.InputError, match="merged cell"):
        read(LANES, nodes=by_xlsxwriter(rows, lambda _, sheet: sheet.merge_range("B2:B3", 5)))


def test_currencies_in_formats_are_not_mixed():
    def change(book, sheet):
        sheet.write("C2", 10, book.add_format({"num_format": '"$"#,##0.00'}))
        sheet.write("C3", 500, book.add_format({"num_format": "[$¥-411]#,##0"}))

    with pytest.raises(fastflow.InputError, match=r"line 3: .*\$ and ¥ are mixed"):
        read(by_xlsxwriter([ARCS, ["mill", "shop"], ["mill", "shop"]], change), nodes=PLACES)


def test_numbers_and_dates_stay_as_they_are_stored():
    rows = [ARCS, ["mill", 101.125, 1.125], [101.125, datetime.date(2026, 1, 2), "2.5"]]
    problem = read(workbook(lanes=rows), source="mill")
    assert problem.nodes.tolist() == ["mill", "101.125", "2026-01-02"]
    assert problem.weight.tolist() == [1.125, 2.5]
    with pytest.raises(fastflow.InputError, match="convert times to one unit"):
        read(workbook(lanes=[ARCS, ["a", "b", datetime.timedelta(hours=2)]]), source="a")


def test_whole_margins_stay_integers_below_fractional_costs():
    rows = [[None, "a", "b", "Supply"], ["x", 1.5, 2, 3], ["y", 4, 2.5, 1], ["Demand", 2, 2]]
    assert read(workbook(costs=rows)).demand.dtype.kind == "i"


def test_columns_are_numbered_as_in_the_sheet():
    book = workbook(lanes=[["mill", "shop", None, 3, 7], ["mill", "shop", None, 9, 2]])
    assert quiet_cost(book, nodes=PLACES, cost="4", ignore="5") == 15


def test_a_row_past_the_last_is_refused():
    book = edited(
        workbook(lanes=rows_of(LANES)), lambda xml: xml.replace(b'row r="4"', b'row r="2000000000"')
    )
    with pytest.raises(fastflow.InputError, match="a sheet ends at"):
        read(book, nodes=PLACES)


def test_the_hosts_warning_filters_are_left_alone(monkeypatch):
    book = workbook(lanes=rows_of(LANES))
    read(book, nodes=PLACES)
    monkeypatch.delattr(warnings, "catch_warnings")
    before = list(warnings.filters)
    read(book, nodes=PLACES)
    monkeypatch.undo()
    assert warnings.filters == before
