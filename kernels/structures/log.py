"""A set of indices that is listed and emptied in the time of its own size."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import expanded, helper
from ..compiler.types import U8, U32


class Log(NamedTuple):
    """With no room for marks, it takes no notes."""

    is_listed: U8
    items: U32  # their number, and then the items


def empty_log(size: int) -> Log:
    return Log(np.zeros(size, np.uint8), np.zeros(size + 1, np.uint32))


NO_LOG = empty_log(0)


@helper
def note(log: Log, item: int) -> None:
    if len(log.is_listed) and not log.is_listed[item]:
        log.items[0] += 1
        log.is_listed[item], log.items[log.items[0]] = 1, item


@expanded
def noted(log: Log) -> U32:
    return log.items[1 : np.int64(log.items[0]) + 1]


@helper
def clear(log: Log) -> None:
    for item in noted(log):
        log.is_listed[item] = 0
    log.items[0] = 0
