"""The options of `read`, which are also the command line's."""

from dataclasses import dataclass, field, fields
from typing import Any

from ..errors import InputError

PROBLEMS = ("flow", "max-flow", "matching", "paths")


def _option(description: str, **argparse_options: Any) -> Any:
    return field(default=None, metadata={"help": description, **argparse_options})


def _column(content: str) -> Any:
    return _option(f"the column of {content}", metavar="COLUMN")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves a choice to the file."""

    problem: str | None = _option("what an edge table describes", choices=PROBLEMS)
    source: Any = _option(
        "where paths or a maximum flow start (repeatable)", action="append", metavar="NODE"
    )
    sink: Any = _option("where a maximum flow ends (repeatable)", action="append", metavar="NODE")
    partial: bool | None = _option("route or match as much as possible", action="store_true")
    maximize: bool | None = _option("seek the heaviest matching", action="store_true")
    unmatched_cost: Any = _option("the penalty for leaving a row or column out", metavar="COST")
    nodes: Any = _option("a table of nodes with their supply or demand", metavar="FILE")
    tail: str | None = _column("each arc's start, or of rows")
    head: str | None = _column("each arc's end, or of columns")
    cost: str | None = _column("costs or weights")
    capacity: str | None = _column("capacities; '' for none")
    lower: str | None = _column("lower bounds; '' for none")
    node_id: str | None = _column("node names in the node table")
    supply: str | None = _column("supplies in the node table")
    demand: str | None = _column("demands in the node table")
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

    @classmethod
    def of(cls, options: dict[str, Any]) -> "ReadOptions":
        if unknown := sorted(set(options) - set(NAMES)):
            raise InputError(
                f"there is no option {unknown[0]!r}; the options are {', '.join(NAMES)}"
            )
        return cls(**options)


NAMES = tuple(option.name for option in fields(ReadOptions))
TABLE_ONLY = NAMES[NAMES.index("nodes") : NAMES.index("encoding")]


def flag(name: str) -> str:
    """How messages name an option to both kinds of user."""
    return f"--{name.replace('_', '-')} ({name}= in Python)"
