"""The first Python that Icarus or Verilator runs. It forks the simulator for each test, at time 0.

Loading Python and cocotb is most of a short test, and this way it is done once. The server itself never
simulates, so every test starts from the same untouched design. Three processes take part:

    server -> supervisor -> test

The flow sends the server a connection for each test, and a `Launch` on that connection. The supervisor
answers with the test's exit status. Until then it passes on the flow's signals, and kills the test if
the flow hangs up.
"""

import atexit
import contextlib
import ctypes
import gc
import importlib
import os
import signal
import socket
import sys
import threading
from multiprocessing.connection import Connection
from typing import NoReturn

from pygpi.entry import load_entry


def serve() -> None:
    """Returns only in a test's process, where the simulator then goes on as if it had just started."""
    gc.disable()  # collecting among the imports takes a fifth of their time
    from sn75dp.tb._runner.protocol import LOG_FILE

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # nobody waits for a supervisor
    requests = socket.socket(fileno=os.dup(sys.stdin.fileno()))
    while descriptors := socket.recv_fds(requests, 1, 1)[1]:
        with Connection(descriptors[0]) as flow:
            launch = flow.recv()
            for module in launch.preload:
                importlib.import_module(module)
            gc.freeze()  # or else each test's collector goes through all that was imported
            if os.fork() == 0:
                requests.close()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                if test := os.fork():
                    _supervise(test, flow)
                break
    else:
        os._exit(0)

    os.setpgid(0, 0)
    os.chdir(launch.directory)
    with open(os.devnull) as nothing, open(LOG_FILE, "a") as log:  # noqa: PTH123
        for descriptor, file in enumerate((nothing, log, log)):
            os.dup2(file.fileno(), descriptor)
    os.environ.update(launch.environment)
    _elaborate(launch.plusargs)
    if launch.quick_exit:
        atexit.register(_exit_at_once)
    gc.enable()
    del os.environ["PYGPI_USERS"]  # it names this function; without it, cocotb starts as usual
    load_entry()


def _supervise(test: int, flow: Connection) -> NoReturn:
    def pass_on_signals() -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                os.killpg(test, flow.recv())
        with contextlib.suppress(OSError):
            os.killpg(test, signal.SIGKILL)

    try:
        with contextlib.suppress(OSError):
            os.setpgid(test, test)
        threading.Thread(target=pass_on_signals, daemon=True).start()
        flow.send(os.waitstatus_to_exitcode(os.waitpid(test, 0)[1]))
    finally:
        os._exit(0)


def _exit_at_once() -> None:
    """Python would free every object, and so copy each page that the fork shares: half of a short test."""
    if leave := getattr(ctypes.CDLL(None), "sn75dp_exit", None):  # only our Verilator program has it
        sys.stdout.flush()
        leave()


def _elaborate(plusargs: tuple[str, ...]) -> None:
    """Verilator's design is made only now, since its flip-flops power up by the test's seed."""
    if elaborate := getattr(ctypes.CDLL(None), "sn75dp_elaborate", None):
        words = (ctypes.c_char_p * len(plusargs))(*map(os.fsencode, plusargs))
        elaborate(len(words), words)
