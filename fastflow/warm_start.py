"""The state of an interrupted solve."""

from dataclasses import dataclass

import numpy as np

from .support.record import Record


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class State(Record):
    """What a `TimeLimitError` holds: in the caller's units, and not yet feasible or optimal."""

    kind: str
    flow: np.ndarray
    potential: np.ndarray
