"""From a core's ports to timestamped events."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import Event, First, ReadOnly, current_gpi_trigger
from cocotb_bus.monitors import Monitor

from sn75dp.models.limits import Window, format_time
from sn75dp.tb._config import Inapplicable
from sn75dp.tb._signals import Signal, level_of
from sn75dp.tb.simtime import now, wait

SAMPLE_DELAY = 1  # the harness publishes an instant's ports this much later, once they have settled
_KNOWN_TRANSITIONS = 4096


class PortEvent(NamedTuple):
    time: int
    changes: Mapping[str, int | None]  # None for X or Z
    bits: str = ""  # from a harness: every port, most significant bit first, inputs before outputs; then a 1


Listener = Callable[[PortEvent], None]


class PortMonitor(Monitor):  # type: ignore[misc]
    """Tells its listeners of each instant in which a port changed. The first event has every port."""

    LAG = 0  # from an instant to its event

    def __init__(self) -> None:
        self.levels: dict[str, int | None] = {}
        self._listeners: tuple[Listener, ...] = ()
        super().__init__(callback=self._publish)

    def listen(self, listener: Listener) -> None:
        self._listeners = (*self._listeners, listener)

    def listen_first(self, listener: Listener) -> None:
        """Hear of each event before the golden model does."""
        self._listeners = (listener, *self._listeners)

    def unlisten(self, listener: Listener) -> None:
        self._listeners = tuple(other for other in self._listeners if other is not listener)

    def _publish(self, event: PortEvent) -> None:
        self.levels.update(event.changes)
        for listener in self._listeners:
            listener(event)


class SignalMonitor(PortMonitor):
    """Watches a signal for each port, in any design. It reads them once an instant has settled."""

    def __init__(self, signals: Mapping[str, Signal], tied: Mapping[str, int]) -> None:
        super().__init__()
        self._signals, self._tied = signals, tied
        self._moved, self._wake = set(signals), Event()
        self.levels = dict.fromkeys(signals)

    async def _monitor_recv(self) -> None:
        for port in self._signals:
            cocotb.start_soon(self._follow(port))
        self._recv(PortEvent(now(), {**await self._settled(), **self._tied}))
        while True:
            await self._wake.wait()
            levels = await self._settled()
            if changes := {port: level for port, level in levels.items() if level != self.levels[port]}:
                self._recv(PortEvent(now(), changes))

    async def _follow(self, port: str) -> None:
        while True:
            await self._signals[port].handle.value_change
            self._moved.add(port)
            self._wake.set()

    async def _settled(self) -> dict[str, int | None]:
        if not isinstance(current_gpi_trigger(), ReadOnly):
            await ReadOnly()
        self._wake.clear()
        moved, self._moved = self._moved, set()
        return {port: signal.read() for port, signal in self._signals.items() if port in moved}


class VectorMonitor(PortMonitor):
    """Watches our harness's vector of all ports, so that Python wakes once for each instant with a change."""

    LAG = SAMPLE_DELAY

    def __init__(self, vector: Any, widths: Mapping[str, int]) -> None:
        super().__init__()
        self._vector = vector
        self._fields: dict[str, slice] = {}
        start = 0
        for name, width in widths.items():
            self._fields[name] = slice(start, start + width)
            start += width
        self.levels = dict.fromkeys(widths)

    async def _monitor_recv(self) -> None:
        before = ""
        # Traffic repeats itself, so most transitions have been taken apart already.
        transitions: dict[tuple[str, str], dict[str, int | None]] = {}
        changed = self._vector.value_change
        while True:
            await changed
            time = now() - self.LAG
            if time < 0:
                continue
            bits = str(self._vector.value)
            changes = transitions.get((before, bits))
            if changes is None:
                if len(transitions) == _KNOWN_TRANSITIONS:
                    transitions.clear()
                changes = transitions[before, bits] = self._differences(before, bits)
            before = bits
            self._recv(PortEvent(time, changes, bits))

    def _differences(self, before: str, after: str) -> dict[str, int | None]:
        return {name: level_of(after[at]) for name, at in self._fields.items() if after[at] != before[at]}


class Probe:
    """One output, for a test to read or to wait on."""

    def __init__(self, monitor: PortMonitor, name: str, absent: bool = False) -> None:
        self._monitor = monitor
        self._name = name
        self._absent = absent

    @property
    def level(self) -> int | None:
        if self._absent:
            raise Inapplicable(f"they look at {self._name}, which the core lacks")
        return self._monitor.levels[self._name]

    async def rises(self, within: Window) -> int:
        return await self._reaches(1, within)

    async def falls(self, within: Window) -> int:
        return await self._reaches(0, within)

    async def _reaches(self, level: int, within: Window) -> int:
        """The time of the edge. Only its lateness is checked here: the golden model knows when it is due."""
        verb = "rise" if level else "fall"
        assert self.level != level, f"{self._name} was {level} already, where it should {verb}"
        arrived, times = Event(), []

        def watch(event: PortEvent) -> None:
            if event.changes.get(self._name) == level:
                times.append(event.time)
                arrived.set()

        self._monitor.listen(watch)
        await First(arrived.wait(), wait(within.high + 2 * SAMPLE_DELAY))
        self._monitor.unlisten(watch)
        assert times, f"{self._name} did not {verb} in {format_time(within.high)}; {within}"
        if isinstance(current_gpi_trigger(), ReadOnly):
            await wait(1)  # so that the test may move a pin next
        return times[0]
