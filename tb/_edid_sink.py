"""The display's end of the DDC bus: an EDID memory with a segment pointer."""

from collections.abc import Callable, Generator

import cocotb

from sn75dp.models._edid import ADDRESS, SEGMENT_ADDRESS
from sn75dp.models.i2c import Decoder, Kind
from sn75dp.models.limits import NS
from sn75dp.tb._i2c_bus import I2cBus
from sn75dp.tb.simtime import wait

_SEGMENT = 256  # bytes
_DATA_SETUP = 250 * NS  # of standard mode

_Bits = Generator[int, int, None]  # yields the level to drive in each bit, and is sent the level on the wire


class EdidSink:
    """Serves `edid` at 0x50, with the segment pointer at 0x30. Times are picoseconds.

    It has no spike filter and no hold time, so a false START or STOP upsets it.
    """

    def __init__(self, bus: I2cBus, edid: bytes, *, stretch: int = 0, data_delay: int = 0) -> None:
        if not edid:
            raise ValueError("the EDID is empty")
        self.edid = bytes(edid)
        self.stretch = stretch  # how long it holds SCL low before an acknowledge that it gives
        self.stretch_after_bit: Callable[[int], int] | None = None  # the same after bit 0 to 8 of any byte
        self.data_delay = data_delay  # from SCL's fall to its SDA
        self.conditions: list[str] = []  # "S" or "P" for each, since the bus was last free
        self._scl, self._sda = bus.scl_line, bus.sda_line
        self._decoder = Decoder(spike=0, lead=0)
        self._segment = self._offset = 0
        self._transfer: _Bits | None = None
        self._sampled: list[int] = []  # the bits of this transfer
        self._driven = 1
        self._acknowledging = self._detached = False
        self._listening = bus.listen(self._heard)

    def detach(self) -> None:
        """Leave the bus, as when the cable is pulled."""
        self._listening.cancel()
        self._detached = True
        self._scl.pull(self, False)
        self._sda.pull(self, False)

    def _heard(self, time: int, scl: int, sda: int) -> None:
        self._decoder.feed(time, scl, sda)
        for event in self._decoder.flush(time + 1):
            if event.kind is Kind.RISE:
                self._sampled.append(event.level)
            elif event.kind is Kind.FALL:
                self._next_bit()
            else:
                self._condition(start=event.kind is Kind.START)

    def _condition(self, start: bool) -> None:
        if start and self.conditions[-1:] == ["P"]:
            self.conditions.clear()
        self.conditions.append("S" if start else "P")
        self._transfer, self._sampled = (self._serve() if start else None), []
        if not start:
            self._segment = 0

    def _next_bit(self) -> None:
        if self._transfer is None:
            return
        self._acknowledging = False
        try:
            level = self._transfer.send(self._sampled[-1]) if self._sampled else next(self._transfer)
        except StopIteration:
            self._transfer, level = None, 1
        stretch = self.stretch if self._acknowledging else 0
        if self.stretch_after_bit and self._sampled:
            stretch = max(stretch, self.stretch_after_bit((len(self._sampled) - 1) % 9))
        if stretch or level != self._driven:
            cocotb.start_soon(self._drive(level, stretch))
        self._driven = level

    async def _drive(self, level: int, stretch: int) -> None:
        """SDA takes its level at the end of a stretch, the latest that it may."""
        if stretch:
            self._scl.pull(self, True)
        if delay := stretch or self.data_delay:
            await wait(delay)
        self._sda.pull(self, not level and not self._detached)
        if stretch:
            await self._sda.wait_high(4 * _DATA_SETUP if level else 0)  # a slow wire's rise is no set-up time
            await wait(_DATA_SETUP)
            self._scl.pull(self, False)

    def _serve(self) -> _Bits:
        address, reading = divmod((yield from self._receive()), 2)
        if address == SEGMENT_ADDRESS and not reading:
            yield from self._acknowledge()
            self._segment = yield from self._receive()
            yield from self._acknowledge()
        elif address == ADDRESS and not reading:
            yield from self._acknowledge()
            self._offset = yield from self._receive()
            yield from self._acknowledge()
        elif address == ADDRESS:
            yield from self._acknowledge()
            while True:
                byte = self.edid[(self._segment * _SEGMENT + self._offset) % len(self.edid)]
                self._offset = (self._offset + 1) % _SEGMENT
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
