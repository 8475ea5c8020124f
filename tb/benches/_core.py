"""The bench of any core: a monitor on its ports, and the scoreboard, always on."""

import importlib
import logging
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import cocotb

from sn75dp.models import Model
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import MS, NS, RESET_PULSE, T_SETTLE, US, format_time
from sn75dp.tb._config import Clocking, Inapplicable, RunConfig
from sn75dp.tb._drivers import Pin
from sn75dp.tb._ports import PortEvent, PortMonitor, Probe, VectorMonitor
from sn75dp.tb._scoreboard import Scoreboard
from sn75dp.tb._signals import PortMap, Signal, bind
from sn75dp.tb._watch import watch_signals
from sn75dp.tb.bench import Bench
from sn75dp.tb.simtime import GRID, now, wait

POWER_ON_RESET = 5 * MS  # what a core with no reset pin gets for its own. It outlasts T1.
_HIGH_IF_ABSENT = ("rst_n", "lp_n", "i2c_en", "tmds_hpd_sink")  # part of a chip is a part that is turned on


class _Outputs(dict[str, int | None]):
    def __missing__(self, name: str) -> int:
        raise Inapplicable(f"they look at {name}, which the core lacks")


class CoreBench(Bench):
    """In a cocotb test of your own, `dut` is the core, and `ports` and `options` are those of `watch`.

    Start the clocks in the same instant. Our own runs pass `run`, and a harness as `dut`.
    """

    MODEL: ClassVar[type[Model]]
    ports: PortMonitor

    def __init__(
        self, dut: Any, run: RunConfig | None = None, *, ports: PortMap | None = None, **options: Any
    ) -> None:
        self._signals: dict[str, Signal] | None = None  # a harness has a register for each input
        if run is None:
            config = CoreConfig(**options)
            self._signals, binding = bind(dut, self.MODEL, ports or {})
            self.ports, self.scoreboard = watch_signals(dut, self.MODEL, config, self._signals, binding)
            run = RunConfig("", random.getrandbits(32), config, Clocking.rising_at(now(), config), 1, binding)
        else:
            log = logging.getLogger("cocotb.sn75dp")
            self.ports = VectorMonitor(dut.sampled_ports, {**self.MODEL.INPUTS, **self.MODEL.OUTPUTS})
            self.scoreboard = Scoreboard(
                self.MODEL, run.core, run.binding, self.ports, log, powering_up=False
            )
        super().__init__(dut, run)
        self.cores = [self]
        self.binding = run.binding
        self.story = self.scoreboard.story
        self._connect()

    def _connect(self) -> None:
        """Make the chip's drivers and probes."""

    def _pin(self, name: str) -> Pin:
        fixed = dict(self.binding.tied).get(name)
        if name in self.binding.absent:
            fixed = int(name in _HIGH_IF_ABSENT)
        if self._signals is not None:
            pin = Pin(name, self._signals.get(name), fixed)
            pin.set(pin.level)
        else:
            pin = Pin(name, Signal(getattr(self.dut, name)), fixed)
            if fixed:
                self._preset(getattr(self.dut, name), fixed)
        return pin

    def _preset(self, register: Any, level: int) -> None:
        """Set a register of the harness, once its own initial value can no longer overwrite ours."""

        async def write() -> None:
            await wait(GRID)
            register.value = int(level)

        cocotb.start_soon(write())

    def probe(self, name: str) -> Probe:
        return Probe(self.ports, name, absent=not self.has(name))

    def has(self, *ports: str) -> bool:
        """False for part of a chip that lacks one of `ports`."""
        return self.binding.absent.isdisjoint(ports)

    def movable(self, *pins: Pin) -> list[Pin]:
        """Those of `pins` that the core has."""
        return [pin for pin in pins if pin.movable]

    @property
    def outputs(self) -> dict[str, int | None]:
        return _Outputs((name, self.ports.levels[name]) for name in self.MODEL.OUTPUTS if self.has(name))

    async def settle(self) -> None:
        await wait(T_SETTLE.high + NS)

    @contextmanager
    def expect_stable(self, *names: str) -> Iterator[None]:
        """The named outputs, or all of them, must not move inside this block. The core must have one."""
        outputs, moves = self.outputs, list[str]()
        present = [name for name in names or outputs if self.has(name)]
        watched = {name: outputs[name] for name in present or names}.keys()

        def watch(event: PortEvent) -> None:
            if not moves and (moved := watched & event.changes.keys()):
                moves.append(f"{min(moved)} had moved at {format_time(event.time)}; it should hold still")

        self.ports.listen(watch)
        yield
        self.ports.unlisten(watch)
        assert not moves, moves[0]

    still = expect_stable  # its name in release 0.1

    def check_overdue(self) -> None:
        self.scoreboard.check_overdue()

    async def finish(self) -> None:
        await self.settle()
        assert self.scoreboard.judging, "the monitor saw no port"
        self.check_overdue()


class ClockedBench(CoreBench):
    """A core with `clk`, `timebase`, `rst_n` and `lp_n`. It powers up in reset."""

    def _connect(self) -> None:
        self.rst_n, self.lp_n = self._pin("rst_n"), self._pin("lp_n")
        self._fresh = True

    async def reset(self) -> None:
        if not (self.rst_n.movable or self._fresh):
            raise Inapplicable("they reset the core, which lacks rst_n")
        self._fresh = False
        self.rst_n.prefer(0)
        await wait(RESET_PULSE if self.rst_n.movable else POWER_ON_RESET)
        self.rst_n.prefer(1)
        await self.settle()

    async def pulse_many_times(self, *pins: Pin) -> None:
        """Pulse each pin many times, and let the core come to rest after every edge."""
        for pin in self.movable(*pins):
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
