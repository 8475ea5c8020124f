"""One open-drain wire, in each of the forms that a design can give it."""

from collections.abc import Callable
from typing import Any

import cocotb
from cocotb.handle import Force, Immediate, Release
from cocotb.triggers import Event, ReadWrite

from sn75dp.tb._icarus import edges_told_once
from sn75dp.tb.simtime import now, wait_until

# Their VPI has no second driver for a net: Verilator drops what we write, and GHDL what the design drives.
_CANNOT_SHARE_A_WIRE = ("verilator", "ghdl")


def _is_low(handle: Any) -> bool:
    return str(handle.value) in "0L"


class Line:
    """It is low while the design or any device of the testbench pulls it."""

    def __init__(self, *handles: Any) -> None:
        self._handles = handles  # those that its level depends on
        self._pulling: set[object] = set()
        self._followers: list[Callable[[], None]] = []
        self._changed = Event()
        self._alarm = 0  # when `_changed` is next set regardless
        self._following = False

    @property
    def level(self) -> int:
        return int(not _is_low(self._handles[0]))

    def pull(self, device: object, low: bool) -> None:
        if low:
            self._pulling.add(device)
        else:
            self._pulling.discard(device)
        self._drive()

    def follow(self, follower: Callable[[], None]) -> None:
        """Call `follower` whenever the level may have changed."""
        self._followers.append(follower)
        self._start_following()

    async def wait_high(self, limit: int) -> bool:
        """False if it is still low after `limit`. One alarm serves many waits, as most are short."""
        self._start_following()
        deadline = now() + limit
        while not self.level:
            if (time := now()) >= deadline:
                return False
            if not time < self._alarm <= deadline:
                self._alarm = deadline
                cocotb.start_soon(self._wake_at(deadline))
            self._changed.clear()
            await self._changed.wait()
        return True

    def _drive(self) -> None:
        raise NotImplementedError

    def _start_following(self) -> None:
        if not self._following:
            self._following = True
            for handle in self._handles:
                cocotb.start_soon(self._follow(handle.value_change))

    async def _follow(self, change: Any) -> None:
        while True:
            await change
            for follower in self._followers:
                follower()
            self._changed.set()

    async def _wake_at(self, time: int) -> None:
        await wait_until(time)
        self._changed.set()


class PadPair(Line):
    """An input and an output enable, with no wire between them. We play the wire."""

    def __init__(self, input: Any, enable: Any, sees_own_pull: bool) -> None:
        super().__init__(input, enable)
        self._input, self._enable, self.sees_own_pull = input, enable, sees_own_pull
        self._driven: int | None = None
        self._drive()
        if sees_own_pull:
            self.follow(self._drive)

    @property
    def level(self) -> int:
        return int(not _is_low(self._input) and not self._design_pulls)

    @property
    def _design_pulls(self) -> bool:
        return str(self._enable.value) in "1H"

    def _drive(self) -> None:
        level = int(not self._pulling and not (self.sees_own_pull and self._design_pulls))
        if level != self._driven:
            self._driven = self._input.value = level


class InoutWire(Line):
    """A net that the design drives too. We force it low, and stand in for its pull-up if it has none."""

    def __init__(self, wire: Any) -> None:
        super().__init__(wire)
        self._wire = wire
        self._forced = False
        if self._can_drive():
            self._force(False)  # an earlier test may have ended in the middle of a bit
            self.follow(self._pull_up)
            cocotb.start_soon(self._pull_up_soon())

    @staticmethod
    def _can_drive() -> bool:
        return not cocotb.SIM_NAME.lower().startswith(_CANNOT_SHARE_A_WIRE)

    def _drive(self) -> None:
        if bool(self._pulling) == self._forced:
            return
        if not self._can_drive():
            raise RuntimeError(
                f"{cocotb.SIM_NAME} cannot let cocotb pull the inout {self._wire._path}. "
                "Bind the pad's _i and _oe instead, or a register that pulls the wire."
            )
        self._force(bool(self._pulling))

    def _force(self, low: bool) -> None:
        self._forced = low
        with edges_told_once():
            self._wire.value = Force(0) if low else Release()
            if self._floats:
                self._wire.value = Immediate(1)  # at once, or the design would see two rising edges

    @property
    def _floats(self) -> bool:
        return str(self._wire.value) == "Z"

    def _pull_up(self) -> None:
        if self._floats:
            cocotb.start_soon(self._pull_up_when_settled())

    async def _pull_up_when_settled(self) -> None:
        await ReadWrite()
        self._force(self._forced)

    async def _pull_up_soon(self) -> None:
        await wait_until(now() + 1)
        self._pull_up()


class DrivenWire(Line):
    """A wire that the HDL resolves, and a register of the testbench's that pulls it: 1 releases."""

    def __init__(self, wire: Any, register: Any) -> None:
        super().__init__(wire)
        self._register = register
        self._drive()

    def _drive(self) -> None:
        self._register.value = int(not self._pulling)
