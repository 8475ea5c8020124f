"""How far a long check has come, on standard error."""

import sys
import time
from collections.abc import Callable

_QUIET = 1.0  # seconds before the first word
_REFRESH = {True: 0.2, False: 5.0}  # on a terminal, which keeps one line, and in a log


class ProgressLine:
    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._due = time.monotonic() + _QUIET
        self._shown = ""

    def stage(self, name: str) -> Callable[[float], None]:
        def show(done: float) -> None:
            if (now := time.monotonic()) >= self._due:
                self._due = now + _REFRESH[self._on_terminal]
                self._shown = f"{name}: {done:4.0%}"
                print(self._shown, end="\r" if self._on_terminal else "\n", file=sys.stderr, flush=True)

        return show

    def clear(self) -> None:
        if self._shown and self._on_terminal:
            print(" " * len(self._shown), end="\r", file=sys.stderr, flush=True)
