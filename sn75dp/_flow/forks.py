"""Warm simulators, each of which forks for a test. `tb/_runner/fork_server.py` is the other end."""

import atexit
import contextlib
import signal
import socket
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from multiprocessing.connection import Connection, Pipe
from pathlib import Path

from sn75dp._flow.process import Outcome, kill_tool, read_log, start_tool, wait_for
from sn75dp.tb._runner.protocol import LOG_FILE, Launch

_MAX_IDLE = 8  # each holds about 60 MB
_SIGNAL_TIMEOUT_S = 3


class _Server:
    def __init__(self, command: Sequence[str | Path], built: Path, environment: Mapping[str, str]) -> None:
        self.tests = 0  # under way
        self.log = tempfile.TemporaryFile()  # noqa: SIM115
        self.requests, theirs = socket.socketpair()
        with theirs:
            settings = {**environment, "PYGPI_USERS": "sn75dp.tb._runner.fork_server:serve"}
            self.process = start_tool(command, built, settings, self.log, stdin=theirs.fileno())

    def launch(self, launch: Launch) -> Connection:
        ours, theirs = Pipe()
        with theirs, contextlib.suppress(ConnectionError):  # a dead server shows as the end of `ours`
            ours.send(launch)
            socket.send_fds(self.requests, [b"."], [theirs.fileno()])
        return ours

    def status(self, test: Connection) -> int:
        try:
            return int(test.recv())
        except (EOFError, ConnectionError):
            kill_tool(self.process)
            return self.process.returncode

    def end(self, test: Connection, *signals: int) -> None:
        """Try each signal in turn."""
        for number in signals:
            with contextlib.suppress(ConnectionError):
                test.send(number)
            if test.poll(_SIGNAL_TIMEOUT_S):
                return
        kill_tool(self.process)  # it hung before it could fork

    def close(self) -> None:
        kill_tool(self.process)
        self.requests.close()
        self.log.close()


_servers: dict[str, _Server] = {}  # the one used last comes last
_lock = threading.Lock()


def run_forked(
    command: Sequence[str | Path],
    built: Path,
    environment: Mapping[str, str],
    launch: Launch,
    timeout_s: float,
    progress: Callable[[], object],
) -> Outcome:
    """As `run_tool`, in a fork of the simulator that `command` starts."""
    key = repr((command, environment))
    with _lock:
        server = _servers.pop(key, None)
        if server is None or server.process.poll() is not None:
            server = _Server(command, built, environment)
        _servers[key] = server
        server.tests += 1
        for stale in [key for key, other in _servers.items() if not other.tests][:-_MAX_IDLE]:
            _servers.pop(stale).close()
    try:
        with (launch.directory / LOG_FILE).open("w+b") as log, server.launch(launch) as test:
            try:
                ended = wait_for(test.poll, timeout_s, progress)
            except BaseException:
                server.end(test, signal.SIGKILL)
                raise
            if not ended:  # interrupted, a simulator tells its time and writes its waves
                server.end(test, signal.SIGINT, signal.SIGKILL)
            return Outcome(server.status(test) if ended else None, read_log(server.log) + read_log(log))
    finally:
        with _lock:
            server.tests -= 1


@atexit.register
def close_servers() -> None:
    while _servers:
        _servers.popitem()[1].close()
