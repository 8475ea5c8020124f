"""An executor on a Dask cluster. Work and answers travel whole, so workers share no files with us."""

import hashlib
import importlib.metadata
import logging
import pickle
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import Any

import sn75dp
from sn75dp._errors import UsageError

CONNECT_TIMEOUT_S = 5
NO_WORKER_TIMEOUT_S = 120  # batch systems take a while to start their workers
_PARTS = ("_flow", "_signoff", "formal", "models", "rtl", "tb")

# Workers are sent these expressions. A function sent by value would be bytecode, which crashes another
# version of Python, and one sent by name would need this package on the scheduler too.
_THIS_MODULE = f"__import__('importlib').import_module('{__name__}')"
_IDENTIFY = f"{_THIS_MODULE}.installed_version()"
_WORK = f"{_THIS_MODULE}.work(version, task)"


@cache
def installed_version() -> str:
    """The release, a hash of the source, since a checkout changes without a new release, and Python's."""
    digest = hashlib.sha256()
    for part in _PARTS:
        root = Path(importlib.import_module(f"{sn75dp.__name__}.{part}").__path__[0])
        for path in sorted(root.rglob("*")):
            if path.suffix in (".py", ".v", ".vh", ".sv", ".cpp", ".h"):
                digest.update(path.read_bytes())
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return f"{importlib.metadata.version('sn75dp')} ({digest.hexdigest()[:8]}) on Python {python}"


def work(version: str, task: bytes) -> bytes:
    """Runs on a worker. Returns its name and version, then the answer or the error."""
    worker = importlib.import_module("distributed").get_worker().name
    if installed_version() != version:  # it may have joined since we asked
        return pickle.dumps((worker, installed_version(), None, None))
    try:
        function, item = pickle.loads(task)
        return pickle.dumps((worker, version, function(item), None))
    except Exception as error:
        return pickle.dumps((worker, version, None, error))


class Cluster:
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
        self._address, self._threads = address, 0
        self._manned_at = self._counted_at = time.monotonic()
        self._admitted: set[str] = set()
        self._remote: dict[Future[Any], Any] = {}
        try:
            self._count_workers()
            if not self._threads:
                print(f"Waiting for a worker to join {address}", flush=True)
        except BaseException:
            self.close()
            raise

    def width(self) -> int:
        """How many tasks can run at once. Raises if the cluster can no longer finish our work."""
        if time.monotonic() - self._counted_at > 1:
            self._count_workers()
        return max(1, self._threads)

    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Any]:
        """The scheduler runs a task again elsewhere when its worker dies."""
        local: Future[Any] = Future()

        def deliver(remote: Any) -> None:
            if local.set_running_or_notify_cancel():
                try:
                    local.set_result(self._unpack(remote))
                except Exception as error:
                    local.set_exception(error)

        names = {"version": installed_version(), "task": pickle.dumps((function, item))}
        self._remote[local] = remote = self._client.submit(eval, _WORK, names, pure=False)
        local.add_done_callback(self._remote.pop)
        remote.add_done_callback(deliver)
        return local

    def close(self) -> None:
        self._client.close()

    def _count_workers(self) -> None:
        try:
            identity = self._client.sync(self._client.scheduler.identity, n_workers=-1, callback_timeout=30)
        except (OSError, AttributeError):
            raise UsageError(f"lost the Dask scheduler at {self._address}") from None
        workers = identity["workers"]
        if new := sorted(workers.keys() - self._admitted):
            for at, theirs in self._client.run(eval, _IDENTIFY, {}, workers=new, on_error="return").items():
                if not isinstance(theirs, OSError):  # or else it has died since
                    _admit(workers[at]["name"], theirs if isinstance(theirs, str) else "missing, or older")
                    self._admitted.add(at)
        self._threads = sum(worker["nthreads"] for worker in workers.values())
        self._counted_at = time.monotonic()
        if workers:
            self._manned_at = self._counted_at
        elif self._counted_at - self._manned_at > NO_WORKER_TIMEOUT_S:
            raise UsageError(
                f"the scheduler at {self._address} has had no worker for {NO_WORKER_TIMEOUT_S} s"
            )

    def _unpack(self, remote: Any) -> Any:
        try:
            worker, theirs, answer, error = pickle.loads(remote.result())
        except BaseException as lost:  # a cancelled task raises outside Exception
            if isinstance(lost, ImportError | AttributeError):
                self._count_workers()  # names the newcomer that lacks this module
            raise UsageError(f"the cluster at {self._address} lost a task: {lost!r}") from None
        _admit(worker, theirs)
        if isinstance(error, UsageError):
            raise UsageError(f"on worker {worker}: {error}")
        if error is not None:
            raise error
        return answer


def _admit(worker: object, theirs: str) -> None:
    if theirs != (ours := installed_version()):
        raise UsageError(f"worker {worker} is refused: its version of sn75dp is {theirs}, and ours is {ours}")
