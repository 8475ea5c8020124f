"""An I²C master's moves, a bit at a time. They can misbehave: early data, spikes, and a cut at any bit."""

import logging
import random
from dataclasses import dataclass, field
from typing import NamedTuple

from cocotb.triggers import Lock
from cocotb_bus.drivers import Driver

from sn75dp.models import _edid
from sn75dp.models.limits import MS, NS, S, format_time
from sn75dp.tb._i2c_bus import I2cBus
from sn75dp.tb._transfers import Transfer
from sn75dp.tb.simtime import now, wait

STRETCH_LIMIT = 25 * MS  # SMBus's; I²C has none
_SLOWEST_RISE = 1100 * NS
_LEAST_LOW = 1300 * NS  # of fast mode


@dataclass(frozen=True)
class Timing:
    """In picoseconds."""

    low: int
    high: int
    start_setup: int
    start_hold: int
    stop_setup: int
    bus_free: int
    hold: int = 0  # SDA moves this long after SCL falls, or before it if negative
    spike: int = 0  # the width of a false pulse, made on each line in each half of each bit

    @classmethod
    def at(cls, speed: float) -> "Timing":
        """A well-behaved master whose SCL runs at `speed` hertz."""
        if not 1 <= speed <= 1e6:
            raise ValueError(f"speed is SCL's frequency, from 1 Hz to 1 MHz; {speed:g} is not")
        period = round(S / speed)
        low = period // 2 if speed > 400e3 else max(period // 2, _LEAST_LOW)
        high = period - low
        return cls(low, high, high, high, high, low, hold=min(300 * NS, low // 4))


class Message(NamedTuple):
    """One transfer to make: write `data`, or read `length` bytes."""

    address: int
    data: bytes = b""
    length: int | None = None


@dataclass
class Transaction:
    """Messages joined by repeated STARTs. The driver gives up at a NACK, and fills in the outcome."""

    messages: list[Message]
    stop: bool = True
    refusal: str | None = None  # what was not acknowledged
    transfers: list[Transfer] = field(default_factory=list)


def read_messages(address: int, count: int, offset: int | None) -> list[Message]:
    read = Message(address, length=count)
    return [read] if offset is None else [Message(address, bytes([offset])), read]


def edid_messages(block: int) -> list[Message]:
    segment, half = divmod(block, 2)
    pointer = [Message(_edid.SEGMENT_ADDRESS, bytes([segment]))] if segment else []
    return pointer + read_messages(_edid.ADDRESS, _edid.BLOCK, half * _edid.BLOCK)


class I2cDriver(Driver):  # type: ignore[misc]
    """Every step ends with SCL high, so a test may follow any bit with a START, a STOP or nothing."""

    def __init__(self, bus: I2cBus, timing: Timing, stretch_limit: int, rng: random.Random) -> None:
        self.log = logging.getLogger(f"cocotb.sn75dp.master.{bus.name}")
        super().__init__()
        self.timing = timing
        self.stretch_limit = stretch_limit
        self._scl, self._sda = bus.scl_line, bus.sda_line
        self._rng = rng
        self._sda_level = 1
        self.in_transfer = False
        self._turn = Lock()

    async def start(self) -> None:
        """A START, or a repeated START inside a transfer."""
        if self.in_transfer:
            await self._clock_low(1)
            await wait(self.timing.start_setup)
        self.in_transfer = True
        self._set_sda(0)
        await wait(self.timing.start_hold)

    async def stop(self, clock: bool = True) -> None:
        """A STOP. Without `clock`, SDA is low already and simply rises."""
        if clock:
            await self._clock_low(0)
            await wait(self.timing.stop_setup)
        self._set_sda(1)
        self.in_transfer = False
        await self._sda.wait_high(_SLOWEST_RISE)  # a target may hold it
        await wait(self.timing.bus_free)

    async def bit(self, level: int = 1) -> int:
        """One clock. Returns the SDA wire as it is at the end."""
        self.in_transfer = True
        await self._clock_low(level)
        await self._half(self.timing.high + min(self.timing.hold, 0), scl=1)
        return self._sda.level

    async def bits(self, byte: int, count: int = 8) -> int:
        """Send the first `count` bits of `byte`, and return those on the wire."""
        seen = 0
        for position in range(7, 7 - count, -1):
            seen = seen << 1 | await self.bit(byte >> position & 1)
        return seen

    async def send_byte(self, byte: int) -> bool:
        """True if acknowledged."""
        await self.bits(byte)
        return not await self.bit()

    async def receive(self, acknowledge: bool) -> int:
        byte = await self.bits(0xFF)
        await self.bit(not acknowledge)
        return byte

    async def hold_scl_low(self) -> None:
        """Stall with SCL low and SDA released, until the next step."""
        self._scl.pull(self, True)
        self._set_sda(1)
        await wait(self.timing.low)

    async def _driver_send(self, transaction: Transaction, sync: bool = True) -> None:
        async with self._turn:
            if not self.in_transfer:
                await self._wait_for_a_free_bus()
            for message in transaction.messages:
                await self._transfer(message, transaction)
                if transaction.refusal:
                    break
            if transaction.stop:
                await self.stop()

    async def _wait_for_a_free_bus(self) -> None:
        """A driver that means to misbehave does not."""

    async def _transfer(self, message: Message, transaction: Transaction) -> None:
        address, data, count = message
        started, moved = now(), bytearray()
        await self.start()
        acked = await self.send_byte(address << 1 | (count is not None))
        if not acked:
            transaction.refusal = f"address {address:#04x}"
        elif count is not None:
            moved += bytes([await self.receive(left > 0) for left in reversed(range(count))])
        else:
            for byte in data:
                moved.append(byte)
                if not await self.send_byte(byte):
                    transaction.refusal = f"byte {len(moved)} of {len(data)} to address {address:#04x}"
                    break
        transaction.transfers.append(Transfer(address, count is not None, acked, bytes(moved), started))

    def _set_sda(self, level: int) -> None:
        if level != self._sda_level:
            self._sda_level = level
            self._sda.pull(self, not level)

    async def _clock_low(self, sda: int) -> None:
        """SCL falls, SDA takes its level, and SCL rises when every device lets it."""
        hold, low = self.timing.hold, self.timing.low
        if hold < 0:
            self._set_sda(sda)
            await wait(-hold)
        self._scl.pull(self, True)
        if hold > 0 and sda != self._sda_level:
            await wait(hold)
            low -= hold
        self._set_sda(sda)
        await self._half(low, scl=0)
        self._scl.pull(self, False)
        await self._wait_for_scl()

    async def _wait_for_scl(self) -> None:
        if not await self._scl.wait_high(self.stretch_limit):
            self._set_sda(1)
            self.in_transfer = False
            raise TimeoutError(f"SCL was held low for {format_time(self.stretch_limit)}, the stretch limit")

    async def _half(self, duration: int, scl: int) -> None:
        if spike := self.timing.spike:
            for line, level in ((self._scl, scl), (self._sda, self._sda_level)):
                gap = duration // 4 + self._rng.randrange(40 * NS)
                await wait(gap)
                line.pull(self, bool(level))
                await wait(spike)
                line.pull(self, not level)
                duration -= gap + spike
        await wait(duration)
