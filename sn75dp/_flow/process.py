"""Running tools so that none outlives us, and none hangs us."""

import contextlib
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from sn75dp._errors import UsageError
from sn75dp._flow.environment import tool_environment

LOG_LIMIT_BYTES = 8_000_000
_POLL_S = 0.1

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
    progress: Callable[[], object] = lambda: None,
) -> Outcome:
    """Run `command` in `directory`. Each change in `progress()` starts its `timeout_s` again."""
    with tempfile.TemporaryFile() as output:
        process = start_tool(command, directory, environment or {}, output)
        waiter = threading.Thread(target=process.wait, daemon=True)  # Popen.wait(timeout) would poll

        def ends_within(seconds: float) -> bool:
            waiter.join(seconds)
            return not waiter.is_alive()

        try:
            waiter.start()
            ended = wait_for(ends_within, timeout_s, progress)
        finally:
            kill_tool(process)
        return Outcome(process.returncode if ended else None, read_log(output))


def start_tool(
    command: Sequence[str | Path],
    directory: Path,
    environment: Mapping[str, str],
    output: IO[bytes],
    stdin: int = subprocess.DEVNULL,
) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            command,
            cwd=directory,
            env=tool_environment(environment),
            stdin=stdin,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        raise UsageError(f"cannot run {command[0]}: {error.strerror}") from None


def kill_tool(process: subprocess.Popen[bytes]) -> None:
    if process.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def wait_for(ends_within: Callable[[float], bool], timeout_s: float, progress: Callable[[], object]) -> bool:
    """False if `progress()` stood still for `timeout_s` first."""
    moved_at, reached = time.monotonic(), None
    while not _stopping.is_set():
        if ends_within(_POLL_S):
            return True
        if (latest := progress()) != reached:
            moved_at, reached = time.monotonic(), latest
        if time.monotonic() - moved_at > timeout_s:
            return False
    raise Stopped


def read_log(file: IO[bytes]) -> str:
    """All of it or, past the limit, its start and its end."""
    size, half = os.fstat(file.fileno()).st_size, LOG_LIMIT_BYTES // 2
    if size <= LOG_LIMIT_BYTES:
        return os.pread(file.fileno(), size, 0).decode(errors="replace")
    head, tail = (os.pread(file.fileno(), half, start).decode(errors="replace") for start in (0, size - half))
    return f"{head}\n[{size - LOG_LIMIT_BYTES:,} bytes are left out here]\n{tail}"


def ask_tool(*command: str | Path) -> str:
    """What a tool prints for a question such as `--version`; nothing if it does not run."""
    try:
        return run_tool(command, Path(tempfile.gettempdir()), 60).log.strip()
    except UsageError:
        return ""


def errors_in(log: str) -> str:
    """The first few lines of a compiler's log that matter, indented."""
    lines = log.strip().splitlines()
    errors = [line for line in lines if any(word in line.lower() for word in ("error", "fatal", "sorry"))]
    return "\n".join(f"  {line}" for line in (errors or lines)[:6])


@contextlib.contextmanager
def stopping_tools() -> Iterator[None]:
    """Inside this block, every thread that waits for a tool kills it and raises `Stopped`."""
    _stopping.set()
    try:
        yield
    finally:
        _stopping.clear()
