"""Hands every port event to the golden model, and keeps the trace."""

import hashlib
from pathlib import Path

from sn75dp.models import Model
from sn75dp.models.limits import T_RESET
from sn75dp.tb.heartbeat import beat
from sn75dp.tb.monitors import SAMPLE_DELAY, PortEvent
from sn75dp.tb.plan import TRACE_FILE, Facts
from sn75dp.tb.simtime import now


class Scoreboard:
    def __init__(self, model: Model, keep_trace: bool) -> None:
        self.model = model
        self.events = 0
        self._hash = hashlib.sha256()
        self._trace = Path(TRACE_FILE).open("w") if keep_trace else None  # noqa: SIM115

    def judge(self, event: PortEvent) -> None:
        self.events += 1
        if self.events % 256 == 0:  # in dense traffic the watchdog's turn may be many seconds away
            beat()
        line = f"{event.time} {event.bits}\n"
        if event.time >= T_RESET.high:  # before that, outputs show the simulator's power-up values
            self._hash.update(line.encode())
        if self._trace:
            self._trace.write(line)
        self.model.step(event.time, event.changes)

    def check_overdue(self) -> None:
        if self.events:
            self.model.advance(now() - SAMPLE_DELAY)

    def close(self, facts: Facts) -> None:
        if self._trace:
            self._trace.close()
        facts.trace_hash = self._hash.hexdigest()[:16]
        facts.exercised |= self.model.exercised
        for window, extremes in self.model.measured.items():
            for value in extremes:
                facts.measure(window, value)
