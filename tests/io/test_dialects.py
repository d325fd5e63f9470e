"""Random problems in mixed dialects come back the same, or are refused with the cause."""

import io
import os
import re

import numpy as np
import pytest

import fastflow

CASES = int(os.environ.get("FASTFLOW_CASES", 400))
NAMES = [
    "mill",
    "Köln",
    "New York",
    "St. Ives",
    "O'Hare",
    "a,b",
    "x;y",
    "Bay 4",
    "007",
    "sink",
    "to",
]
COMMENTS = [
    "# main road",
    "% checked by hand",
    "// 2 of 3",
    "#note",
    '# 5" pipe',
    "# a, b; c",
    "##",
]
TITLES = ["The plan for spring", "Lanes: north and south", "Exported by the planning tool"]
EXTRAS = {
    "note": ["ok", "see map", ""],
    "carrier": ["Van", "Rail"],
    "updated": ["yes"],
    "km": ["3"],
}
HEADERS = [("from", "to", "cost"), ("Source", "Target", "Weight"), ("u", "v", "Unit Cost (EUR)")]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


class Dialect:
    def __init__(self, rng):
        self.rng, self.delimiter = rng, pick(rng, ",,;\t| ")
        self.quotes_all, self.gap = rng.random() < 0.15, pick(rng, ["", "", " "])
        formats = ["{:g}", "{:.2f}", "{:.18e}", "${:.2f}", "{:+g}"]
        self.format, self.mark = pick(rng, formats), pick(rng, "...,")

    def number(self, value):
        return self.format.format(value).replace(".", self.mark)

    def line(self, cells):
        def quoted(cell):
            is_needed = self.delimiter in cell or (self.delimiter == " " and not cell)
            return f'"{cell}"' if is_needed or self.quotes_all else cell

        return (self.delimiter + self.gap).join(map(quoted, cells))

    def text(self, header, rows):
        rng = self.rng
        lines = [self.line(cells) for cells in [*filter(None, [header]), *rows]]
        for filler in [*COMMENTS, "", "  "]:
            if rng.random() < 0.15:
                lines.insert(rng.integers(len(lines) + 1), filler)
        if rng.random() < 0.3:
            lines[:0] = [pick(rng, TITLES), *[""] * rng.integers(2)]
        return pick(rng, ["\n", "\r\n"]).join(lines) + pick(rng, ["", "\n"])


def random_list(rng):
    """Its text and its arcs. The first arc is negative, so that it is no line of sizes."""
    nodes = NAMES if rng.random() < 0.5 else rng.choice(10**6, 9, replace=False).tolist()
    weights = (rng.integers(-40, 4000, rng.integers(4, 30)) / pick(rng, [1, 4])).tolist()
    arcs = [(pick(rng, nodes), pick(rng, nodes), weight) for weight in weights]
    arcs[0] = (nodes[0], nodes[1], -1.0)
    dialect, header = Dialect(rng), list(pick(rng, [*HEADERS, (), ()]))
    rows = [[str(tail), str(head), dialect.number(weight)] for tail, head, weight in arcs]
    if header:
        for name in (name for name in EXTRAS if rng.random() < 0.3):
            header.append(name)
            rows = [[*row, pick(rng, EXTRAS[name])] for row in rows]
        order = rng.permutation(len(header))
        header, *rows = ([cells[place] for place in order] for cells in (header, *rows))
    return dialect, header, rows, arcs


def arcs_in(text, source):
    problem = fastflow.read(io.StringIO(text), source=source)
    return list(
        zip(problem.tail.tolist(), problem.head.tolist(), problem.weight.tolist(), strict=True)
    )


def test_unambiguous_lists_are_read():
    for seed in range(CASES):
        dialect, header, rows, arcs = random_list(np.random.default_rng(seed))
        text = dialect.text(header, rows)
        assert arcs_in(text, arcs[0][0]) == arcs, (seed, text)


SLIPS = {
    "a cell too many": lambda row: [*row, "7"],
    "a cell too few": lambda row: row[:-1],
    "a name cut in two": lambda row: ["York", *row],
    "no number": lambda row: [re.sub(r"^[-+$]*\d.*", "n/a", cell) for cell in row],
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_spoilt_row_is_never_passed_over(slip):
    for seed in range(CASES):
        dialect, header, rows, arcs = random_list(rng := np.random.default_rng(seed))
        place = pick(rng, [0, len(rows) - 1, rng.integers(len(rows))])
        rows[place] = SLIPS[slip](rows[place])
        text = dialect.text(header, rows)
        with pytest.raises(fastflow.InputError, match=r"line \d+: "):
            print(seed, text, arcs_in(text, arcs[0][0]))


def random_matrix(rng):
    """Its text, whether it has a doubtful part, and its allowed pairs, supplies and demands."""
    shape, dialect = rng.integers(3, 7, 2), Dialect(rng)
    cost = rng.integers(1, 400, shape) / pick(rng, [1, 4])
    cost[1:-1][rng.random(shape)[1:-1] < 0.15] = np.inf
    rows, cols = [f"plant {i}" for i in rng.permutation(shape[0])], NAMES[: shape[1]]
    pairs = {(rows[i], cols[j]): cost[i, j] for i, j in np.argwhere(np.isfinite(cost))}
    header = [pick(rng, ["Site", "Site", ""]), *cols]
    body = [
        [name, *(dialect.number(c) if c < np.inf else "" for c in line)]
        for name, line in zip(rows, cost, strict=True)
    ]
    masses, is_doubtful = None, False
    if rng.random() < 0.6:
        supply, demand = pick(
            rng,
            [
                ("Supply", "Demand"),
                ("Weekly supply", "Weekly demand"),
                ("Aanbod", "Vraag"),
                ("Output", "Needs"),
            ],
        )
        masses, is_doubtful = (
            [rng.integers(500, 900, size).tolist() for size in shape],
            "pp" not in supply,
        )
        header, body = (
            [*header, supply],
            [[*line, str(mass)] for line, mass in zip(body, masses[0], strict=True)],
        )
        body.append([demand, *map(str, masses[1]), ""])
    if header[0] and rng.random() < 0.4:
        name, place = pick(rng, ["No.", "ID", "Nr"]), rng.integers(2)
        header.insert(place, name)
        for number, line in enumerate(body):
            line.insert(place, str(number + 1) if number < shape[0] else "")
        is_doubtful |= bool(place)
    return dialect.text(header, body), is_doubtful, (pairs, masses)


def pairs_and_masses(problem):
    masses = (
        [problem.supply.tolist(), problem.demand.tolist()] if hasattr(problem, "supply") else None
    )
    given = problem.cost if masses else problem.weights
    if isinstance(given, tuple):
        return {(row, col): cost for row, col, cost in zip(*given, strict=True)}, masses
    return {
        (problem.rows[i], problem.cols[j]): cost for (i, j), cost in np.ndenumerate(given)
    }, masses


def test_a_matrix_is_the_same_or_asked_about():
    refused = 0
    for seed in range(CASES):
        text, is_doubtful, expected = random_matrix(np.random.default_rng(seed))
        try:
            assert pairs_and_masses(fastflow.read(io.StringIO(text))) == expected, (seed, text)
        except fastflow.InputError as error:
            assert is_doubtful and "--ignore" in str(error), (seed, text, error)
            refused += 1
    assert 0 < refused < CASES / 2
