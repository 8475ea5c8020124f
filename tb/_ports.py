"""From a harness's ports to timestamped events."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from cocotb.triggers import Event, First
from cocotb_bus.monitors import Monitor

from sn75dp.models.limits import Window, format_time
from sn75dp.tb.simtime import now, wait

SAMPLE_DELAY = 1  # the harness publishes an instant's ports this much later, once they have settled
_KNOWN_TRANSITIONS = 4096


class PortEvent(NamedTuple):
    time: int
    changes: Mapping[str, int | None]  # None for X or Z
    bits: str  # every port, most significant bit first, in the order of `widths`; then a 1


class PortMonitor(Monitor):  # type: ignore[misc]
    """Watches all ports as one vector, so that Python wakes once for each instant with a change."""

    def __init__(self, vector: Any, widths: Mapping[str, int]) -> None:
        self._vector = vector
        self._fields: dict[str, slice] = {}
        start = 0
        for name, width in widths.items():
            self._fields[name] = slice(start, start + width)
            start += width
        self.levels: dict[str, int | None] = dict.fromkeys(widths)
        super().__init__()

    def listen_first(self, callback: Any) -> None:
        self._callbacks.insert(0, callback)

    async def _monitor_recv(self) -> None:
        before = ""
        # Traffic repeats itself, so most transitions have been taken apart already.
        transitions: dict[tuple[str, str], dict[str, int | None]] = {}
        changed = self._vector.value_change
        while True:
            await changed
            time = now() - SAMPLE_DELAY
            if time < 0:
                continue
            bits = str(self._vector.value)
            changes = transitions.get((before, bits))
            if changes is None:
                if len(transitions) == _KNOWN_TRANSITIONS:
                    transitions.clear()
                changes = transitions[before, bits] = self._differences(before, bits)
            before = bits
            self.levels.update(changes)
            self._recv(PortEvent(time, changes, bits))

    def _differences(self, before: str, after: str) -> dict[str, int | None]:
        return {
            name: None if after[field].strip("01") else int(after[field], 2)
            for name, field in self._fields.items()
            if after[field] != before[field]
        }


class Probe:
    """One output, for a test to read or to wait on."""

    def __init__(self, monitor: PortMonitor, name: str) -> None:
        self._monitor = monitor
        self._name = name

    @property
    def level(self) -> int | None:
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

        self._monitor._callbacks.append(watch)
        await First(arrived.wait(), wait(within.high + 2 * SAMPLE_DELAY))
        self._monitor._callbacks.remove(watch)
        assert times, f"{self._name} did not {verb} in {format_time(within.high)}; {within}"
        return times[0]
