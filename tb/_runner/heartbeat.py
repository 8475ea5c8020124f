"""Shows the flow how far a simulation has come, so that it can tell a slow one from one that hangs."""

import time
from pathlib import Path

from sn75dp.tb._runner.protocol import HEARTBEAT_FILE
from sn75dp.tb.simtime import now

_INTERVAL_S = 0.25
_last = 0.0


def beat() -> None:
    global _last
    if time.monotonic() - _last > _INTERVAL_S:
        _last = time.monotonic()
        draft = Path(f"{HEARTBEAT_FILE}.part")
        draft.write_text(str(now()))
        draft.replace(HEARTBEAT_FILE)
