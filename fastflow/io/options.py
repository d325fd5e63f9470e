"""The options of `read`, which are also the command line's."""

from dataclasses import dataclass, field, fields
from typing import Any

from ..errors import InputError

PROBLEMS = ("flow", "max-flow", "matching", "transport", "paths")
METRICS = ("euclidean", "sqeuclidean", "cityblock", "cosine")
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
    maximize: bool | None = _option("seek the heaviest matching", action="store_true")
    unmatched_cost: Any = _option("the penalty for leaving a row or column out", metavar="COST")
    row_degree: Any = _degree("the pairs of each row; with --row-min, the most")
    col_degree: Any = _degree("the pairs of each column; with --col-min, the most")
    row_min: Any = _degree("the fewest pairs of each row")
    col_min: Any = _degree("the fewest pairs of each column")
    nodes: Any = _option("a table of nodes with their supply or demand", metavar="FILE")
    points: Any = _option("a second table of coordinates, to pair with the first", metavar="FILE")
    coordinates: Any = _option("the columns of both tables of points", metavar="X,Y")
    metric: str | None = _option("the distance between points (euclidean)", choices=METRICS)
    sheet: Any = _option("the sheet of a workbook, by name or from 1", metavar="NAME")
    node_sheet: Any = _option("the sheet of the nodes, or of the second points", metavar="NAME")
    tail: str | None = _column("each arc's start, or of rows")
    head: str | None = _column("each arc's end, or of columns")
    cost: str | None = _column("costs or weights")
    capacity: Any = _column("capacities; '' for none; with degrees, also a number")
    lower: str | None = _column("lower bounds; '' for none")
    node_id: str | None = _column("node names in the node table")
    supply: str | None = _column("supplies")
    demand: str | None = _column("demands, or their row in a matrix")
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


def flag(name: str, value: str | None = None) -> str:
    """How messages name an option to both kinds of user."""
    shown = "" if value is None else f" {value!r}"
    return f"--{name.replace('_', '-')}{shown} ({name}= in Python)"
