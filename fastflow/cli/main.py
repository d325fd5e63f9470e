"""Start the command. This module loads nothing heavy, so that an early Ctrl-C is caught too."""

import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

INTERRUPTED, BROKEN_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack a label's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _leaving_at_once_if_interrupted():
            from .commands import run
        code = run(argv)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        return _interrupted()
    except BrokenPipeError:  # the reader has left, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE


def _interrupted() -> int:
    print("fastflow: interrupted", file=sys.stderr, flush=True)
    return INTERRUPTED


@contextmanager
def _leaving_at_once_if_interrupted() -> Iterator[None]:
    """Compiled modules that are loading turn a KeyboardInterrupt into other errors."""

    def leave(*_: Any) -> None:
        os._exit(_interrupted())

    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
