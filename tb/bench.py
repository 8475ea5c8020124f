"""What every test is handed, whatever its Verilog top."""

import random
from typing import Any, Self

from sn75dp.models.limits import Window
from sn75dp.tb._config import RunConfig
from sn75dp.tb._transfers import show_bytes


class Bench:
    def __init__(self, dut: Any, run: RunConfig) -> None:
        self.dut = dut
        self.config, self.clocking, self.length = run.core, run.clocking, run.length
        self.rng = random.Random(f"{run.name} {run.seed}")
        self.cores: list[Any] = []  # the benches that watch a core: this one, or those that it holds
        self.measured: dict[Window, tuple[int, int]] = {}  # by the test itself: least and greatest

    @property
    def plan(self) -> Self:
        """Release 0.1 spelt `bench.length` as `bench.plan.length`."""
        return self

    def check_overdue(self) -> None:
        """Raise if something should have happened by now."""

    async def finish(self) -> None:
        """The last checks, after the test's body has passed."""

    def close(self) -> None:
        """Called once, pass or fail."""


def expect(what: str, seen: object, wanted: object) -> None:
    if seen != wanted:
        raise AssertionError(f"{what} was {_show(seen)}; expected {_show(wanted)}")


def _show(value: object) -> str:
    return show_bytes(value) if isinstance(value, bytes) else str(value)
