"""Shows the flow that a simulation is slow, not hung."""

import time
from pathlib import Path

from sn75dp.tb._runner.protocol import HEARTBEAT_FILE

_last = 0.0


def beat() -> None:
    global _last
    if time.monotonic() - _last > 0.25:
        _last = time.monotonic()
        Path(HEARTBEAT_FILE).touch()
