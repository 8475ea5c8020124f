"""Says what is under way whenever a command has been silent for a few seconds."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

SILENCE_S = 5
_MOST_SHOWN = 3

_activities: dict[object, Callable[[], str]] = {}
_lock = threading.Lock()
_spoke_at = time.monotonic()


def say(line: str) -> None:
    """Print a line of a command's ordinary output."""
    global _spoke_at
    with _lock:
        print(line, flush=True)
        _spoke_at = time.monotonic()


@contextmanager
def activity(describe: Callable[[], str]) -> Iterator[None]:
    """Something that may take long, such as a build or a test."""
    key = object()
    _activities[key] = describe
    try:
        yield
    finally:
        del _activities[key]


@contextmanager
def reporting(summary: Callable[[], str]) -> Iterator[None]:
    """Inside this block, break each silence with `summary()` and the activities, on standard error."""
    done, started = threading.Event(), time.monotonic()

    def report() -> None:
        global _spoke_at
        while not done.wait(SILENCE_S / 10):
            with _lock:
                if time.monotonic() - max(started, _spoke_at) >= SILENCE_S:
                    doing = list(dict.fromkeys(describe() for describe in list(_activities.values())))
                    print("...", "; ".join([summary(), *doing[:_MOST_SHOWN]]), file=sys.stderr, flush=True)
                    _spoke_at = time.monotonic()

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()


def estimate(done: int, total: int, seconds: float) -> str:
    """How far `total` pieces of work have come in `seconds`, and how long the rest may take."""
    text = f"{done} of {total} done in {_duration(seconds)}"
    return f"{text}, about {_duration(seconds / done * (total - done))} left" if done else text


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
