"""Running tools so that none outlives us, and none hangs us."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from sn75dp._errors import UsageError

LOG_TAIL_BYTES = 200_000

_running: set[subprocess.Popen[bytes]] = set()
_lock = threading.Lock()
_stopping = threading.Event()


class Stopped(Exception):
    """The run was called off, so this tool's outcome means nothing."""


class Outcome(NamedTuple):
    status: int | None  # None if it hung
    log: str


def run_tool(
    command: Sequence[str | Path],
    directory: Path,
    timeout_s: float = 600,
    environment: Mapping[str, str] | None = None,
    heartbeat: Path | None = None,
) -> Outcome:
    """Run `command` in `directory`. Each touch of `heartbeat` starts its `timeout_s` again."""
    log = directory / f"{Path(command[0]).name}-{threading.get_ident()}.log"
    with log.open("w+b") as output:
        with _lock:
            if _stopping.is_set():
                raise Stopped
            try:
                process = subprocess.Popen(
                    command,
                    cwd=directory,
                    env={**os.environ, **(environment or {})},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    start_new_session=True,
                )
            except OSError as error:
                raise UsageError(f"cannot run {command[0]}: {error.strerror}") from None
            _running.add(process)
        try:
            status = _wait(process, timeout_s, heartbeat)
        finally:
            with _lock:
                _running.discard(process)
                _kill(process)
            process.wait()
        if _stopping.is_set():
            raise Stopped
        output.seek(max(0, log.stat().st_size - LOG_TAIL_BYTES))
        text = output.read().decode(errors="replace")
    log.unlink()
    return Outcome(status, text)


@contextlib.contextmanager
def stopping_tools() -> Iterator[None]:
    """Kill every running tool, and start no other inside this block."""
    with _lock:
        _stopping.set()
        for process in _running:
            _kill(process)
    try:
        yield
    finally:
        _stopping.clear()


def _wait(process: subprocess.Popen[bytes], timeout_s: float, heartbeat: Path | None) -> int | None:
    # Popen.wait(timeout) polls, and would add up to 50 ms to every test.
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()
    alive_at, beat = time.monotonic(), 0
    while time.monotonic() - alive_at < timeout_s:
        waiter.join(0.25)
        if not waiter.is_alive():
            return process.returncode
        if heartbeat and heartbeat.exists() and (latest := heartbeat.stat().st_mtime_ns) != beat:
            alive_at, beat = time.monotonic(), latest
    return None


def _kill(process: subprocess.Popen[bytes]) -> None:
    if process.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
