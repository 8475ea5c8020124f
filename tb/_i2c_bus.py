"""The two wires that a master, a monitor and a target share."""

from collections.abc import Callable
from typing import Any, ClassVar

import cocotb
from cocotb.task import Task
from cocotb.triggers import Event, Timer
from cocotb_bus.bus import Bus

from sn75dp.tb._i2c_lines import DrivenWire, InoutWire, Line, PadPair
from sn75dp.tb._signals import find_name
from sn75dp.tb.simtime import now


class I2cBus(Bus):  # type: ignore[misc]
    """Each keyword names a signal of `entity`. SCL takes one of three forms, and so does SDA:

    - `scl_i=` and `scl_oe=`: a pad's input and output enable. The bus plays the wire between them.
    - `scl=`: an `inout` wire.
    - `scl=` and `scl_out=`: a wire, and a register that the HDL turns into a pull on it, where 1 releases.
    """

    _lines: ClassVar[dict[tuple[Any, ...], Line]] = {}  # this test's: two buses on one wire must not fight

    def __init__(self, entity: Any, *, sees_own_pull: bool = True, **names: str) -> None:
        roles = [f"{line}{end}" for line in ("scl", "sda") for end in ("", "_i", "_oe", "_out")]
        if strangers := sorted(names.keys() - roles):
            raise TypeError(f"an I²C bus has no {', '.join(strangers)}; it takes {', '.join(roles)}")
        super().__init__(entity, None, names, case_insensitive=False)
        self.name = names.get("sda") or names.get("sda_i", "")
        self.scl_line = self._line("scl", sees_own_pull)
        self.sda_line = self._line("sda", sees_own_pull)

    @classmethod
    def from_prefix(cls, entity: Any, prefix: str, *, sees_own_pull: bool = True) -> "I2cBus":
        """The pairs `PREFIX_scl_i` and `PREFIX_scl_oe`, and so for SDA, or the wires `PREFIX_scl` and `_sda`.

        On pairs, `_i` shows the design's own pull unless `sees_own_pull` is false.
        """
        start = f"{prefix}_" if prefix else ""
        names = {}
        for line in ("scl", "sda"):
            for form in ([f"{line}_i", f"{line}_oe"], [line]):
                found = {role: name for role in form if (name := find_name(entity, start + role))}
                if len(found) == len(form):
                    names.update(found)
                    break
            else:
                wire = start + line
                raise ValueError(f"{entity._path} has neither {wire}_i and {wire}_oe, nor a wire {wire}")
        return cls(entity, sees_own_pull=sees_own_pull, **names)

    def listen(self, listener: Callable[[int, int, int], None]) -> Task[None]:
        """Call `listener` with the time, SCL and SDA: now, and after each instant in which one moved."""
        moved = Event()
        self.scl_line.follow(moved.set)
        self.sda_line.follow(moved.set)

        async def keep_listening() -> None:
            while True:
                await moved.wait()
                time = now()
                await Timer(1, "step")  # so that the edges of one instant are seen together
                moved.clear()
                listener(time, self.scl_line.level, self.sda_line.level)

        listener(now(), self.scl_line.level, self.sda_line.level)
        return cocotb.start_soon(keep_listening())

    def _line(self, name: str, sees_own_pull: bool) -> Line:
        key = wire, register, input, enable = tuple(
            getattr(self, name + end, None) for end in ("", "_out", "_i", "_oe")
        )
        if not self._lines:
            cocotb.start_soon(self._forget_lines_when_the_test_ends())
        if line := self._lines.get(key):
            if isinstance(line, PadPair) and line.sees_own_pull != sees_own_pull:
                raise ValueError(f"{name} is on a bus already, with sees_own_pull={not sees_own_pull}")
        elif input is not None and enable is not None:
            line = PadPair(input, enable, sees_own_pull)
        elif wire is not None:
            line = InoutWire(wire) if register is None else DrivenWire(wire, register)
        else:
            raise TypeError(f"an I²C bus needs {name}=, or both {name}_i= and {name}_oe=")
        self._lines[key] = line
        return line

    async def _forget_lines_when_the_test_ends(self) -> None:
        try:
            await Event().wait()
        finally:
            self._lines.clear()
