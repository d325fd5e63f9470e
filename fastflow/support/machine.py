"""The cores and memory that this process may use, within its control groups and its environment."""

import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path

MEMBERSHIP, MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
THREAD_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # OpenMP takes a list, with a count for each level of nesting.
    asked = [os.environ.get(name, "").split(",")[0].strip() for name in THREAD_VARIABLES]
    limits = [int(count) for count in asked if count.isdecimal() and int(count)]
    return int(min(cores or 1, _cpu_quota(), *limits))


@functools.cache
def _cpu_quota() -> float:
    """In cores, rounded up."""
    quotas = [math.inf]
    for group in _control_groups("cpu"):
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period] if quota and period:
                quotas.append(math.ceil(quota / period))
    return min(quotas)


@functools.cache
def usable_memory() -> float:
    """In bytes."""
    limits = [math.inf]
    if "SC_PHYS_PAGES" in getattr(os, "sysconf_names", ()):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for group in _control_groups("memory"):
        limits += _numbers(group, "memory.max", "memory.limit_in_bytes")
    return min(limits)


def _control_groups(controller: str) -> Iterator[Path]:
    """The process's own group and those above it, whose limits all apply. Versions 1 and 2."""
    for line in _text(MEMBERSHIP).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            root, own = MOUNT / controller if controllers else MOUNT, Path(path.lstrip("/"))
            yield from (root / group for group in (own, *own.parents))


def _numbers(group: Path, *files: str) -> list[int]:
    """Without "max" and -1, which both mean no limit."""
    words = [word for name in files for word in _text(group / name).split()]
    return [int(word) for word in words if word.isdecimal()]


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
