"""A reader's account of its input, so that nothing is ignored in silence."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..problem.columns.names import normal
from ..problem.columns.spelling import MOST_NAMED


@dataclass
class Notes:
    roles: dict[str, str] = field(default_factory=dict)  # the column that played each part
    facts: dict[str, str] = field(default_factory=dict)  # such as the sheet that was read
    warnings: list[str] = field(default_factory=list)
    heeded: set[str] = field(default_factory=set)  # the names to ignore or keep that were found
    arcs: Any = None  # the `ArcTable` of a list of arcs, from which a plan takes its columns
    side_names: tuple[str, str] = ("row", "col")  # what a plan calls the two ends of a pair
    sinks: list[Any] = field(default_factory=list)  # where the routes of shortest paths end
    by: str | None = None  # the column by which the problem's rows were chosen

    def warn(self, source: Any, message: str) -> None:
        if (line := f"{source.name}: {message}") not in self.warnings:
            self.warnings.append(line)

    def add_fact(self, name: str, text: str) -> None:
        self.facts[name] = f"{self.facts[name]}; {text}" if name in self.facts else text

    def skip(self, source: Any, reason: str, lines: Sequence[int]) -> None:
        if lines:
            word = "line" if len(lines) == 1 else "lines"
            self.add_fact("skipped", f"{word} {some(lines)} of {source.name} ({reason})")

    def leave_unused(self, source: Any, names: Sequence[str]) -> None:
        if names := [name for name in names if not self.by or normal(name) != normal(self.by)]:
            self.add_fact("unused", f"{', '.join(map(repr, names))} of {source.name}")


def some(items: Sequence[Any]) -> str:
    more = f" and {len(items) - MOST_NAMED:,} more" * (len(items) > MOST_NAMED)
    return ", ".join(map(str, items[:MOST_NAMED])) + more
