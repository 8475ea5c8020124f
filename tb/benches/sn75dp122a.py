"""The SN75DP122A's bench."""

from enum import IntEnum
from functools import cached_property

from sn75dp.models import Sn75dp122a
from sn75dp.models._pads_limits import T_BUS_FREED
from sn75dp.models.limits import T1, T2, US
from sn75dp.models.rom import ADDRESS, AdaptorRom
from sn75dp.tb._config import Inapplicable
from sn75dp.tb._edid_sink import EdidSink
from sn75dp.tb._i2c_bus import I2cBus
from sn75dp.tb.bench import expect
from sn75dp.tb.benches._core import ClockedBench
from sn75dp.tb.benches._host import Host
from sn75dp.tb.edid import build_edid
from sn75dp.tb.simtime import now, wait


class Port(IntEnum):
    """The value is the level of `priority_tmds` that favours the port."""

    DP = 0
    TMDS = 1

    def __str__(self) -> str:
        return self.name

    @property
    def other(self) -> "Port":
        return Port(1 - self)


DP, TMDS = Port
_LINES = ("scl", "sda")


class SwitchBench(ClockedBench):
    MODEL = Sn75dp122a
    STATES = ("idle", "alone", "outranked", "preferred", "low", "low beside", "handover", "low power")

    def _connect(self) -> None:
        super()._connect()
        self.dp, self.tmds = self._pin("dp_hpd_sink"), self._pin("tmds_hpd_sink")
        self.sink = {DP: self.dp, TMDS: self.tmds}
        self.priority, self.cad_sink, self.i2c_en = map(self._pin, ("priority_tmds", "cad_sink", "i2c_en"))
        self.hpd, self.hpd_oe, self.cad = map(self.probe, ("hpd", "hpd_oe", "cad"))
        self.sees_own_pull = self._on_plain_pads = self.config.plain_pads or self.binding.sees_own_pull
        self.source_bus = self._bus("src", "host", self.sees_own_pull)
        self.sink_bus = self._bus("snk", "monitor", sees_own_pull=True)
        if self._signals is None:
            self._preset(self.dut.sees_own_pull, self.sees_own_pull)

    def _bus(self, side: str, device: str, sees_own_pull: bool) -> I2cBus | None:
        if self._signals is None:
            scl, sda = f"{side}_scl", f"{side}_sda"
            return I2cBus(self.dut, scl=scl, sda=sda, scl_out=f"{device}_scl", sda_out=f"{device}_sda")
        pads = {end: self._signals.get(f"{side}_{end}") for end in ("scl_i", "scl_oe", "sda_i", "sda_oe")}
        names = {end: pad.handle._name for end, pad in pads.items() if pad and not pad.inverted}
        return I2cBus(self.dut, sees_own_pull=sees_own_pull, **names) if len(names) == len(pads) else None

    @cached_property
    def host(self) -> Host:
        if self.source_bus is None:
            raise Inapplicable("they need the source side's four DDC ports")
        return Host(self.source_bus, self.rng)

    @property
    def has_rom(self) -> bool:
        return self.has("src_sda_oe") and bool(self.i2c_en.movable or self.i2c_en.level)

    @property
    def has_repeater(self) -> bool:
        return self.has("snk_scl_oe", "snk_sda_oe")

    async def boot(self, *plugged: Port, priority: Port | None = None, low_power: bool = False) -> None:
        """Set every control pin, then reset. DisplayPort has the priority unless the test gives it."""
        self.rst_n.prefer(0)
        if self.rst_n.movable:
            for port, pin in self.sink.items():
                pin.set(port in plugged)
        if (priority is None and plugged == (TMDS,)) or not self.has("priority_tmds"):
            self.priority.prefer(priority or DP)  # a test of DDC runs on a core whose priority is tied
        else:
            self.priority.set(priority or DP)
        self.lp_n.set(not low_power)
        self.i2c_en.prefer(1)
        await self.reset()
        if not self.rst_n.movable:  # we cannot tell when its own reset ends, so the plugs come after it
            for port in (Port(self.priority.level), Port(self.priority.level).other):
                self.sink[port].set(port in plugged)
                await self.settle()
        await self.settle()  # the ROM may lag tmds_en

    @property
    def states(self) -> list[str]:
        """Those of STATES that this core has."""
        return [state for state in self.STATES if state != "low power" or self.lp_n.movable]

    async def enter(self, state: str, port: Port) -> None:
        """Reset, then bring `port` to one of STATES. An outranked port lacks priority, but is alone."""
        plugged = {"idle": [], "preferred": [*Port], "low beside": [*Port]}.get(state, [port])
        priority = port.other if state in ("outranked", "handover") else port
        await self.boot(*plugged, priority=priority, low_power=state == "low power")
        if state in ("low", "low beside"):
            self.sink[port].unplug()
        elif state == "handover":
            self.sink[port.other].plug()
        await self.settle()

    async def begin_handover(self, to: Port) -> None:
        await self.enter("handover", to.other)

    async def learn_t2(self) -> int:
        """This core's T2, this time."""
        await self.boot(DP)
        self.dp.unplug()
        started = now()
        return await self.hpd_oe.falls(within=T2) - started

    async def come_to_rest(self) -> None:
        """Outwait every timer that may be running. The winner must then be selected."""
        await wait(T1.high + US)
        if self.hpd_oe.level and not self.hpd.level:
            await wait(T2.high)
        plugged = [port for port, pin in self.sink.items() if pin.level]
        winner = Port(self.priority.level) if len(plugged) == 2 else next(iter(plugged), None)
        await self.expect_link(winner if self.lp_n.level else None)

    async def turn_tmds_off(self, cause: str) -> None:
        """From TMDS selected without priority, by "low power", "reset", "unplug" or "handover"."""
        pins = {"low power": self.lp_n, "reset": self.rst_n, "unplug": self.tmds, "handover": self.dp}
        if cause == "handover":
            self.priority.set(DP)
        pins[cause].toggle()
        if self.has("tmds_en"):
            await self.probe("tmds_en").falls(within=T2)
        elif cause in ("unplug", "handover"):
            await wait(T2.high)
        await self.settle()

    @property
    def link(self) -> Port | None:
        return DP if self.probe("dp_en").level else TMDS if self.probe("tmds_en").level else None

    async def expect_link(self, port: Port | None) -> None:
        await self.settle()
        if self.has("dp_en", "tmds_en"):  # without them the golden model still judges HPD and CAD
            expect("the enabled link", self.link, port)

    async def expect_idle(self) -> None:
        await self.settle()
        expect("the outputs at 1", [name for name, level in self.outputs.items() if level], [])

    async def use_plain_pads(self, plain: bool = True) -> None:
        """Tie the sink side high, and let the source pads see their own pull. The bus must be idle.

        An `inout` pad cannot be tied, so a core with those on the sink's side stays wired as it is.
        """
        plain &= not self.binding.sink_on_pads
        self.sees_own_pull = plain or self._on_plain_pads
        self.dut.sees_own_pull.value, self.dut.sink_tied_high.value = self.sees_own_pull, plain
        await self.settle()

    def attach_edid_sink(self, blocks: int = 1) -> EdidSink:
        """A display on the TMDS port, with a random EDID."""
        if self.sink_bus is None or not self.has_repeater:
            raise Inapplicable("they need the DDC repeater, which the core lacks")
        return EdidSink(self.sink_bus, build_edid(self.rng, blocks))

    attach_monitor = attach_edid_sink  # its name in release 0.1

    async def expect_id(self, count: int = 2, offset: int = 0) -> None:
        """Read the ROM as a driver does, and compare with the reference."""
        if not self.has_rom:
            raise Inapplicable("they need the ID ROM, which the core lacks")
        reference = AdaptorRom(self.config.subaddress)
        reference.write(bytes([offset]))
        seen = await self.host.read_at(ADDRESS, offset, count)
        expect(f"the ROM's answer from offset {offset:#04x}", seen, reference.read(count))

    async def finish(self) -> None:
        await self._let_the_repeater_finish()
        await super().finish()

    async def _let_the_repeater_finish(self) -> None:
        """On plain pads the sink's side runs behind the source's (PAD-5)."""
        if self.config.plain_pads:
            await wait(T_BUS_FREED.high)

    async def expect_free_bus(self) -> None:
        await self._let_the_repeater_finish()
        await self.settle()
        buses = {"src": self.source_bus, "snk": self.sink_bus}
        if self.config.plain_pads and self.host.in_transfer and self.ports.levels["tmds_en"]:
            del buses["snk"]  # the core is the master there, and waits for the host's next bit
        lines = {
            f"{side}_{line}": getattr(bus, f"{line}_line")
            for side, bus in buses.items()
            if bus
            for line in _LINES
        }
        expect("the wires held low", [name for name, line in lines.items() if not line.level], [])


BENCH = SwitchBench
