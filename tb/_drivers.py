"""The driver of a control pin: HPD, CAD, LP, priority, reset or a strap."""

from typing import NamedTuple

from cocotb_bus.drivers import Driver

from sn75dp.tb._config import Inapplicable
from sn75dp.tb._signals import Signal
from sn75dp.tb.simtime import wait


class Hold(NamedTuple):
    level: int
    duration: int


class Pin(Driver):  # type: ignore[misc]
    """Set it at once, or `append` a series of `Hold`s to play while the test goes on.

    A core that lacks the pin acts as if it were `fixed` at one level, and a test cannot move it from there.
    """

    def __init__(self, name: str, signal: Signal | None, fixed: int | None = None) -> None:
        super().__init__()
        self._name, self._signal = name, signal
        self.movable = fixed is None
        self.level = fixed or 0

    def set(self, level: int) -> None:
        if not self.movable and level != self.level:
            raise Inapplicable(f"they move {self._name}, which the core lacks")
        self.level = int(level)
        if self._signal:
            self._signal.write(self.level)

    def prefer(self, level: int) -> None:
        """Set it if the core has it. For a level that the test does not depend on."""
        self.set(level if self.movable else self.level)

    def toggle(self) -> None:
        self.set(not self.level)

    async def pulse(self, duration: int) -> None:
        """Go to the other level, and come back after `duration`."""
        await self.send(Hold(not self.level, duration))
        self.toggle()

    def plug(self) -> None:
        self.set(1)

    def unplug(self) -> None:
        self.set(0)

    async def _driver_send(self, transaction: Hold, sync: bool = True) -> None:
        self.set(transaction.level)
        await wait(transaction.duration)
