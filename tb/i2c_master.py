"""An I²C master that can also misbehave: early data, spikes, and transfers cut off at any bit."""

import random
from dataclasses import dataclass, replace
from typing import Any

from sn75dp.models.limits import NS, US
from sn75dp.tb.simtime import wait


@dataclass(frozen=True)
class Timing:
    low: int
    high: int
    start_setup: int
    start_hold: int
    stop_setup: int
    bus_free: int
    hold: int = 0  # SDA moves this long after SCL falls, or before it if negative
    spike: int = 0  # the width of a false pulse, made on each line in each half of each bit


# The least that the I²C specification allows. The least low and high add up to less than a period,
# so each speed comes in two shapes.
STANDARD = Timing(6 * US, 4 * US, 4700 * NS, 4 * US, 4 * US, 4700 * NS)
STANDARD_SHORT_LOW = replace(STANDARD, low=4700 * NS, high=5300 * NS, hold=4450 * NS)
FAST = Timing(1900 * NS, 600 * NS, 600 * NS, 600 * NS, 600 * NS, 1300 * NS)
FAST_SHORT_LOW = replace(FAST, low=1300 * NS, high=1200 * NS)
FAST_LATE_DATA = replace(FAST_SHORT_LOW, hold=1200 * NS)
LEGAL_TIMINGS = (STANDARD, STANDARD_SHORT_LOW, FAST, FAST_SHORT_LOW, FAST_LATE_DATA)


class I2cMaster:
    """Drives `scl_out` and `sda_out`, where 1 releases, and listens to the wires `scl` and `sda`.

    Every step ends with SCL high, so a test may follow any bit with a START, a STOP or nothing.
    """

    def __init__(self, scl_out: Any, sda_out: Any, scl: Any, sda: Any, rng: random.Random) -> None:
        self.timing = FAST
        self._scl_out, self._sda_out, self._scl, self._sda = scl_out, sda_out, scl, sda
        self._rng = rng
        self._sda_level = 1
        self._busy = False

    async def start(self) -> None:
        """A START, or a repeated START inside a transfer."""
        if self._busy:
            await self._clock_low(1)
            await wait(self.timing.start_setup)
        self._busy = True
        self._set_sda(0)
        await wait(self.timing.start_hold)

    async def stop(self, clock: bool = True) -> None:
        """A STOP. Without `clock`, SDA is low already and simply rises."""
        if clock:
            await self._clock_low(0)
            await wait(self.timing.stop_setup)
        self._set_sda(1)
        self._busy = False
        await wait(self.timing.bus_free)

    async def bit(self, level: int = 1) -> int:
        """One clock. Returns the SDA wire as it is at the end."""
        self._busy = True
        await self._clock_low(level)
        await self._half(self.timing.high + min(self.timing.hold, 0), scl=1)
        return int(self._sda.value)

    async def bits(self, byte: int, count: int = 8) -> int:
        """Send the first `count` bits of `byte`, and return those on the wire."""
        seen = 0
        for position in range(7, 7 - count, -1):
            seen = seen << 1 | await self.bit(byte >> position & 1)
        return seen

    async def send(self, byte: int) -> bool:
        """True if acknowledged."""
        await self.bits(byte)
        return not await self.bit()

    async def receive(self, acknowledge: bool) -> int:
        byte = await self.bits(0xFF)
        await self.bit(not acknowledge)
        return byte

    async def write(self, address: int, data: bytes = b"", stop: bool = True) -> bool:
        """True if the address and every byte were acknowledged."""
        await self.start()
        acknowledged = await self.send(address << 1)
        for byte in data:
            acknowledged = acknowledged and await self.send(byte)
        if stop:
            await self.stop()
        return acknowledged

    async def read(self, address: int, count: int, stop: bool = True) -> bytes | None:
        """None if the address was not acknowledged."""
        await self.start()
        data = None
        if await self.send(address << 1 | 1):
            data = bytes([await self.receive(left > 0) for left in reversed(range(count))])
        if stop:
            await self.stop()
        return data

    async def read_at(self, address: int, offset: int, count: int) -> bytes | None:
        """Write an offset, then read after a repeated START. Gives up on a NACK, as hosts do."""
        if await self.write(address, bytes([offset]), stop=False):
            return await self.read(address, count)
        await self.stop()
        return None

    async def read_edid(self, block: int) -> bytes | None:
        if block >= 2 and not await self.write(0x30, bytes([block // 2]), stop=False):
            await self.stop()
            return None
        return await self.read_at(0x50, block % 2 * 128, 128)

    async def hold_scl_low(self) -> None:
        """Stall with SCL low and SDA released, until the next step."""
        self._scl_out.value = 0
        self._set_sda(1)
        await wait(self.timing.low)

    def _set_sda(self, level: int) -> None:
        if level != self._sda_level:
            self._sda_level = self._sda_out.value = int(level)

    async def _clock_low(self, sda: int) -> None:
        """SCL falls, SDA takes its level, and SCL rises when every device lets it."""
        hold, low = self.timing.hold, self.timing.low
        if hold < 0:
            self._set_sda(sda)
            await wait(-hold)
        self._scl_out.value = 0
        if hold > 0 and sda != self._sda_level:
            await wait(hold)
            low -= hold
        self._set_sda(sda)
        await self._half(low, scl=0)
        self._scl_out.value = 1
        await self._scl.rising_edge

    async def _half(self, duration: int, scl: int) -> None:
        if spike := self.timing.spike:
            for line, level in ((self._scl_out, scl), (self._sda_out, self._sda_level)):
                gap = duration // 4 + self._rng.randrange(40 * NS)
                await wait(gap)
                line.value = 1 - level
                await wait(spike)
                line.value = level
                duration -= gap + spike
        await wait(duration)
