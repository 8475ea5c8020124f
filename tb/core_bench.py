"""The bench of any core: a monitor on its ports, and the scoreboard, always on."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from sn75dp.models import Model
from sn75dp.models.limits import NS, RESET_PULSE, T_SETTLE, US, format_time
from sn75dp.tb.bench import Bench
from sn75dp.tb.coverage.groups import Collector, Monitor, View
from sn75dp.tb.drivers import Pin
from sn75dp.tb.monitors import PortEvent, PortMonitor
from sn75dp.tb.plan import Facts, Plan
from sn75dp.tb.scoreboard import Scoreboard
from sn75dp.tb.simtime import GRID, now, wait


class CoreBench(Bench):
    MODEL: ClassVar[type[Model]]
    COVERAGE: ClassVar[tuple[Monitor, ...]] = ()
    WIRING: ClassVar[Path | None] = None  # Verilog for the harness; it drives the inputs named below
    WIRED_INPUTS: ClassVar[tuple[str, ...]] = ()

    def __init__(self, dut: Any, plan: Plan) -> None:
        super().__init__(dut, plan)
        self.scoreboard = Scoreboard(self.MODEL(subaddress=plan.config.subaddress), plan.trace)
        self.ports = PortMonitor(dut.sampled_ports, {**self.MODEL.INPUTS, **self.MODEL.OUTPUTS})
        self._coverage = None
        if plan.coverage and Collector.installed():
            self._coverage = Collector([group for monitor in self.COVERAGE for group in monitor.groups])
            view = View(self.scoreboard.model, self.ports.levels, plan.clocking, self._coverage.sample)
            for monitor in self.COVERAGE:
                self.ports.add_callback(monitor.watch(view))
        self.ports.add_callback(self.scoreboard.judge)

    @property
    def outputs(self) -> dict[str, int | None]:
        return {name: self.ports.levels[name] for name in self.MODEL.OUTPUTS}

    async def settle(self) -> None:
        await wait(T_SETTLE.high + NS)

    @contextmanager
    def still(self, *names: str) -> Iterator[None]:
        """The named outputs, or all of them, must not move inside this block."""
        watched, moves = set(names or self.MODEL.OUTPUTS), list[str]()

        def watch(event: PortEvent) -> None:
            if not moves and (moved := watched.intersection(event.changes)):
                moves.append(f"{min(moved)} had moved at {format_time(event.time)}; it should hold still")

        self.ports.add_callback(watch)
        yield
        self.ports._callbacks.remove(watch)
        assert not moves, moves[0]

    def check_overdue(self) -> None:
        self.scoreboard.check_overdue()

    async def finish(self) -> None:
        await self.settle()
        assert self.scoreboard.events, "the monitor saw no port"
        self.check_overdue()

    def close(self) -> Facts:
        self.scoreboard.close(self.facts)
        if self._coverage:
            self.facts.bins = self._coverage.hits()
        return self.facts


class ClockedBench(CoreBench):
    """A core with `clk`, `timebase`, `rst_n` and `lp_n`. It powers up in reset."""

    def __init__(self, dut: Any, plan: Plan) -> None:
        super().__init__(dut, plan)
        self.rst_n = Pin(dut.rst_n)
        self.lp_n = Pin(dut.lp_n)

    async def reset(self) -> None:
        self.rst_n.set(0)
        await wait(RESET_PULSE)
        self.rst_n.set(1)
        await self.settle()

    async def rouse(self, *pins: Pin) -> None:
        """Pulse each pin many times, and let the core come to rest after every edge."""
        for pin in pins:
            for _ in range(20):
                await wait(self.rng.randrange(3 * US, 5 * US))
                pin.toggle()
        await self.settle()

    def clk_phases(self, count: int = 5) -> list[int]:
        """Offsets from a clk edge, from just after it, the slowest case, to just before the next."""
        span = self.plan.clocking.clk_period - GRID
        return [span * step // (count - 1) for step in range(count)]

    def timebase_phases(self) -> list[int]:
        """Offsets just either side of both timebase edges, which give a timer's least and greatest."""
        period = self.plan.clocking.timebase_period
        margin = min(300 * NS, period // 8)
        return [margin, period // 2 - margin, period // 2 + margin, period - margin]

    async def at_clk_phase(self, offset: int) -> None:
        clocking = self.plan.clocking
        await wait((clocking.clk_phase + offset - now()) % clocking.clk_period or clocking.clk_period)

    async def at_timebase_phase(self, offset: int) -> None:
        clocking = self.plan.clocking
        period = clocking.timebase_period
        await wait((clocking.timebase_phase + offset - now()) % period or period)
