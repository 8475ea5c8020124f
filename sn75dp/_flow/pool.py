"""Where work runs: on this machine's cores or on a cluster, behind one interface."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any, TypeVar

from sn75dp._flow.cluster import Cluster
from sn75dp._flow.process import stopping_tools

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class _Threads:
    """Threads will do, since the work spends its time in tools."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._executor = ThreadPoolExecutor(count)

    def width(self) -> int:
        return self._count

    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Any]:
        return self._executor.submit(function, item)

    def close(self) -> None:
        with stopping_tools():
            self._executor.shutdown(cancel_futures=True)


class Pool:
    """Runs module-level functions of plain data, `width` at a time. Several threads may share it."""

    def __init__(self, workers: _Threads | Cluster) -> None:
        self._workers = workers
        self.remote = isinstance(workers, Cluster)

    @property
    def width(self) -> int:
        return self._workers.width()

    def submit(self, function: Callable[[Item], Answer], item: Item) -> Future[Answer]:
        return self._workers.submit(function, item)

    def each(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Generator[tuple[Item, Answer], None, None]:
        """Each item with its answer, as they finish. Items are started in order."""
        waiting = iter(items)
        pending: dict[Future[Answer], Item] = {}
        try:
            while True:
                for item in islice(waiting, max(0, 2 * self.width - len(pending))):
                    pending[self.submit(function, item)] = item
                if not pending:
                    return
                done, _ = wait(pending, timeout=1, return_when=FIRST_COMPLETED)
                for future in [future for future in pending if future in done]:
                    yield pending.pop(future), future.result()
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def open_pool(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = Cluster(scheduler) if scheduler else _Threads(jobs or cores or 1)
    with closing(workers):
        yield Pool(workers)
