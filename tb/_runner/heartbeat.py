"""Shows the flow how far a simulation has come, so that it can tell a slow one from one that hangs."""

import pickle
import threading
from collections.abc import Callable
from pathlib import Path

from sn75dp.tb._runner.protocol import HEARTBEAT_FILE, Observed
from sn75dp.tb.simtime import now

_INTERVAL_S = 0.25


class Heartbeat:
    def __init__(self, story: Callable[[], tuple[str, ...]]) -> None:
        self._story = story
        self._time = 0
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._keep_beating, daemon=True)

    def beat(self) -> None:
        before, self._time = self._time, now()
        # The story is read only while the test stands still, and so cannot be adding to it.
        observed = Observed(sim_time=self._time, story=self._story() if self._time == before else ())
        draft = Path(f"{HEARTBEAT_FILE}.part")
        draft.write_bytes(pickle.dumps(observed))
        draft.replace(HEARTBEAT_FILE)

    def start(self) -> None:
        """Beat from a thread, which still runs when the core loops for ever and Python is never called."""
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join()

    def _keep_beating(self) -> None:
        while not self._stopped.wait(_INTERVAL_S):
            self.beat()
