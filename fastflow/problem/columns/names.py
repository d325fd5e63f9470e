"""What the name of a column says of it. Files and data frames share this vocabulary."""

import re
from collections.abc import Sequence
from typing import Any


def _ends(*stems: str) -> set[str]:
    return {stem + suffix for stem in stems for suffix in ("", "node", "id", "nodeid")}


# Whole names, in their `normal` form.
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
    "quadratic": {"quadratic", "quadraticcost"},
    "throughput": {"throughput", "maxthroughput", "nodecapacity"},
    "node_cost": {"nodecost", "cost", "unitcost", "handlingcost"},
    "shortage_cost": {"shortagecost", "shortagepenalty", "unmetcost", "unmetdemandcost"},
}
INDEX_NAMES = ("", "unnamed0", "index", "indexlevel0")  # what pandas calls its index

# Patterns for `says`. A name with a role's own word is a candidate for it, as "Monthly supply" is.
OWN_WORDS = {
    "cost": r"\w*costs?|prices?",
    "capacity": r"capacity|capacities",
    "lower": r"lower",
    "supply": r"supply|supplies",
    "demand": r"demands?",
}
# A name with one of these may mean that role, and is asked about.
RELATED_WORDS = {
    "cost": r"weights?|rates?|fees?|fares?|tolls?|tariff|dist|distance|length|time|duration"
    r"|minutes|hours|km|miles|score|rating|rank|value|profit|similarity",
    "capacity": r"\w*capa\w*|caps?|\w*limits?|^max\w*|maximum|upper\w*|bandwidth|throughput",
    "lower": r"^min|minimum|lower\w*|least|floor|commit\w*",
    "supply": r"stocks?|available|availability|production|inventory|output",
    "demand": r"needs?|needed|required|requirements?|orders?|consumption",
}
IDENTIFIERS = (
    r"ids?|^no$|no$|nr|number|^num$|^s n$|^sn$|^row$|index|code|key|ref|zip\w*|postcode|postal"
    r"|plz|fips|\w*phone"
)
AXES = ("x", "y", "z", "easting", "northing", "latitude", "longitude")
DEGREE_AXES = ["latitude", "longitude"]
_AXIS_PREFIX = r"(pos|position|coord|loc|centroid)?"
_AXIS_WORDS = {axis: rf"{_AXIS_PREFIX}{axis}(pos|coord|coordinate)?" for axis in "xyz"} | {
    "easting": "eastings?",
    "northing": "northings?",
    "latitude": "lat|latitude",
    "longitude": "lon|lng|long$|longitude",
}


def _without_unit(name: str) -> str:
    return re.sub(r"\s*[(\[].*", "", name, flags=re.DOTALL) or name


def normal(name: str) -> str:
    """A name without its case, separators or unit: "Unit Cost (EUR)" gives "unitcost"."""
    return re.sub(r"[\W_]+", "", _without_unit(name)).casefold()


def words(name: str) -> list[str]:
    """In lower case, and split at capitals and digits too: "maxLoad2" has three."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _without_unit(name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def says(name: str, pattern: str) -> bool:
    """Whether whole words of the name match. ^ and $ stand for the name's ends."""
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words(name))))


def any_word(role: str) -> str:
    """A pattern for `says`: the role's own words, and those that may mean it."""
    return f"{OWN_WORDS[role]}|{RELATED_WORDS[role]}"


def is_identifier(name: str) -> bool:
    return normal(name) in INDEX_NAMES or says(name, IDENTIFIERS)


def axis_of(name: str) -> str | None:
    """One of AXES, for names such as "X", "pos_x" and "Pickup lat"."""
    return next((axis for axis in reversed(AXES) if says(name, _AXIS_WORDS[axis])), None)


def names_of(frame: Any) -> list[str] | None:
    """The column names of a pandas, Polars or Arrow frame, unless that numbered them itself."""
    columns = getattr(frame, "column_names", getattr(frame, "columns", None))
    if columns is None or getattr(frame, "ndim", 2) != 2:
        return None
    names = [str(name) for name in columns]
    numbered = ([f"{stem}{place}" for place in range(len(names))] for stem in ("", "column_"))
    return None if names in numbered else names


def degree_columns(names: Sequence[str] | None) -> list[int] | None:
    """The places of latitude and of longitude, if those are all that these columns hold."""
    if not names:
        return None
    axes = [axis_of(name) for name in names]
    if len(axes) != 2 or set(axes) != set(DEGREE_AXES):
        return None
    return [axes.index(axis) for axis in DEGREE_AXES]
