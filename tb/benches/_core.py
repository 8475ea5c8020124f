"""The bench of any core: a monitor on its ports, and the scoreboard, always on."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

from sn75dp.models import Model
from sn75dp.models.limits import NS, RESET_PULSE, T_SETTLE, US, format_time
from sn75dp.tb._config import RunConfig
from sn75dp.tb._drivers import Pin
from sn75dp.tb._ports import PortEvent, PortMonitor
from sn75dp.tb._scoreboard import Scoreboard
from sn75dp.tb.bench import Bench
from sn75dp.tb.simtime import GRID, now, wait


class CoreBench(Bench):
    MODEL: ClassVar[type[Model]]

    def __init__(self, dut: Any, run: RunConfig) -> None:
        super().__init__(dut, run)
        self.cores = [self]
        self.scoreboard = Scoreboard(self.MODEL(subaddress=run.core.subaddress))
        self.ports = PortMonitor(dut.sampled_ports, {**self.MODEL.INPUTS, **self.MODEL.OUTPUTS})
        self.ports.add_callback(self.scoreboard.judge)

    @property
    def outputs(self) -> dict[str, int | None]:
        return {name: self.ports.levels[name] for name in self.MODEL.OUTPUTS}

    async def settle(self) -> None:
        await wait(T_SETTLE.high + NS)

    @contextmanager
    def expect_stable(self, *names: str) -> Iterator[None]:
        """The named outputs, or all of them, must not move inside this block."""
        watched, moves = set(names or self.MODEL.OUTPUTS), list[str]()

        def watch(event: PortEvent) -> None:
            if not moves and (moved := watched.intersection(event.changes)):
                moves.append(f"{min(moved)} had moved at {format_time(event.time)}; it should hold still")

        self.ports.add_callback(watch)
        yield
        self.ports._callbacks.remove(watch)
        assert not moves, moves[0]

    still = expect_stable  # its name in release 0.1

    def check_overdue(self) -> None:
        self.scoreboard.check_overdue()

    async def finish(self) -> None:
        await self.settle()
        assert self.scoreboard.events, "the monitor saw no port"
        self.check_overdue()


class ClockedBench(CoreBench):
    """A core with `clk`, `timebase`, `rst_n` and `lp_n`. It powers up in reset."""

    def __init__(self, dut: Any, run: RunConfig) -> None:
        super().__init__(dut, run)
        self.rst_n = Pin(dut.rst_n)
        self.lp_n = Pin(dut.lp_n)

    async def reset(self) -> None:
        self.rst_n.set(0)
        await wait(RESET_PULSE)
        self.rst_n.set(1)
        await self.settle()

    async def pulse_many_times(self, *pins: Pin) -> None:
        """Pulse each pin many times, and let the core come to rest after every edge."""
        for pin in pins:
            for _ in range(20):
                await wait(self.rng.randrange(3 * US, 5 * US))
                pin.toggle()
        await self.settle()

    def clk_phases(self, count: int = 5) -> list[int]:
        """Offsets from a clk edge, from just after it, the slowest case, to just before the next."""
        span = self.clocking.clk_period - GRID
        return [span * step // (count - 1) for step in range(count)]

    def timebase_phases(self) -> list[int]:
        """Offsets just either side of both timebase edges, which give a timer's least and greatest."""
        period = self.clocking.timebase_period
        margin = min(300 * NS, period // 8)
        return [margin, period // 2 - margin, period // 2 + margin, period - margin]

    async def at_clk_phase(self, offset: int) -> None:
        clocking = self.clocking
        await wait((clocking.clk_phase + offset - now()) % clocking.clk_period or clocking.clk_period)

    async def at_timebase_phase(self, offset: int) -> None:
        clocking = self.clocking
        period = clocking.timebase_period
        await wait((clocking.timebase_phase + offset - now()) % period or period)


def bench_for(chip: str) -> type[CoreBench]:
    bench: type[CoreBench] = importlib.import_module(f"sn75dp.tb.benches.{chip}").BENCH
    return bench
