"""The race script's bookkeeping."""

import os
import threading

import pytest

from scripts.race import isolated


def raises(pipe):
    pipe.send("ready")
    raise ImportError("no such peer")


def dies(pipe):
    pipe.send("ready")
    os._exit(1)


def never_ends(pipe):
    pipe.send("ready")
    threading.Event().wait()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_peer_that_fails_is_an_error_and_a_slow_one_is_cut_off():
    for peer in (raises, dies):
        with pytest.raises(SystemExit, match="failed"):
            isolated(peer)
    assert isolated(never_ends, limit=0.01) is None
