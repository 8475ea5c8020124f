"""The monitor's end of the DDC bus: an EDID memory with a segment pointer."""

from collections.abc import Generator
from typing import Any

import cocotb
from cocotb.triggers import Timer

from sn75dp.models.limits import NS
from sn75dp.tb.simtime import wait

EDID_ADDRESS, SEGMENT_ADDRESS = 0x50, 0x30

_Bits = Generator[int, int, None]  # yields the level to drive in each bit, and is sent the level on the wire


class DdcMonitor:
    """Drives `scl_out` and `sda_out`, where 1 releases, and listens to the wires `scl` and `sda`.

    It has no spike filter and no hold time, so a false START or STOP upsets it.
    """

    def __init__(self, scl_out: Any, sda_out: Any, scl: Any, sda: Any, edid: bytes) -> None:
        self.edid = edid
        self.data_delay = 0  # from SCL's fall to its SDA
        self.stretch = 0  # how long it holds SCL low before an acknowledge that it gives
        self.conditions: list[str] = []  # the last transfer's: "S" or "P"
        self._scl_out, self._sda_out, self._scl, self._sda = scl_out, sda_out, scl, sda
        self._levels = (1, 1)
        self._segment = self._offset = 0
        self._transfer: _Bits | None = None
        self._sampled: int | None = None
        self._driven = 1
        self._acknowledging = False
        self._tasks = [cocotb.start_soon(self._listen(wire)) for wire in (scl, sda)]

    def detach(self) -> None:
        for task in self._tasks:
            task.cancel()
        self._scl_out.value = self._sda_out.value = 1

    async def _listen(self, wire: Any) -> None:
        while True:
            await wire.value_change
            await Timer(1, "ps")  # so that edges of one instant are seen together
            (scl_before, sda_before) = self._levels
            scl, sda = self._levels = (int(self._scl.value != 0), int(self._sda.value != 0))
            if scl and not scl_before:
                self._sampled = sda
            elif scl_before and not scl:
                self._next_bit()
            elif scl and sda != sda_before:
                self._condition(start=not sda)

    def _condition(self, start: bool) -> None:
        if self.conditions[-1:] == ["P"] and start:
            self.conditions.clear()
        self.conditions.append("S" if start else "P")
        self._transfer, self._sampled = (self._serve() if start else None), None
        if not start:
            self._segment = 0

    def _next_bit(self) -> None:
        if self._transfer is None:
            return
        self._acknowledging = False
        try:
            level = next(self._transfer) if self._sampled is None else self._transfer.send(self._sampled)
        except StopIteration:
            self._transfer, level = None, 1
        if self._acknowledging and self.stretch:
            cocotb.start_soon(self._stretch_then_acknowledge())
        elif level != self._driven:
            cocotb.start_soon(self._drive(level))
        self._driven = level

    async def _drive(self, level: int) -> None:
        if self.data_delay:
            await wait(self.data_delay)
        self._sda_out.value = level

    async def _stretch_then_acknowledge(self) -> None:
        self._scl_out.value = 0
        await wait(self.stretch)
        self._sda_out.value = 0
        await wait(250 * NS)
        self._scl_out.value = 1

    def _serve(self) -> _Bits:
        address, reading = divmod((yield from self._receive()), 2)
        if (address, reading) == (SEGMENT_ADDRESS, 0):
            yield from self._acknowledge()
            self._segment = yield from self._receive()
            yield from self._acknowledge()
        elif (address, reading) == (EDID_ADDRESS, 0):
            yield from self._acknowledge()
            self._offset = yield from self._receive()
            yield from self._acknowledge()
        elif address == EDID_ADDRESS:
            yield from self._acknowledge()
            while True:
                byte = self.edid[(self._segment * 256 + self._offset) % len(self.edid)]
                self._offset = (self._offset + 1) % 256
                for position in reversed(range(8)):
                    yield byte >> position & 1
                if (yield 1):
                    return

    def _receive(self) -> Generator[int, int, int]:
        byte = 0
        for _ in range(8):
            byte = byte << 1 | (yield 1)
        return byte

    def _acknowledge(self) -> _Bits:
        self._acknowledging = True
        yield 0
