"""Where work runs: on this machine's cores or on a cluster, behind one interface."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from sn75dp._flow.process import stopping_tools

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Pool:
    """Runs module-level functions of plain data, `width` at a time. They spend their time in tools."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._threads = ThreadPoolExecutor(width)

    def submit(self, function: Callable[[Item], Answer], item: Item) -> Future[Answer]:
        return self._threads.submit(function, item)

    def check(self) -> None:
        """Raise if work that was submitted can no longer finish."""

    def close(self) -> None:
        with stopping_tools():
            self._threads.shutdown(cancel_futures=True)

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
                if not done:
                    self.check()
                for future in done:
                    yield pending.pop(future), future.result()
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def open_pool(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    if scheduler:
        from sn75dp._flow.cluster import ClusterPool

        pool: Pool = ClusterPool(scheduler)
    else:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        pool = Pool(jobs or cores or 1)
    try:
        yield pool
    finally:
        pool.close()
