"""Edge and node tables, as people and spreadsheets save them."""

import io
import re
import unicodedata

import pandas as pd
import pytest

import fastflow

from ..samples import EDGES, NODES, optimum_of


def quoted(text):
    return re.sub(r"[^,\n]+", r'"\g<0>"', text)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def as_parquet(text):
    return pd.read_csv(io.StringIO(text)).to_parquet()


SAVED_AS = {
    "clean": str,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "bars": lambda text: text.replace(",", "|"),
    "decimal commas": european,
    "quoted decimal commas": lambda text: quoted(text).replace(".", ","),
    "quoted": quoted,
    "padded": lambda text: text.replace(",", " , "),
    "padded and quoted": lambda text: quoted(text).replace(",", ", "),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "blank rows": lambda text: text.replace("\n", "\n\n,,,\n  \n"),
    "negatives in brackets": lambda text: text.replace("-5", "(5)"),
    "a row of units": lambda text: text.replace("cost\n", "cost\n,,-,$\n"),
    "a title": lambda text: "Lanes, spring plan\n\n" + text,
    "a separator hint": lambda text: "sep=;\n" + european(text),
    "an empty last column": lambda text: text.replace("\n", ",\n"),
    "other names": lambda text: text.replace("source,target", "FROM,To").replace(
        "cost", "Unit Cost (EUR)"
    ),
    "an index column": lambda text: pd.read_csv(io.StringIO(text)).to_csv(),
    "Parquet": as_parquet,
}


def file(content):
    return io.BytesIO(content if isinstance(content, bytes) else content.encode())


def read(edges, nodes=NODES, **options):
    return fastflow.read(file(edges), nodes=nodes and file(nodes), **options)


@pytest.mark.parametrize("saved", SAVED_AS)
def test_every_way_of_saving_gives_the_same_answer(saved):
    problem = read(SAVED_AS[saved](EDGES), SAVED_AS[saved](NODES))
    assert problem.nodes.tolist() == ["Zürich", "Köln", "Hub"]
    assert optimum_of(problem) == 25.25


def test_a_code_page_is_asked_for():
    files = EDGES.encode("cp1252"), NODES.encode("cp1252")
    with pytest.raises(fastflow.InputError, match=r"line 2: this is not UTF-8.*--encoding"):
        read(*files)
    assert optimum_of(read(*files, encoding="cp1252")) == 25.25


def test_two_unicode_forms_of_a_name_are_one_node():
    assert optimum_of(read(unicodedata.normalize("NFD", EDGES))) == 25.25


def test_demand_is_minus_supply():
    assert optimum_of(read(EDGES, "id,Demand\nZürich,-5\nKöln,5\nHub,\n")) == 25.25
    both = "id,supply,demand\nZürich,6,1\nKöln,0,5\n"
    assert optimum_of(read(EDGES, both)) == 25.25
    with pytest.raises(fastflow.InputError, match="neither may be negative"):
        read(EDGES, both.replace(",0,5", ",-5,5"))
    assert optimum_of(read(EDGES, both, supply="supply", demand="demand")) == 25.25


def test_a_mark_that_may_group_thousands_is_asked_about():
    edges = "from;to;cost\nZürich;Köln;1.250\n"
    with pytest.raises(fastflow.InputError, match=r"line 2: .*'1\.250'.*--decimal"):
        read(edges)
    assert optimum_of(read(edges, decimal=".")) == 6.25
    assert optimum_of(read(edges, decimal=",")) == 6250


def test_a_decimal_comma_settles_the_other_columns():
    problem = read('from,to,cost,capacity\nZürich,Köln,"2,5",1.500\n')
    assert (problem.cost.tolist(), problem.capacity.tolist()) == ([2.5], [1500])


@pytest.mark.parametrize("name", ["Min Qty", "Bandwidth", "max load", "Capacity used"])
def test_a_bound_by_another_name_is_asked_about(name):
    with pytest.raises(fastflow.InputError, match=f"It could be '{name}'"):
        read(EDGES.replace("capacity", name))


def test_a_named_supply_keeps_the_demand_beside_it():
    assert optimum_of(read(EDGES, "id,Stock,demand\nZürich,5,\nKöln,,5\n", supply="Stock")) == 25.25


def test_one_table_can_be_each_problem():
    assert optimum_of(read(EDGES, None, source="Zürich")) == [0, 2.5, 3.75]
    assert optimum_of(read(EDGES, None, source="Zürich", sink="Köln")) == 12
    assert optimum_of(read(EDGES, None, problem="matching")) == 3.75
    with pytest.raises(fastflow.InputError, match="which problem is this"):
        read(EDGES, None)


def test_numbers_that_name_nodes_are_labels():
    problem = read("u,v,weight\n90000000000,7,2\n", None, source=90_000_000_000)
    assert fastflow.solve(problem).path_to(7) == [90_000_000_000, 7]
    problem = read("u,v,weight\n007,7,2\n7,NA,1\n", None, source="007")
    assert fastflow.solve(problem).path_to("NA") == ["007", "7", "NA"]


def test_columns_can_be_named():
    edges = EDGES.replace("source,target,capacity,cost", "a,b,trucks,toll")
    names = {"tail": "a", "head": "b", "capacity": "trucks", "cost": "toll"}
    assert optimum_of(read(edges, **names)) == 25.25
    assert optimum_of(read(EDGES, capacity="")) == 18.75


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",cost", ",toll", "line 1: which column holds the cost.*'toll'.*--cost"),
        ("capacity,cost", "weight,cost", "which column holds the cost"),
        ("capacity", "truck limit", "which column holds the capacity.*'' for none"),
        ("1.25", "", "line 3: column 'cost' holds ''; it must be a number"),
        ("1.25", "n/a", "line 3: column 'cost' holds 'n/a'"),
        ("1.25", "0x10", "line 3: column 'cost' holds '0x10'"),
        ("1.25", "-inf", "line 3: .* finite"),
        ("1.25", "1,25", "line 3: the row has 5 cells.*decimal commas"),
        (",,", ",-1,", "line 3: column 'capacity' holds '-1'"),
        (",9,", f",{2**63},", r"line 4: .* 2\^63 - 1"),
        ("\nHub", "\n", "line 3: .* a node needs a name"),
        ("\nHub", '\n"Hub', "line 3: a quotation mark"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(old, new, message):
    with pytest.raises(fastflow.InputError, match=message):
        read(EDGES.replace(old, new))


def test_lines_are_counted_past_titles_and_blank_rows():
    with pytest.raises(fastflow.InputError, match="line 7: column 'cost'"):
        read("Plan\n\n" + EDGES.replace("\n", "\n\n").replace("1.25", "?"))


def test_a_node_listed_twice_and_a_null_in_parquet():
    with pytest.raises(fastflow.InputError, match=r"line 4: .* listed twice"):
        read(EDGES, NODES + "Köln,1\n")
    with pytest.raises(fastflow.InputError, match="row 2: column 'cost' holds None"):
        read(as_parquet(EDGES.replace("1.25", "")))
