"""Which column of a list plays which part. Each of the others is named as unused."""

from collections.abc import Collection

from ...errors import InputError
from ...problem.columns.names import (
    INDEX_NAMES,
    OWN_WORDS,
    USUAL_NAMES,
    any_word,
    is_identifier,
    normal,
    says,
)
from ..options import ReadOptions, flag
from .table import Table

EDGE_ROLES = ("tail", "head", "cost", "capacity", "lower")
NODE_ROLES = ("node_id", "supply", "demand")
NODE_OPTIONS = ("throughput", "node_cost", "shortage_cost")
_BOUNDS = ("capacity", "lower")
_IN_WORDS = {
    "lower": "lower bound",
    "node_id": "node id",
    "node_cost": "node cost",
    "shortage_cost": "shortage cost",
}
_POSITIONS = {"tail": 0, "head": 1, "node_id": 0}  # in a table with no header


def wanted_names(options: ReadOptions, roles: tuple[str, ...]) -> set[str]:
    """The normal names that mark a line as the header."""
    given = {normal(str(name)) for role in roles if (name := getattr(options, role))}
    usual = given.union(*(USUAL_NAMES[role] for role in roles))
    return {name for name in usual if not name.isdigit()}


def called(names: list[str], given: str) -> list[int]:
    """The places of that name or, failing that, of the same without case and punctuation."""
    exact = [place for place, name in enumerate(names) if name == given]
    return exact or [place for place, name in enumerate(names) if normal(name) == normal(given)]


def chosen(table: Table, names: list[str], given: Collection[str]) -> set[int]:
    """The places of the `given` names to ignore or to keep, which the notes then count as found."""
    places = {name: called(names, name) for name in given}
    table.notes.heeded.update(name for name, found in places.items() if found)
    return set().union(*places.values())


class Columns:
    """Finds the column for each role, and asks wherever there are two readings."""

    def __init__(self, table: Table, options: ReadOptions, roles: tuple[str, ...]) -> None:
        self.table, self.used = table, dict[str, int]()
        given = {role: getattr(options, role) for role in roles}
        self._given = {role: None if name is None else str(name) for role, name in given.items()}
        self._could_be_matrix = not options.speaks_of_arcs
        self.ignored = chosen(table, table.names, options.ignore or ())
        self._claimed = self.ignored.union(
            *(self._named(name) for name in self._given.values() if name)
        )

    @property
    def free(self) -> list[int]:
        """The columns that have no part so far, and that no option names."""
        taken = self._claimed.union(self.used.values())
        return [column for column in range(len(self.table.names)) if column not in taken]

    def _named(self, name: str) -> list[int]:
        """In a text file, a number that is no column's name is a place, from 1."""
        found, table = called(self.table.names, name), self.table
        is_place = table.origin == "text" and name.isdecimal() and 0 < int(name) <= len(table.names)
        return found or ([int(name) - 1] if is_place else [])

    def candidates(self, role: str) -> list[int]:
        given, table = self._given[role], self.table
        if given is not None:
            return self._named(given) if given else []
        if not table.has_header:
            free = [column for column in self.free if column < 3 or not table.is_empty(column)]
            if role in _POSITIONS:
                return [column for column in free if column == _POSITIONS[role]]
            return free if role in ("cost", "supply") else []
        usual = [c for c in self.free if normal(table.names[c]) in USUAL_NAMES[role]]
        if role not in OWN_WORDS or (role in _BOUNDS and not usual):
            return usual
        others = "|".join(pattern for other, pattern in OWN_WORDS.items() if other != role)
        rivals = self._saying(OWN_WORDS[role])
        rivals = [c for c in rivals if role == "cost" or not says(table.names[c], others)]
        return sorted({*usual, *rivals})

    def _saying(self, pattern: str) -> list[int]:
        """The free columns with such a word in their name, and numbers in them."""
        names = self.table.names
        named = (c for c in self.free if says(names[c], pattern) and not is_identifier(names[c]))
        return [c for c in named if self.table.is_numeric(c) or self.table.has_a_number(c)]

    def optional(self, role: str) -> int | None:
        given, found = self._given[role], self.candidates(role)
        if len(found) > 1 or (given and not found):
            raise self.question(role, found)
        return self.take(role, found[0]) if found else None

    def required(self, role: str) -> int:
        if (column := self.optional(role)) is None:
            raise self.question(role)
        return column

    def take(self, role: str, column: int) -> int:
        self.used[role] = column
        self.table.notes.roles[role] = self.table.names[column]
        return column

    def require_no_other(self, *roles: str) -> None:
        """A role with no column is asked about, if one that is left over may be meant for it."""
        for role in roles:
            is_open = role not in self.used and self._given[role] is None
            if is_open and (suspects := self._saying(any_word(role))):
                raise self.question(role, suspects)

    def question(self, role: str, among: Collection[int] = ()) -> InputError:
        table = self.table
        missing = f"there is no single column {self._given[role]!r}; " if self._given[role] else ""
        offer = "The header has" if table.has_header else "With no header, the columns are"
        names = [table.names[column] for column in among] or table.names[:30]
        joined = (" or " if among else ", ").join(map(repr, names))
        none = ", or '' for none" * (role in (*_BOUNDS, "supply", "demand"))
        if role == "tail" and self._could_be_matrix:
            none = f", or give {flag('layout', 'matrix')}"
        return table.error(
            f"{missing}which column holds the {_IN_WORDS.get(role, role)}? "
            f"{'It could be' if among else offer} {joined}; name one with {flag(role)}{none}"
        )

    def name_the_unused(self, roles: Collection[str]) -> None:
        """All go into the notes. A numeric one gets a warning, with the flags of `roles`."""
        table, names = self.table, self.table.names
        unused = sorted({*self.free, *self.ignored} & set(table.filled_columns))
        table.notes.leave_unused(table.source, [names[column] for column in unused])
        declined = [role for role, given in self._given.items() if given == ""]
        for column in (column for column in unused if column not in self.ignored):
            name, key = names[column], normal(names[column])
            is_declined = any(
                key in USUAL_NAMES[role] or _may_mean(name, role) for role in declined
            )
            is_index = key in INDEX_NAMES and table.counts_up(column)
            if table.is_numeric(column) and not (is_declined or is_index):
                likely = [role for role in roles if _may_mean(name, role)][:1]
                flags = " or ".join(flag(role, name) for role in likely or roles)
                is_bound = not likely and any(key in USUAL_NAMES[role] for role in _BOUNDS)
                why = ", as this kind of problem has no such bound" * is_bound
                table.warn(f"the numeric column {name!r} is not used{why}; to use it, give {flags}")


def _may_mean(name: str, role: str) -> bool:
    return role in OWN_WORDS and says(name, any_word(role))
