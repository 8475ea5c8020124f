"""What our runs keep of a core's port events: their hash, the trace itself, and functional coverage."""

import hashlib
from pathlib import Path

from sn75dp.models.limits import T_RESET, widen
from sn75dp.tb._ports import PortEvent
from sn75dp.tb._runner.heartbeat import beat
from sn75dp.tb._runner.protocol import TRACE_FILE, Observed
from sn75dp.tb.benches._core import CoreBench
from sn75dp.tb.coverage.chips import monitors_for
from sn75dp.tb.coverage.groups import Collector, View


class Recorder:
    def __init__(self, bench: CoreBench, trace: bool, coverage: bool, most_events: int | None) -> None:
        self._model = bench.scoreboard.model
        self.hash = hashlib.sha256()
        self._events, self._most_events = 0, most_events
        self._trace = Path(TRACE_FILE).open("w") if trace else None  # noqa: SIM115
        self._coverage = None
        bench.ports.listen_first(self._record)
        if coverage and Collector.installed():
            monitors = monitors_for(bench.MODEL, bench.config)
            self._coverage = Collector([group for monitor in monitors for group in monitor.groups])
            view = View(self._model, bench.ports.levels, bench.clocking, self._coverage.sample)
            for monitor in monitors:
                bench.ports.listen_first(monitor.watch(view))

    def _record(self, event: PortEvent) -> None:
        beat()  # in dense traffic the watchdog's turn may be many seconds away
        if self._events == self._most_events:
            raise TimeoutError(f"the ports were still moving after {self._events} events")
        self._events += 1
        line = f"{event.time} {event.bits}\n"
        if event.time >= T_RESET.high:  # before that, outputs show the simulator's power-up values
            self.hash.update(line.encode())
        if self._trace:
            self._trace.write(line)

    def close(self, observed: Observed) -> None:
        if self._trace:
            self._trace.close()
        observed.events += self._events
        observed.exercised |= self._model.exercised
        for window, extremes in self._model.measured.items():
            widen(observed.measured, window, *extremes)
        if self._coverage:
            observed.bins |= self._coverage.hits()
