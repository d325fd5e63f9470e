"""Which name a misspelt one was meant to be."""

import difflib
import re
import unicodedata

import numpy as np

from ...support.input_warnings import warn
from .arrays import plain
from .nodes import Nodes

# After decomposing and lowering: accents, full stops, spaces, leading zeros. For `re` and Arrow.
FOLDINGS = (("[\u0300-\u036f]", ""), (r"\.(\D|$)", r"\1"), (r"\s+", ""), (r"(^|\D)0+(\d)", r"\1\2"))
MOST_COMPARED = 50_000
MOST_NAMED = 5  # A message names so many things, and counts the rest.


def _folded(name: str) -> str:
    name = unicodedata.normalize("NFKD", name).lower()
    for pattern, replacement in FOLDINGS:
        name = re.sub(pattern, replacement, name)
    return name


def nearest_spelling(name: object, among: np.ndarray) -> str | None:
    if not isinstance(name, str):
        return None
    keys = {_folded(other): other for other in among[:MOST_COMPARED] if isinstance(other, str)}
    close = difflib.get_close_matches(_folded(name), keys, 1)
    return keys[close[0]] if close else None


def describe_stranded(names: np.ndarray, supply: np.ndarray, *ends: np.ndarray) -> str:
    """The nodes that have a supply or demand and are none of the `ends`; empty if there is none."""
    has_arc = np.zeros(len(names), np.bool_)
    for nodes in ends:
        has_arc[nodes] = True
    stranded, parts = (supply * ~has_arc).nonzero()[0], []
    if not len(stranded):
        return ""
    suspects = names[has_arc & (supply == 0)]
    for node in stranded[:MOST_NAMED]:
        name, kind = plain(names[node]), "supply" if supply[node] > 0 else "demand"
        near = nearest_spelling(name, suspects) or nearest_spelling(name, names[has_arc])
        hint = f" (the nearest spelling on an arc is {near!r})" if near else ""
        parts.append(f"node {name!r} has a {kind} of {abs(supply[node])} and no arc{hint}")
    if len(stranded) > MOST_NAMED:
        parts.append(f"{len(stranded) - MOST_NAMED:,} more have no arc either")
    return "; ".join(parts)


def warn_of_stranded(nodes: Nodes, supply: np.ndarray, *ends: np.ndarray) -> None:
    """Where amounts may stay put, a misspelt key would pass for a node of its own."""
    is_named_by_keys = nodes.labels is not None and not nodes.listed
    if is_named_by_keys and (description := describe_stranded(nodes.names(), supply, *ends)):
        warn(description)
