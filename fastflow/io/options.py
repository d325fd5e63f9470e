"""The options of `read`, which are also the command line's."""

from argparse import BooleanOptionalAction
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..errors import InputError

PROBLEMS = ("flow", "max-flow", "matching", "transport", "paths")
METRICS = ("euclidean", "sqeuclidean", "cityblock", "cosine", "haversine")
DEGREES = ("row_degree", "col_degree", "row_min", "col_min")


def _option(description: str, **argparse_options: Any) -> Any:
    return field(default=None, metadata={"help": description, **argparse_options})


def _column(content: str) -> Any:
    return _option(f"the column of {content}", metavar="COLUMN")


def _degree(description: str) -> Any:
    return _option(f"{description} (a number, or its place in a matrix)", metavar="N")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves a choice to the file."""

    problem: str | None = _option("what a table describes", choices=PROBLEMS)
    source: Any = _option(
        "where paths or a maximum flow start (repeatable)", action="append", metavar="NODE"
    )
    sink: Any = _option(
        "where a maximum flow or a route ends (repeatable)", action="append", metavar="NODE"
    )
    partial: bool | None = _option("route or match as much as possible", action="store_true")
    surplus: bool | None = _option("meet every demand, and leave extra supply", action="store_true")
    undirected: bool | None = _option("let every arc run both ways", action="store_true")
    shortage_cost: Any = _option(
        "the cost of a unit of unmet demand (a number, or its column in the node table)",
        metavar="COST",
    )
    quadratic: Any = _option(
        "the cost of a flow's square (a number, or its column)", metavar="COST"
    )
    integer: bool | None = _option("find the best whole flow", action="store_true")
    gap: Any = _option(
        "the share by which the cost may pass the optimum", type=float, metavar="SHARE"
    )
    maximize: bool | None = _option("seek the heaviest matching", action="store_true")
    unmatched_cost: Any = _option("the penalty for leaving a row or column out", metavar="COST")
    row_degree: Any = _degree("the pairs of each row; with --row-min, the most")
    col_degree: Any = _degree("the pairs of each column; with --col-min, the most")
    row_min: Any = _degree("the fewest pairs of each row")
    col_min: Any = _degree("the fewest pairs of each column")
    nodes: Any = _option("a table of nodes with their supply or demand", metavar="FILE")
    points: Any = _option("a second table of coordinates, to pair with the first", metavar="FILE")
    coordinates: Any = _option("the columns of both tables of points", metavar="X,Y")
    metric: str | None = _option("the distance between points", choices=METRICS)
    sheet: Any = _option("the sheet of a workbook, by name or from 1", metavar="NAME")
    node_sheet: Any = _option("the sheet of the nodes, or of the second points", metavar="NAME")
    tail: str | None = _column("each arc's start, or of rows")
    head: str | None = _column("each arc's end, or of columns")
    cost: str | None = _column("costs or weights")
    capacity: Any = _column("capacities; '' for none; with degrees, also a number")
    lower: str | None = _column("lower bounds; '' for none")
    node_id: str | None = _column("node names in the node table, or of a matrix's row names")
    supply: str | None = _column("supplies")
    demand: str | None = _column("demands, or their row in a matrix")
    throughput: str | None = _column("the most that may enter each node; '' for none")
    node_cost: str | None = _column("what a unit pays at each node; '' for none")
    by: str | None = _column("days, regions or the like, each of which is a problem of its own")
    ignore: Any = _option(
        "a column, or a row of a matrix, that plays no part (repeatable)",
        action="append",
        metavar="NAME",
    )
    keep: Any = _option(
        "a row or column of a matrix that holds costs, whatever it looks like (repeatable)",
        action="append",
        metavar="NAME",
    )
    layout: str | None = _option("how the table is laid out", choices=("list", "matrix"))
    directed: bool | None = _option(
        "take each row as one arc, whatever the table says of directions", action="store_true"
    )
    header: bool | None = _option(
        "whether the table's first line names its columns", action=BooleanOptionalAction
    )
    skip: int | None = _option("the lines to leave out at the top", type=int, metavar="N")
    comment: str | None = _option("what begins a comment; '' for nothing", metavar="SIGN")
    delimiter: str | None = _option("what separates cells; 'tab' for a tab", metavar="CHARACTER")
    decimal: str | None = _option(
        "the decimal mark; the other one then groups thousands", choices=(".", ","), metavar="MARK"
    )
    encoding: str | None = _option("the text encoding, such as cp1252", metavar="NAME")

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), option.metadata.get("choices")
            if choices and value is not None and value not in choices:
                raise InputError(f"{option.name} is {value!r}; choose from {choices}")
        if self.directed and self.undirected:
            raise InputError("directed and undirected cannot be combined")
        if self.skip is not None and not (isinstance(self.skip, int) and self.skip >= 0):
            raise InputError(f"skip is {self.skip!r}; it must be a number of lines")
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError(f"header is {self.header!r}; it must be True or False")
        for name in ("ignore", "keep"):
            if (given := getattr(self, name)) is not None:
                several = given if isinstance(given, list | tuple | set) else [given]
                object.__setattr__(self, name, list(map(str, several)))

    @property
    def speaks_of_arcs(self) -> bool:
        """Whether the first table can only be a list."""
        given = self.nodes, self.source, self.sink, self.tail, self.head, self.cost
        is_of_pairs = self.problem in (None, "matching", "transport") and self.layout != "list"
        return not is_of_pairs or any(value is not None for value in given)

    @property
    def kind_by_terminals(self) -> str | None:
        if self.sink is not None:
            return "max-flow"
        return None if self.source is None else "paths"

    def for_the_second_table(self) -> "ReadOptions":
        return replace(self, skip=None, header=None)

    @property
    def has_degrees(self) -> bool:
        return any(getattr(self, name) is not None for name in DEGREES)

    @classmethod
    def of(cls, options: dict[str, Any]) -> "ReadOptions":
        if unknown := sorted(set(options) - set(NAMES)):
            raise InputError(
                f"there is no option {unknown[0]!r}; the options are {', '.join(NAMES)}"
            )
        return cls(**options)


NAMES = tuple(option.name for option in fields(ReadOptions))
TABLE_ONLY = NAMES[NAMES.index("nodes") : NAMES.index("encoding")]


def flag(name: str, value: Any = None) -> str:
    """How messages name an option to both kinds of user."""
    shown = "" if value is None else f" {value!r}"
    in_python = {"header": "header=True", "no_header": "header=False"}.get(name, f"{name}=")
    return f"--{name.replace('_', '-')}{shown} ({in_python} in Python)"
