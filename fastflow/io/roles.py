"""Which column of a table plays which part, and which play none."""

import re
from collections.abc import Collection

from .header import normal
from .options import ReadOptions, flag
from .table import Table


def _ends(*stems: str) -> set[str]:
    return {stem + suffix for stem in stems for suffix in ("", "node", "id")}


USUAL_NAMES = {
    "tail": _ends("tail", "source", "src", "from", "origin", "start", "row") | {"u"},
    "head": _ends("head", "target", "dst", "to", "destination", "dest", "end", "sink")
    | _ends("col", "column")
    | {"v"},
    "cost": {"cost", "costs", "unitcost", "weight", "length", "distance", "price"},
    "capacity": {"capacity", "capacities", "cap", "upper", "upperbound", "ub", "maxflow"},
    "lower": {"lower", "lowerbound", "lb", "low", "minflow"},
    "node_id": {"node", "nodeid", "id", "name", "label", "vertex"},
    "supply": {"supply", "supplies"},
    "demand": {"demand", "demands"},
}
EDGE_ROLES = ("tail", "head", "cost", "capacity", "lower")
NODE_ROLES = ("node_id", "supply", "demand")
INDEX_NAMES = ("", "unnamed0", "index", "indexlevel0")  # what pandas calls its index
# A bound of such a name is asked about, and never left out.
_LOOKS_LIKE = {"capacity": "capa|^cap|limit|^max|upper", "lower": "lower|^min(imum)?$"}
# Only for advice on a column that went unused.
_HINTS = {
    "cost": "cost|price|rate|fee|fare|dist|time|minute|hour|km|mile|weight",
    "lower": "^min|min$|least|floor|commit",
    "capacity": "cap|max|limit|width",
    "supply": "suppl|stock|avail|produc",
    "demand": "demand|need|requi|order",
}
_POSITIONS = {"tail": 0, "head": 1, "node_id": 0}  # in a table with no header


def wanted_names(options: ReadOptions, roles: tuple[str, ...]) -> set[str]:
    """The normal names that mark a line as the header."""
    given = {normal(str(name)) for role in roles if (name := getattr(options, role))}
    usual = given.union(*(USUAL_NAMES[role] for role in roles))
    return {name for name in usual if not name.isdigit()}


class Columns:
    """Finds the column for each role, and asks where a guess could be wrong."""

    def __init__(self, table: Table, options: ReadOptions, roles: tuple[str, ...]) -> None:
        self.table, self.used = table, dict[str, int]()
        self._given = {role: _as_name(getattr(options, role)) for role in roles}
        named = {normal(name) for name in self._given.values() if name}
        self._unclaimed = {
            index: key
            for index, name in enumerate(table.names)
            if (key := normal(name)) not in named
        }

    def candidates(self, role: str) -> list[int]:
        given, names = self._given[role], self.table.names
        if given == "":
            return []
        if given is not None:
            exact = [index for index, name in enumerate(names) if name == given]
            return exact or [i for i, name in enumerate(names) if normal(name) == normal(given)]
        if not self.table.has_header:
            free = [index for index in self._unclaimed if index not in self.used.values()]
            free = [index for index in free if index < 3 or not self.table.is_blank(index).all()]
            if role in _POSITIONS:
                return [index for index in free if index == _POSITIONS[role]]
            return free if role in ("cost", "supply") else []
        return [index for index, key in self._unclaimed.items() if key in USUAL_NAMES[role]]

    def optional(self, role: str) -> int | None:
        given, found = self._given[role], self.candidates(role)
        unsure = role in _LOOKS_LIKE and any(
            re.search(_LOOKS_LIKE[role], key) for key in self._unclaimed.values()
        )
        if len(found) > 1 or (not found and given != "" and (given or unsure)):
            raise self.question(role)
        return self.take(role, found[0]) if found else None

    def required(self, role: str) -> int:
        if (column := self.optional(role)) is not None:
            return column
        similar = [
            index for index, key in self._unclaimed.items() if role == "cost" and role in key
        ]
        if len(similar) != 1 or self._given[role] == "":
            raise self.question(role)
        return self.take(role, similar[0])

    def take(self, role: str, column: int) -> int:
        self.used[role] = column
        self.table.notes.roles[role] = self.table.names[column]
        return column

    def question(self, role: str) -> Exception:
        table = self.table
        missing = f"there is no single column {self._given[role]!r}; " if self._given[role] else ""
        names = ", ".join(map(repr, table.names[:30]))
        offer = "The header has" if table.has_header else "With no header, the columns are"
        none = ", or '' for none" * (role in _LOOKS_LIKE)
        message = (
            f"{missing}which column holds the {role.replace('_', ' ')}? "
            f"{offer} {names}; name one with {flag(role)}{none}"
        )
        return table.source.error(message, table.header_line)

    def warn_of_unused(self, roles: Collection[str]) -> None:
        """Name each numeric column with no part, and the flags of `roles` that could use it."""
        table = self.table
        declined = [USUAL_NAMES[role] for role, given in self._given.items() if given == ""]
        for column, name in enumerate(table.names):
            key = normal(name)
            if column in self.used.values() or any(key in names for names in declined):
                continue
            if table.is_numeric(column) and not (key in INDEX_NAMES and table.counts_up(column)):
                likely = [role for role in roles if re.search(_HINTS.get(role, "^$"), key)][:1]
                flags = " or ".join(flag(role, name) for role in likely or roles)
                is_bound = not likely and key in USUAL_NAMES["capacity"] | USUAL_NAMES["lower"]
                why = ", as this kind of problem has no such bound" * is_bound
                table.warn(f"the numeric column {name!r} is not used{why}; to use it, give {flags}")


def _as_name(given: object) -> str | None:
    return None if given is None else str(given)
