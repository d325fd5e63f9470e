"""Matrices, workbooks, points, and tables with money, totals or no header."""

import gzip
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import fastflow
from fastflow.io import source

from ..samples import LANES, PLACES, RANKS, SHIPPING


def read(table, **options):
    def file(content):
        return io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)

    options |= {name: file(options[name]) for name in ("nodes", "points") if name in options}
    return fastflow.read(file(table), **options)


def quiet_cost(table, **options):
    with warnings.catch_warnings(action="error"):
        return fastflow.solve(read(table, **options)).cost


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def rows_of(text):
    frame = pd.read_csv(io.StringIO(text)).astype(object)
    return [list(frame), *frame.where(frame.notna(), None).to_numpy().tolist()]


def frame_of(text):
    return pd.read_csv(io.StringIO(text), index_col=0)


@pytest.mark.parametrize(
    "table",
    [
        SHIPPING,
        SHIPPING.replace(",", ";").replace("\n", "\r\n"),
        SHIPPING.replace(",", "\t").encode("utf-16"),
        SHIPPING.replace("Warehouse", ""),
        SHIPPING.replace("Warehouse,", ""),
        SHIPPING.replace("35,\n", "35,150\n"),
        "Freight rates\n\n" + SHIPPING,
        frame_of(SHIPPING).to_csv(),
        frame_of(SHIPPING).T.to_csv(),
        frame_of(SHIPPING).reset_index().to_csv(),
        frame_of(SHIPPING).to_parquet(),
        SHIPPING + "Total,47,59,53,150\n",
        workbook(rates=[["Freight rates"], [], *([None, *row] for row in rows_of(SHIPPING))]),
    ],
    ids=range(13),
)
def test_a_transport_matrix_however_it_is_saved(table):
    assert quiet_cost(table, surplus=True) == 325


@pytest.mark.parametrize("name", ["Warehouse", "Leeds", "North", "East"])
def test_a_name_may_wrap_in_its_cell(name):
    table = SHIPPING.replace(name, f'"{name}\nsite"')
    for saved in (table, '"Rates, unclosed\n\n' + SHIPPING, workbook(rates=rows_of(table))):
        assert quiet_cost(saved, surplus=True) == 325


def test_wrapped_cells_in_long_and_headerless_tables():
    rows = "".join(f'"row\n{row}",{row + 1},{2 * row + 2}\n' for row in range(60))
    assert quiet_cost(",a,b\n" + rows) == 4
    arcs = read('"old\nmill",depot,2.5\ndepot,shop,1.25\n', source="old\nmill")
    assert fastflow.solve(arcs).distance.max() == 3.75
    with pytest.raises(fastflow.InputError, match=r"line 4: .* holds 'lots'"):
        read('from,to,"cost\n(EUR)"\na,b,1\nb,c,lots\n', source="a")


def test_names_at_the_right_and_remarks():
    frame = pd.read_csv(io.StringIO(SHIPPING))
    assert quiet_cost(frame.iloc[:, ::-1].to_csv(index=False), surplus=True) == 325
    with pytest.warns(fastflow.InputWarning, match="without the text column 'Remarks'"):
        problem = read(frame.assign(Remarks="checked").to_csv(index=False), surplus=True)
    assert fastflow.solve(problem).cost == 325
    assert quiet_cost("b,a,\n9,,x\n1,8,y\n") == 17


def test_a_first_arc_with_a_blank_is_no_title():
    with pytest.raises(fastflow.InputError):
        read("1,2,\n2,3,1.25\n1,3,7\n", source=1)


def test_a_blank_cell_is_a_forbidden_pair():
    assert quiet_cost(",a,b\nx,,9\ny,8,1\n") == 17
    assert quiet_cost(",a,b\nx,0,9\ny,8,1\n") == 1


def test_degrees_as_numbers_and_as_margins():
    assert quiet_cost(RANKS, col_degree=3, col_min=2) == 6
    assert quiet_cost(RANKS + "Places,2,3\n", col_degree="Places") == 7
    with pytest.raises(fastflow.InputError, match="--col-degree 'Places'"):
        read(RANKS + "Places,2,3\n")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (SHIPPING.rpartition("Demand")[0], "needs a supply column and a demand row"),
        (",a,b\nx,1,2\nx,3,4\n", "two rows 'x'"),
        (",a,b\nx,1,2\ny,3,4\nTotal,9,9\n", "does not hold the sums"),
        (",a,b\nx,1,2\ny,3,lots\n", "line 3: column 'b' holds 'lots'"),
    ],
)
def test_a_doubtful_matrix_is_refused(table, message):
    with pytest.raises(fastflow.InputError, match=message):
        read(table)


@pytest.mark.parametrize(
    "lanes",
    [
        "from,to,capacity,cost\nmill,depot,3,$2.50\ndepot,shop,,$1.25\nmill,shop,9,$7.00\n",
        "from;to;capacity;cost\nmill;depot;3;2,50 €\ndepot;shop;;1,25 €\nmill;shop;9;7,00 €\n",
        LANES + "Total,,12,10.75\n",
        LANES + ",,12,10.75\n",
        LANES + "Grand total,all,12,10.75\n",
        workbook(notes=[["See the next sheet"]], lanes=rows_of(LANES)),
    ],
    ids=range(6),
)
def test_money_and_totals(lanes):
    assert quiet_cost(lanes, nodes=PLACES + "Total,0\n") == 25.25


def test_a_node_may_be_called_total():
    assert (
        quiet_cost(LANES.replace("shop", "Total"), nodes=PLACES.replace("shop", "Total")) == 25.25
    )


def test_currencies_are_not_mixed():
    with pytest.raises(fastflow.InputError, match="are mixed"):
        read("from,to,cost\na,b,$2\nb,c,£3\n", source="a")


@pytest.mark.parametrize("table", ["1 2 2.5\n2 3 1.25\n1 3 7\n", "1,2,2.5,\n2,3,1.25,\n1,3,7,"])
def test_no_header(table):
    assert fastflow.solve(read(table, source=1)).distance.tolist() == [0, 2.5, 3.75]


def test_sheets_by_name_and_number():
    book = workbook(old=rows_of(LANES.replace("7", "1")), new=rows_of(LANES), at=rows_of(PLACES))
    assert quiet_cost(book, sheet="new", node_sheet=3) == 25.25
    with pytest.raises(fastflow.InputError, match="'old', 'new' could each hold the table"):
        read(book, node_sheet="at")
    with pytest.raises(fastflow.InputError, match="no sheet 'next'; it has 'old', 'new', 'at'"):
        read(book, sheet="next")


def test_a_formula_with_no_value_is_not_a_blank():
    with pytest.raises(fastflow.InputError, match="a formula needs its value"):
        read(workbook(s=[[None, "a", "b"], ["x", "=1+1", 2], ["y", 3, 4], ["z", 3, 4]]))


@pytest.mark.parametrize("metric", ["euclidean", "cityblock"])
def test_two_tables_of_points(metric):
    x, y = np.random.default_rng(0).random((2, 30, 2))
    first = pd.DataFrame({"site": [f"s{i}" for i in range(30)], "x": x[:, 0], "y": x[:, 1]})
    second = pd.DataFrame({"Y": y[:, 1], "X": y[:, 0]})
    found = quiet_cost(first.to_csv(), points=second.to_csv(index=False), metric=metric)
    costs = cdist(x, y, metric)
    assert found == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def test_points_with_masses_are_a_transport_problem():
    plants, towns = "name,x,supply\na,0,3\nb,10,2\n", "name,x,demand\nu,1,1\nv,8,4\n"
    assert quiet_cost(plants, points=towns) == 1 + 2 * 8 + 2 * 2


@pytest.mark.parametrize(
    ("lanes", "message"),
    [
        ("from,to,cost,Minutes\nmill,shop,1,2\n", "--cost 'Minutes'"),
        ("from,to,cost\nmill,Depot,1\ndepot,shop,1\n", "'Depot' and 'depot'"),
        ("from,to,cost\nmill,Köln,1\nKoln,shop,1\n", "'Köln' and 'Koln'"),
        ("from,to,cost\nmill,New York,1\nNew  York,shop,1\n", "'New York' and 'New  York'"),
        ("from,to,cost\nmill,W07,1\nW7,shop,1\n", "'W07' and 'W7'"),
        ("from,to,cost\nmill,shoop,1\n", "'shop' has a demand of 5 and no arc .* 'shoop'"),
        ("from\tto\tcost\nmill\tshop\t3.000\nmill\tshop\t9.000\n", "--decimal"),
    ],
)
def test_nothing_is_ignored_in_silence(lanes, message):
    with pytest.warns(fastflow.InputWarning, match=message):
        read(lanes, nodes=PLACES)


def test_endless_expansion_is_refused(monkeypatch):
    monkeypatch.setattr(source, "FREE_EXPANSION", 2**20)
    with pytest.raises(fastflow.InputError, match="expands past the limit of 1 MiB and 200 times"):
        read(gzip.compress(b"c\n" * 2**21))
