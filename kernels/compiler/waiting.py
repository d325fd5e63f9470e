"""Short waits between threads, spent awake: a core that has gone to sleep takes 0.1 ms to wake."""

import os
from collections.abc import Callable

import numpy as np
from numba import types

from .jit import COMPILES, kernel
from .types import I64

CAN_WAIT = COMPILES and hasattr(os, "sched_yield")
FINISHED, FOLLOWED = range(2)  # a job's signals
MOST_TURNS = 2_000  # about a millisecond
HEAD_START = 30  # turns, in which the caller lets go of the interpreter lock

# Any thread that wants the core gets it. The call also makes the compiler read signals anew.
_yield_core: Callable[[], int] = types.ExternalFunction("sched_yield", types.int32())


def new_signals() -> I64:
    """They are only hints. A lock or a queue follows each wait."""
    return np.zeros(2, np.int64)


@kernel
def await_signal(signals: I64, awaited: int, has_finished: bool) -> None:
    """The finish is signalled from here, where this thread has let go of the interpreter lock."""
    if has_finished:
        signals[FINISHED] = 1
    for _ in range(MOST_TURNS):
        if signals[awaited]:
            break
        _yield_core()
    if awaited == FOLLOWED:
        for _ in range(HEAD_START):
            _yield_core()
