"""The time that `sn75dp eye` takes."""

import subprocess
import sys
import time

from sn75dp._errors import UsageError

_COMMAND = ("-m", "sn75dp", "eye", "sn75dp119", "--before", "fr4:30in", "--after", "cable:5m")


def measure() -> dict[str, float]:
    """Wall-clock `eye_seconds` and `advice_seconds` of the whole command, start-up included."""
    return {"eye_seconds": _seconds(), "advice_seconds": _seconds("--advise")}


def _seconds(*options: str) -> float:
    began = time.perf_counter()
    done = subprocess.run([sys.executable, *_COMMAND, *options], capture_output=True, text=True)
    if done.returncode:
        raise UsageError(done.stderr.strip().removeprefix("sn75dp: "))
    return time.perf_counter() - began
