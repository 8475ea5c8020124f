"""The driver of a control pin: HPD, CAD, LP, priority, reset or a strap."""

from typing import Any, NamedTuple

from cocotb_bus.drivers import Driver

from sn75dp.tb.simtime import wait


class Hold(NamedTuple):
    level: int
    duration: int


class Pin(Driver):  # type: ignore[misc]
    """Set it at once, or `append` a series of `Hold`s to play while the test goes on."""

    def __init__(self, handle: Any) -> None:
        super().__init__()
        self._handle = handle
        self.level = 0

    def set(self, level: int) -> None:
        self.level = self._handle.value = int(level)

    def toggle(self) -> None:
        self.set(not self.level)

    async def pulse(self, duration: int) -> None:
        """Go to the other level, and come back after `duration`."""
        await self.send(Hold(not self.level, duration))
        self.toggle()

    async def _driver_send(self, transaction: Hold, sync: bool = True) -> None:
        self.set(transaction.level)
        await wait(transaction.duration)


class HpdPin(Pin):
    def plug(self) -> None:
        self.set(1)

    def unplug(self) -> None:
        self.set(0)
