"""Lists of arcs as other tools write them. Each is read right, or refused with the cause."""

import io

import networkx as nx
import numpy as np
import pytest

import fastflow
from fastflow.io.notes import Notes
from fastflow.io.options import ReadOptions
from fastflow.io.reading import read_parts

ARCS = [(1, 3, 6), (3, 2, -5), (1, 2, 4), (2, 4, 3)]
PLAIN = "1 3 6\n3 2 -5\n1 2 4\n2 4 3\n"
CSV = PLAIN.replace(" ", ",")


def arcs_of(text, **options):
    problem = fastflow.read(io.StringIO(text), **{"source": 1, **options})
    return list(zip(problem.tail, problem.head, problem.weight, strict=True))


def saved(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue().decode()


def by_networkx(kind=int, **options):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((tail, head, kind(weight)) for tail, head, weight in ARCS)
    return saved(lambda file: nx.write_edgelist(graph, file, **options))


READ = {
    **{f"{sign} between": PLAIN.replace("1 2", f"{sign} main road\n1 2") for sign in "#%;!"},
    "// and --": CSV.replace("1,2", "// main road\n-- and more, of, it\n1,2"),
    "comments with quotes": '# 5" pipe\n' + PLAIN.replace("1 2", '# say "hi\n1 2') + '# "\n',
    "many comments": "# licence\n" * 300 + PLAIN,
    "commented out": PLAIN + "#1 4 1\n# 1 4 1\n",
    "commented out in CSV": "#1,4,1\nfrom,to,cost\n# 1,4,1\n" + CSV,
    "inline": PLAIN.replace(" 6\n", " 6 # the bridge\n").replace("-5", "-5 //x"),
    "inline in CSV": CSV.replace("-5", "-5  # a bargain, at last"),
    "a title": "Roads of the north\n\n" + PLAIN,
    "a code fence": f"```\n{CSV}```\n",
    "a note below": "from,to,cost\n" + CSV + "\nSource: the survey of 2020\n",
    "a padded note below": "from,to,cost\n" + CSV + ",,\nSource: the survey of 2020,,\n",
    "units": "from,to,cost\n,,EUR\n" + CSV,
    "group names": "Lane,,Money\nfrom,to,cost\n" + CSV,
    "sizes": "4 4\n" + PLAIN,
    "sizes on two lines": "4\n4\n" + PLAIN,
    "a count of nodes": "7\n" + PLAIN,
    "tabs and spaces": PLAIN.replace("1 ", "1\t").replace(" -", "   -"),
    "savetxt": saved(np.savetxt, ARCS),
    "savetxt with a header": saved(np.savetxt, np.fliplr(ARCS), header="weight to from"),
    "savetxt with commas": saved(np.savetxt, ARCS, delimiter=",", header="u,v,weight"),
    "SNAP": "# Directed graph\n# FromNodeId\tToNodeId\tWeight\n" + PLAIN.replace(" ", "\t"),
    "a sentence like a header": "# source to sink\n" + PLAIN,
    "KONECT": "% asym signed\n% 4 4 4\n" + PLAIN,
    "KONECT with times": "% asym signed\n" + PLAIN.replace("\n", " 1400000000\n"),
    "Pajek": "*Network roads\n*Vertices 4\n*Arcs\n" + PLAIN.replace(" 6", " 6 c Blue") + "*Edges\n",
    "NetworkX": by_networkx(),
    "NetworkX with NumPy's floats": by_networkx(np.float64, delimiter=","),
    "R": '"from" "to" "weight"\n'
    + "".join(f'"{n + 1}" {a} {b} {c}\n' for n, (a, b, c) in enumerate(ARCS)),
    "one-way by a column": "from,to,cost,oneway,type\n" + CSV.replace("\n", ",yes,Directed\n"),
    "a column called #": "#,from,to,cost\n"
    + "".join(f"{n},{a},{b},{c}\n" for n, (a, b, c) in enumerate(ARCS)),
}


@pytest.mark.parametrize("dialect", READ)
def test_the_same_arcs(dialect):
    assert sorted(arcs_of(READ[dialect])) == sorted(ARCS)


@pytest.mark.parametrize(
    ("text", "message", "settled_by"),
    [
        ("4 4 4\n" + PLAIN, "could be an arc, or the sizes", {"skip": 1}),
        ("4 9\n" + PLAIN, "do not fit the 4 arcs", {"skip": 1}),
        ("0,1,2\n" + CSV, "pandas numbers its columns", {"skip": 1}),
        ("5,6,7\nfrom,to,cost\n" + CSV, "line 1: this line could be data", {"skip": 1}),
        ("# Streets, two-way or not\n" + PLAIN, "may say .* undirected", {"directed": True}),
        ("% bip weighted\n" + PLAIN, "bipartite", {"directed": True}),
        ("u,v,cost,direction\n" + CSV.replace("\n", ",2\n"), "which way", {"directed": True}),
        ("u,v,cost,rev\n" + CSV.replace("\n", ",1\n"), "the way back", {"ignore": "rev"}),
        ("u,v,cost,active\n" + CSV.replace("\n", ",no\n"), "close the arc", {"ignore": "active"}),
        (
            "u,v,weight,toll cost\n" + CSV.replace("\n", ",1\n"),
            "'weight' or 'toll cost'",
            {"cost": "weight"},
        ),
    ],
)
def test_two_readings_are_refused_until_a_flag_chooses(text, message, settled_by):
    with pytest.raises(fastflow.InputError, match=message):
        arcs_of(text)
    assert arcs_of(text, **settled_by) == ARCS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,1\nYork, UK,d,4\na,c,5\nc,d,5\n", "line 2: the row has 4 cells"),
        ("York, UK,d,4\na,b,1\na,c,5\n", "line 1: the row has 4 cells"),
        ("a b\nb c 1\nc d 2\n", "line 1: the row has 2 cells"),
        ("a,b,1\nb,c,1\nc d 2\n", "line 3: the row has 1 cell"),
        ("a,b,1\nb,c,1\nc\n", "line 3: the row has 1 cell"),
        ("a,b,1\nb,c,n/a\nc,d,2\nd,e,3\n", "line [12]: .*'n/a'"),
        ("a,b,1\n#7 depot,b,2\nb,c,3\n", "line 2: .*could begin a comment"),
        ("a,#N/A,1\nb,c,2\n", "spreadsheet's error"),
        ("#N/A,b,1\nb,c,2\n", "spreadsheet's error"),
        ("1,1.23457E+11,1\n", "rounded this id"),
        ("*Vertices 2\n*Arcs\n1 3 1\n", "line 3: .* from 1 to 2"),
        ("*Vertices 2\n*Matrix\n0 1\n", r"\*Matrix cannot be read"),
        ("a b {'weight': 1}\nNew York b {'weight': 1}\n", "line 2: expected two nodes"),
        ("day,from,to,cost\nMon,a,b,5\nTue,a,b,1\n", "more than one 'day'"),
        ("on,from,to,cost\n2026-01-01,a,b,5\n2026-01-02,a,b,1\n", "more than one 'on'"),
    ],
)
def test_no_arc_is_dropped_or_invented(text, message):
    with pytest.raises(fastflow.InputError, match=message):
        arcs_of(text, source="a")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("#py,#c,1\n#c,#go,2\n", {}, [("#py", "#c", 1), ("#c", "#go", 2)]),
        ("# tags\nann #py 1\n#py bo 2\n", {}, [("ann", "#py", 1), ("#py", "bo", 2)]),
        ("a,b,1\n#7,b,2\n", {"comment": ""}, [("a", "b", 1), ("#7", "b", 2)]),
        ("a,b,1\n#7,b,2\n", {"comment": "#"}, [("a", "b", 1)]),
        ('from,to,cost\n"a\n# b",c,1\n', {}, [("a\n# b", "c", 1)]),
        ("a,source,1\nsource,sink,2\n", {}, [("a", "source", 1), ("source", "sink", 2)]),
        ("Ann Bo\nBo Cy\n", {}, [("Ann", "Bo", 1), ("Bo", "Cy", 1)]),
        (
            "s 1 5\n1 2 3\n2 3 1\n3 t 4\n",
            {},
            [("s", "1", 5), ("1", "2", 3), ("2", "3", 1), ("3", "t", 4)],
        ),
        ("Gate 1,Gate 2\nGate 2,Gate 3\n", {}, [("Gate 1", "Gate 2", 1), ("Gate 2", "Gate 3", 1)]),
        ("/* roads */\n# FromNodeId\tToNodeId\n1\t2\n", {}, [(1, 2, 1)]),
        ("1 2 {}\n", {}, [(1, 2, 1)]),
        ("1 2 2,5\n2 3 1,5\n", {}, [(1, 2, 2.5), (2, 3, 1.5)]),
        ("Depot 1\tShop 2\t5\n", {}, [("Depot 1", "Shop 2", 5)]),
        ("99999,1e+05,2\n100000,7,1\n", {}, [(99999, 100000, 2), (100000, 7, 1)]),
        ("1e5,100000,2\n", {}, [("1e5", "100000", 2)]),
        ('*Vertices 2\n1 "New York" 0 0\n2 "Hull"\n*Arcs\n1 2\n', {}, [("New York", "Hull", 1)]),
        ("from,to,cost,carrier\na,b,1,Van\na,b,2,Rail\n", {}, [("a", "b", 1), ("a", "b", 2)]),
    ],
)
def test_labels_that_look_like_something_else(text, options, expected):
    assert arcs_of(text, source=expected[0][0], **options) == expected


def test_the_notes_account_for_every_line_and_column():
    text = "Roads\n# new\nfrom,to,cost,note\n1,2,3,a\n#2,1,9,b\n2,3,4,c\nTotal,,7,\n"
    read_parts(io.StringIO(text), ReadOptions(source=1), notes := Notes(), as_numbered=False)
    assert notes.facts["skipped"].replace(" of the input", "").split("; ") == [
        "line 2 (comments)",
        "line 1 (above the table)",
        "line 5 (commented out)",
        "line 7 (totals)",
    ]
    assert notes.facts["unused"] == "'note' of the input"


def test_a_name_to_ignore_must_exist():
    with pytest.raises(fastflow.InputError, match=r"--ignore .*'dya'"):
        arcs_of("from,to,cost\n1,2,3\n", ignore="dya")
