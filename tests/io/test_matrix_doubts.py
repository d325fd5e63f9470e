"""Rows and columns of matrices and of points that hold no costs or coordinates."""

import pytest

import fastflow

from .test_kinds_of_table import quiet_cost, read

FREIGHT = "Plant,Leeds,York,Hull,{}\nNorth,4,6,9,50\nSouth,5,3,8,45\n{},30,45,20,\n"
JOBS = ["Worker,Cut,Sew,Pack", "Ada,10,20,30", "Ben,10,30,20", "Cy,20,10,30"]  # the optimum is 40


def jobs(column, place):
    rows = [row.split(",") for row in JOBS]
    for row, cell in zip(rows, column.split(), strict=True):
        row.insert(place, cell)
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize(
    "names", [("Monthly supply", "Monthly demand"), ("Plant capacity", "Demand (t)")]
)
def test_margins_by_their_words(names):
    assert quiet_cost(FREIGHT.format(*names)) == 435


@pytest.mark.parametrize("name", ["No.", "#", "ID", "Lfd", "Staff number"])
def test_a_column_of_ids_is_no_cost(name):
    assert quiet_cost(jobs(f"{name.replace(' ', '_')} 1 2 3", 0)) == 40


@pytest.mark.parametrize(
    ("table", "message", "settled_by", "cost"),
    [
        (
            FREIGHT.format("Angebot", "Bedarf"),
            "as a margin would",
            {"supply": "Angebot", "demand": "Bedarf"},
            435,
        ),
        (
            FREIGHT.format("Output", "Orders"),
            "'Orders' has such a name",
            {"supply": "Output", "demand": "Orders"},
            435,
        ),
        (FREIGHT.format("t", "t"), "as a margin would", {"supply": "t", "demand": "t"}, 435),
        (
            "Plant,A,Leeds,York\nB,,30,20\nNorth,10,4,6\nSouth,40,5,3\n",
            "as a margin",
            {"supply": "A", "demand": "B"},
            200,
        ),
        (jobs("Badge 1 2 3", 1), "'Badge' looks like ids", {"ignore": "Badge"}, 40),
        (jobs("Badge 7 2 5", 0), "'Badge' stands before the names", {"ignore": "Badge"}, 40),
        (jobs("ID 7 2 5", 1), "'ID' looks like ids", {"ignore": "id"}, 40),
        (jobs("Code 7 2 5", 1), "'Code' looks like ids", {"keep": "Code"}, 22),
        (jobs("Age 7 2 2", 4), "'Age' has such a name", {"ignore": "Age"}, 40),
        (jobs("Average 20 20 20", 4), "'Average' has such a name", {"ignore": "Average"}, 40),
        (jobs("Σ 60 60 60", 4), "holds the sums", {"ignore": "Σ"}, 40),
        ("Cut,Sew\n10,20\n30,25\n", "could name the rows", {"keep": "Cut"}, 35),
        ("Staff,Cut,Sew\n17,1,2\n4,3,5\n", "could name the rows", {"node_id": "Staff"}, 5),
        ("10 20 30\n10 30 20\n20 10 30\n", "a matrix or a list", {"layout": "matrix"}, 40),
        (
            "Ada,10,20,30\nBen,10,30,20\nCy,20,10,30\n",
            "numbered columns",
            {"layout": "matrix", "header": False},
            40,
        ),
        ("who,Choice 1,Choice 2\nAda,7,8\nBen,8,7\n", "numbered choices", {"layout": "matrix"}, 14),
        (
            "who,job,minutes\nAda,1,5\nBen,2,6\n",
            "which column holds the tail",
            {"layout": "matrix"},
            7,
        ),
    ],
)
def test_two_readings_are_refused_until_a_flag_chooses(table, message, settled_by, cost):
    with pytest.raises(fastflow.InputError, match=message):
        read(table)
    assert quiet_cost(table, **settled_by) == cost


@pytest.mark.parametrize(
    ("table", "cost"),
    [
        ("who,1,2,3\nAda,10,20,30\nBen,10,30,20\nCy,20,10,30\n", 40),
        (",0,1,2\n0,10,20,30\n1,10,30,20\n2,20,10,30\n", 40),
        ("#,Cut,Sew\n1,1,5\n2,5,2\n", 3),
        (",a,b,c\na,,1,2\nb,1,,3\nc,2,3,\n", 6),
        (",Demand A,Demand B,Supply\nSupply 1,1,5,2\nSupply 2,5,1,3\nDemand,2,3,\n", 5),
    ],
)
def test_plain_matrices_raise_no_doubt(table, cost):
    assert quiet_cost(table) == cost


def test_a_dash_gets_advice():
    with pytest.raises(fastflow.InputError, match=r"holds '-'; .* leave a cell blank"):
        read("who,a,b\nx,1,-\ny,2,5\n")


def test_points_by_their_names():
    depots, shop = "Depot,zip,posx,posy\nA,1000,0,0\nB,2000,9,0\n", "zip,pos_y,pos_x\n1999,0,1\n"
    assert quiet_cost(depots, points=shop, ignore="zip") == 1
    depots, town = "depot,lon,lat\nEast,13,60\nNorth,10,62\n", "Latitude,Longitude\n60,10\n"
    assert round(quiet_cost(depots, points=town)) == 167
    assert quiet_cost(depots, points=town, metric="euclidean") == 2


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("n,zip,a,b\nA,1000,0,0\n", None, "'zip' may be no coordinate"),
        ("n,x,y,lat,lon\nA,1,0,0,0\n", None, "not one set of coordinates"),
        ("1 5 5\n2 6 6\n3 7 7\n", None, "'1' may be no coordinate"),
        ("n,x,demand\nA,1,2\n", "n,x,supply\nB,1,2\n", "the table of supplies comes first"),
        ("n,x,stock\nA,1,2\n", "n,x,need\nB,1,2\n", "It could be 'stock'"),
    ],
)
def test_doubtful_points_are_refused(first, second, message):
    with pytest.raises(fastflow.InputError, match=message):
        read(first, points=second or first)
