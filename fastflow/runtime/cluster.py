"""Share the scans of one problem among the workers of a Dask client.

What the scans read goes out as a worker plugin. So each worker gets it once, even one that joins
late or is restarted, and Dask runs a lost block again elsewhere.
"""

import contextlib
import uuid
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from .executors import PIECES_PER_WORKER, awaited, submit, worker_count

Value = TypeVar("Value")

# On workers: the parts, by their name and the worker's id, since workers may share a process.
_kept: dict[tuple[str, str], Any] = {}


class Portable(NamedTuple):
    """`build(*parts)` makes a source of costs anew. Only the parts are large."""

    build: Callable[..., Any]
    parts: tuple[Any, ...]


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._sent: dict[int, tuple[str, Any]] = {}  # holding a part keeps its id its own

    def over_rows(
        self,
        job: Callable[[Any, int, int], Value],
        costs: Portable,
        rows: int,
        pause: Callable[[], None],
    ) -> list[Value]:
        """Call `job(costs, begin, end)` on blocks of the rows."""
        names = tuple(map(self._name_on_workers, costs.parts))
        count = min(PIECES_PER_WORKER * worker_count(self._client), rows)
        blocks = pairwise(rows * block // count for block in range(count + 1))
        futures = [submit(self._client, _run_block, job, costs.build, names, *b) for b in blocks]
        try:
            return [awaited(future, pause) for future in futures]
        except BaseException:
            self._client.cancel(futures)
            raise

    def _name_on_workers(self, part: Any) -> str:
        if id(part) not in self._sent:
            name = f"fastflow-{uuid.uuid4().hex}"
            self._sent[id(part)] = name, part
            self._client.register_plugin(_plugin(name, part), name)
        return self._sent[id(part)][0]

    def close(self) -> None:
        for name, _ in self._sent.values():
            with contextlib.suppress(Exception):  # a lost cluster must not hide the real outcome
                self._client.unregister_worker_plugin(name)


def _plugin(name: str, part: Any) -> Any:
    from distributed import WorkerPlugin

    class Keeper(WorkerPlugin):
        def setup(self, worker: Any) -> None:
            _keep((name, worker.id), part)

        def teardown(self, worker: Any) -> None:
            _forget((name, worker.id))

    return Keeper()


def _keep(key: tuple[str, str], part: Any) -> None:
    _kept[key] = part


def _forget(key: tuple[str, str]) -> None:
    _kept.pop(key, None)


def _run_block(
    job: Callable[..., Value], build: Callable[..., Any], names: tuple[str, ...], *block: int
) -> Value:
    parts = {name: part for (name, _), part in _kept.copy().items()}
    return job(build(*(parts[name] for name in names)), *block)
