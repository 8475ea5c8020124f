"""The pool on a Dask cluster. Work and answers travel whole, so workers share no files with us."""

import hashlib
import importlib.metadata
import logging
import pickle
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import sn75dp
from sn75dp._errors import UsageError
from sn75dp._flow.pool import Answer, Item, Pool

CONNECT_TIMEOUT_S = 5
NO_WORKER_TIMEOUT_S = 120  # batch systems take a while to start their workers
_PARTS = ("_flow", "_signoff", "formal", "models", "rtl", "tb")


def package_version() -> str:
    """The release and a hash of the source, since a checkout changes without a new release."""
    digest = hashlib.sha256()
    for part in _PARTS:
        root = Path(importlib.import_module(f"{sn75dp.__name__}.{part}").__path__[0])
        for path in sorted(root.rglob("*")):
            if path.suffix in (".py", ".v", ".vh", ".sv", ".cpp"):
                digest.update(path.read_bytes())
    return f"{importlib.metadata.version('sn75dp')} ({digest.hexdigest()[:8]})"


def _remote_functions() -> tuple[Callable[..., str], Callable[[str, bytes], bytes]]:
    """Local functions travel by value, so they also run where this package is absent or different."""

    def identify(dask_worker: Any) -> str:
        if not hasattr(dask_worker, "sn75dp_version"):
            try:
                dask_worker.sn75dp_version = importlib.import_module("sn75dp._flow.cluster").package_version()
            except ImportError:
                return "none that can be imported"
        return str(dask_worker.sn75dp_version)

    def call(version: str, work: bytes) -> bytes:
        worker = importlib.import_module("distributed").get_worker()
        if (theirs := identify(worker)) != version:  # it may have joined since we asked
            return pickle.dumps((worker.name, theirs, None, None))
        function, item = pickle.loads(work)
        try:
            return pickle.dumps((worker.name, version, function(item), None))
        except Exception as error:
            return pickle.dumps((worker.name, version, None, error))

    return identify, call


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise UsageError("--scheduler needs Dask: pip install 'sn75dp[cluster]'") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=CONNECT_TIMEOUT_S, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            reason = "nothing answered" if isinstance(error, OSError) else str(error)
            raise UsageError(f"cannot reach a Dask scheduler at {address}: {reason}") from None
        self._address, self._version = address, package_version()
        self._manned_at = self._answered_at = time.monotonic()
        identify, self._call = _remote_functions()
        self._remote: dict[Future[Any], Any] = {}
        try:
            workers = self._workers()
            for at, theirs in self._client.run(identify, on_error="ignore").items():
                self._admit(workers.get(at, {}).get("name", at), theirs)
            if not workers:
                print(f"Waiting for a worker to join {address}", flush=True)
        except BaseException:
            self.close()
            raise

    def submit(self, function: Callable[[Item], Answer], item: Item) -> Future[Answer]:
        """The scheduler runs a task again elsewhere when its worker dies."""
        local: Future[Answer] = Future()

        def deliver(remote: Any) -> None:
            if local.set_running_or_notify_cancel():
                try:
                    local.set_result(self._unpack(remote))
                except Exception as error:
                    local.set_exception(error)

        if time.monotonic() - self._answered_at > 1:
            self.check()  # the cluster may have grown
        self._remote[local] = self._client.submit(
            self._call, self._version, pickle.dumps((function, item)), pure=False
        )
        local.add_done_callback(self._remote.pop)
        self._remote[local].add_done_callback(deliver)
        return local

    def check(self) -> None:
        if self._workers():
            self._manned_at = time.monotonic()
        elif time.monotonic() - self._manned_at > NO_WORKER_TIMEOUT_S:
            raise UsageError(
                f"the scheduler at {self._address} has had no worker for {NO_WORKER_TIMEOUT_S} s"
            )

    def close(self) -> None:
        self._client.close()

    def _workers(self) -> dict[str, Any]:
        try:
            identity = self._client.sync(self._client.scheduler.identity, n_workers=-1, callback_timeout=30)
        except (OSError, AttributeError):
            raise UsageError(f"lost the Dask scheduler at {self._address}") from None
        workers: dict[str, Any] = identity["workers"]
        self.width = max(1, sum(worker["nthreads"] for worker in workers.values()))
        self._answered_at = time.monotonic()
        return workers

    def _admit(self, worker: object, theirs: str) -> None:
        if theirs != self._version:
            raise UsageError(
                f"worker {worker} is refused: its version of sn75dp is {theirs}, and ours is {self._version}"
            )

    def _unpack(self, remote: Any) -> Any:
        try:
            worker, theirs, answer, error = pickle.loads(remote.result())
        except BaseException as lost:  # a cancelled task raises outside Exception
            raise UsageError(f"the cluster at {self._address} lost a task: {lost!r}") from None
        self._admit(worker, theirs)
        if isinstance(error, UsageError):
            raise UsageError(f"on worker {worker}: {error}")
        if error is not None:
            raise error
        return answer
