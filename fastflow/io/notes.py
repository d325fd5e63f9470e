"""What a reader has to tell beside the problem, so that nothing is ignored in silence."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Notes:
    roles: dict[str, str] = field(default_factory=dict)  # the column that played each part
    facts: dict[str, str] = field(default_factory=dict)  # such as the sheet that was read
    warnings: list[str] = field(default_factory=list)
    arc_columns: list[tuple[str, Any]] = field(default_factory=list)  # an edge table's own
    side_names: tuple[str, str] = ("row", "col")  # what a plan calls the two ends of a pair
    sinks: list[Any] = field(default_factory=list)  # where the routes of shortest paths end

    def warn(self, source: Any, message: str) -> None:
        if (line := f"{source.name}: {message}") not in self.warnings:
            self.warnings.append(line)

    def add_fact(self, name: str, text: str) -> None:
        self.facts[name] = f"{self.facts[name]}; {text}" if name in self.facts else text
