"""One chip at one corner, by its pins. The golden model watches the core inside."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

import cocotb
from cocotb.triggers import First, Timer

from sn75dp.models.electrical.delays import DELAYS
from sn75dp.models.limits import NS, Window, format_time, widen
from sn75dp.tb._config import RunConfig
from sn75dp.tb.bench import expect
from sn75dp.tb.benches._core import CoreBench
from sn75dp.tb.simtime import now, wait

from .codes import prbs7
from .lanes import Burst, LaneDelays, Pair, judge
from .wave import Edge, Wave, check_silent, edge_delays

DISPLAYPORT_RATES = (1.62, 2.7)  # Gb/s
CLK_PHASES = range(0, 21 * NS, NS)  # a whole period of the chip's own clock

Port = Sequence[tuple[str, str]]  # the p and n pin that each input lane should reach


class Rig(CoreBench):
    CHIP: ClassVar[str]
    LANE_OUTPUTS: ClassVar[Port]

    def __init__(self, board: Any, run: RunConfig, corner: str) -> None:
        super().__init__(board, run)
        self.corner = corner
        self.delays: dict[str, tuple[int, int]] = {}  # least and greatest

    def set(self, **levels: int | str) -> None:
        for name, level in levels.items():
            self.dut[name].value = level

    async def apply(self, **levels: int | str) -> None:
        self.set(**levels)
        await self.settle()

    def expect(self, **levels: int | str) -> None:
        for name, level in levels.items():
            expect(f"{name} at the {self.corner} corner", str(self.dut[name].value), str(level))

    async def reaches(self, pin: str, level: int | str, within: Window) -> None:
        """Wait for a timer to move `pin`."""
        await First(self.dut[pin].value_change, wait(within.high))
        self.expect(**{pin: level})
        await self.settle()

    @contextmanager
    def record(self, *pins: str) -> Iterator[dict[str, Wave]]:
        """The waves of `pins`, such as `HPD` or `ML_IN_p[2]`, growing until the block ends."""
        waves: dict[str, Wave] = {}
        tasks = []
        for name in dict.fromkeys(pin.partition("[")[0] for pin in pins):
            levels = str(self.dut[name].value)[::-1]
            names = [f"{name}[{bit}]" for bit in range(len(levels))] if len(levels) > 1 else [name]
            waves.update({pin: Wave(pin, level, []) for pin, level in zip(names, levels, strict=True)})
            tasks.append(cocotb.start_soon(_follow(self.dut[name], [waves[pin] for pin in names])))
        yield waves
        for task in tasks:
            task.cancel()

    def measure(self, name: str, delays: Iterable[int]) -> None:
        """Hold `delays` against the datasheet's row `name`, and keep their extremes."""
        window, seen = DELAYS[self.CHIP][name].window, list(delays)
        assert seen, f"no edge to measure {name} on"
        seen += self.delays.get(name, ())
        self.delays[name] = min(seen), max(seen)
        widen(self.measured, window._replace(name=f"{name}, at the pins"), *seen)
        for delay in self.delays[name]:
            assert window.low <= delay <= window.high, (
                f"measured {format_time(delay)} at the {self.corner} corner; {window}"
            )

    async def sweep(self, cause: str, effect: str, hold: int, *, rise: str, fall: str) -> None:
        """Pulse `cause` at every phase of the chip's clock. `effect` must repeat it, in the named rows."""
        with self.record(cause, effect) as waves:
            level = int(waves[cause].first)
            for _ in CLK_PHASES:
                self.set(**{cause: 1 - level})
                await wait(hold)
                self.set(**{cause: level})
                await wait(hold + NS)
            await self.settle()
        delays = edge_delays(waves[cause], waves[effect])
        self.measure(rise, (delay for level, delay in delays if level == "1"))
        self.measure(fall, (delay for level, delay in delays if level == "0"))

    async def wake(self, cause: str, hpd: str) -> None:
        """Measure tZ(HPD) at every phase of the chip's clock. Low power makes it idle without a timer."""
        for phase in CLK_PHASES:
            self.set(LP_n=0, **{cause: 0})
            await wait(200 * NS)
            self.set(LP_n=1)
            await wait(200 * NS + phase)
            with self.record(hpd) as waves:
                plugged = now()
                self.set(**{cause: 1})
                await wait(200 * NS)
            expect(f"{hpd} on waking", waves[hpd].levels, "Z1")
            self.measure("tZ(HPD)", [waves[hpd].edges[0].time - plugged])

    async def send(self, lanes: Sequence[str], gbps: float, port: Port) -> LaneDelays:
        """Send a string of bits on each lane. `port` must carry them, and every other lane must float."""
        bits = [f"1{lane}0" for lane in lanes]
        starts = [round(index * 1000 / gbps) for index in range(len(bits[0]) + 1)]
        inputs = [(f"ML_IN_p[{lane}]", f"ML_IN_n[{lane}]") for lane in range(len(lanes))]
        with self.record(*(pin for pair in (*inputs, *self.LANE_OUTPUTS) for pin in pair)) as waves:
            for index, column in enumerate(zip(*bits, strict=True)):
                word = int("".join(reversed(column)), 2)
                self.set(ML_IN_p=word, ML_IN_n=word ^ (1 << len(lanes)) - 1)
                await Timer(starts[index + 1] - starts[index], "ps")
            await wait(10 * NS)
        check_silent(*(waves[pin] for pair in self.LANE_OUTPUTS if pair not in port for pin in pair))
        sent, received = ([Pair(waves[p], waves[n]) for p, n in pairs] for pairs in (inputs, port))
        return judge(Burst(bits, [start + round(500 / gbps) for start in starts[:-1]], sent), received)

    async def send_prbs7(self, port: Port) -> None:
        """A period at each DisplayPort rate, from another state on each lane. No port: all must float."""
        for gbps in DISPLAYPORT_RATES:
            states = self.rng.sample(range(1, 128), len(self.dut.ML_IN_p))
            timing = await self.send([prbs7(state) for state in states], gbps, port)
            if port:
                self.measure("DisplayPort tPD", timing.rises + timing.falls)
                self.measure("DisplayPort intra-pair skew", timing.intra_pair_skews)
            if len(port) > 1:
                self.measure("DisplayPort inter-pair skew", timing.inter_pair_skews)


async def _follow(signal: Any, waves: Sequence[Wave]) -> None:
    before = "".join(wave.first for wave in waves)
    while True:
        levels = str(signal.value)[::-1]
        for wave, old, new in zip(waves, before, levels, strict=True):
            if new != old:
                wave.edges.append(Edge(now(), new))
        before = levels
        await signal.value_change
