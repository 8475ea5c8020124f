"""A bench's I²C master."""

import random
from typing import Any

from sn75dp.tb._i2c_bus import I2cBus
from sn75dp.tb._i2c_driver import (
    STRETCH_LIMIT,
    I2cDriver,
    Message,
    Transaction,
    edid_messages,
    read_messages,
)
from sn75dp.tb.i2c_master import FAST


class Host(I2cDriver):
    """Tests provoke a NACK as often as an answer, so it returns False or None where `I2cMaster` raises.

    It sends its START whatever the wires hold, and can leave the STOP out.
    """

    def __init__(self, bus: I2cBus, rng: random.Random) -> None:
        super().__init__(bus, FAST, STRETCH_LIMIT, rng)

    async def write(self, address: int, data: bytes = b"", stop: bool = True) -> bool:
        """True if the address and every byte were acknowledged."""
        return await self._make([Message(address, data)], stop) is not None

    async def read(
        self, address: int, count: int, stop: bool = True, *, offset: int | None = None
    ) -> bytes | None:
        return await self._make(read_messages(address, count, offset), stop)

    async def read_at(self, address: int, offset: int, count: int) -> bytes | None:
        return await self.read(address, count, offset=offset)

    async def read_edid(self, block: int = 0) -> bytes | None:
        return await self._make(edid_messages(block))

    async def send(self, transaction: Any, *arguments: Any) -> Any:
        """A byte, as `send_byte` takes it, or a transaction, as any driver does."""
        if isinstance(transaction, int):
            return await self.send_byte(transaction)
        return await super().send(transaction, *arguments)

    async def _make(self, messages: list[Message], stop: bool = True) -> bytes | None:
        transaction = Transaction(messages, stop)
        await self.send(transaction)
        return None if transaction.refusal else transaction.transfers[-1].data
