"""The I²C master, and timings at the limits of the I²C specification."""

import random
from dataclasses import replace

from sn75dp.models.limits import NS, US
from sn75dp.tb._i2c_bus import I2cBus
from sn75dp.tb._i2c_driver import (
    STRETCH_LIMIT,
    I2cDriver,
    Message,
    Timing,
    Transaction,
    edid_messages,
    read_messages,
)
from sn75dp.tb.simtime import wait

__all__ = ["FAST", "LATE_DATA_TIMINGS", "LEGAL_TIMINGS", "STANDARD", "I2cMaster", "Nack", "Timing"]

# The least low and high add up to less than a period, so each speed comes in two shapes.
STANDARD = Timing(6 * US, 4 * US, 4700 * NS, 4 * US, 4 * US, 4700 * NS)
STANDARD_SHORT_LOW = replace(STANDARD, low=4700 * NS, high=5300 * NS, hold=3450 * NS)
FAST = Timing(1900 * NS, 600 * NS, 600 * NS, 600 * NS, 600 * NS, 1300 * NS)
FAST_SHORT_LOW = replace(FAST, low=1300 * NS, high=1200 * NS)
FAST_LONG_HOLD = replace(FAST_SHORT_LOW, hold=900 * NS)
LEGAL_TIMINGS = (STANDARD, STANDARD_SHORT_LOW, FAST, FAST_SHORT_LOW, FAST_LONG_HOLD)

# Not legal: the data comes after tVD;DAT. It has the least set-up time, which is all that a target can see.
STANDARD_LATE_DATA = replace(STANDARD_SHORT_LOW, hold=4450 * NS)
FAST_LATE_DATA = replace(FAST_SHORT_LOW, hold=1200 * NS)
LATE_DATA_TIMINGS = (STANDARD_LATE_DATA, FAST_LATE_DATA)


class Nack(Exception):
    """An address or a written byte was not acknowledged. The master has sent its STOP."""


class I2cMaster(I2cDriver):
    """`speed` is SCL's frequency in hertz. A stretch past `stretch_limit` picoseconds raises TimeoutError."""

    def __init__(self, bus: I2cBus, speed: float = 100e3, *, stretch_limit: int = STRETCH_LIMIT) -> None:
        super().__init__(bus, Timing.at(speed), stretch_limit, random.Random(random.getrandbits(32)))

    async def write(self, address: int, data: bytes = b"") -> None:
        await self._make([Message(address, bytes(data))])

    async def read(self, address: int, count: int, offset: int | None = None) -> bytes:
        """With `offset`, that byte is written first, and the read follows a repeated START."""
        if count < 1:
            raise ValueError("a read takes one byte or more, as it ends by refusing the last")
        return await self._make(read_messages(address, count, offset))

    async def read_edid(self, block: int = 0) -> bytes:
        """128 bytes, through the segment pointer from block 2 on."""
        return await self._make(edid_messages(block))

    async def _make(self, messages: list[Message]) -> bytes:
        if not all(0 <= message.address < 0x80 for message in messages):
            raise ValueError("an address has seven bits: 0x50, not 0xA0")
        transaction = Transaction(messages)
        await self.send(transaction)
        for transfer in transaction.transfers:
            self.log.info("%s", transfer)
        if transaction.refusal:
            raise Nack(f"{transaction.refusal} was not acknowledged")
        return transaction.transfers[-1].data

    async def _wait_for_a_free_bus(self) -> None:
        """On a bus that is stuck low, every byte would seem acknowledged."""
        await self._wait_for_scl()
        if not await self._sda.wait_high(self.stretch_limit):
            raise TimeoutError("SDA is held low, so no START can be sent")
        await wait(self.timing.start_setup)
