"""The SN75DP122A's bench."""

from enum import IntEnum
from typing import Any

from sn75dp.models import Sn75dp122a
from sn75dp.models.limits import T1, T2, US
from sn75dp.models.rom import ADDRESS, AdaptorRom
from sn75dp.tb._config import RunConfig
from sn75dp.tb._drivers import HpdPin, Pin
from sn75dp.tb._ports import Probe
from sn75dp.tb.bench import expect
from sn75dp.tb.benches._core import ClockedBench
from sn75dp.tb.ddc_monitor import DdcMonitor
from sn75dp.tb.edid import build_edid
from sn75dp.tb.i2c_master import I2cMaster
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


class SwitchBench(ClockedBench):
    MODEL = Sn75dp122a
    STATES = ("idle", "alone", "outranked", "preferred", "low", "low beside", "handover", "low power")

    def __init__(self, dut: Any, run: RunConfig) -> None:
        super().__init__(dut, run)
        self.dp, self.tmds = HpdPin(dut.dp_hpd_sink), HpdPin(dut.tmds_hpd_sink)
        self.sink = {DP: self.dp, TMDS: self.tmds}
        self.priority, self.cad_sink, self.i2c_en = Pin(dut.priority_tmds), Pin(dut.cad_sink), Pin(dut.i2c_en)
        self.hpd, self.hpd_oe, self.cad = (Probe(self.ports, name) for name in ("hpd", "hpd_oe", "cad"))
        self.host = I2cMaster(dut.host_scl, dut.host_sda, dut.src_scl, dut.src_sda, self.rng)

    async def boot(self, *plugged: Port, priority: Port = DP, low_power: bool = False) -> None:
        """Set every control pin, then reset."""
        self.rst_n.set(0)
        for port, pin in self.sink.items():
            pin.set(port in plugged)
        self.priority.set(priority)
        self.lp_n.set(not low_power)
        self.i2c_en.set(1)
        await self.reset()
        await self.settle()  # the ROM may lag tmds_en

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
        pins[cause].toggle()
        await Probe(self.ports, "tmds_en").falls(within=T2)
        await self.settle()

    @property
    def link(self) -> Port | None:
        levels = self.ports.levels
        return DP if levels["dp_en"] else TMDS if levels["tmds_en"] else None

    async def expect_link(self, port: Port | None) -> None:
        await self.settle()
        expect("the enabled link", self.link, port)

    async def expect_idle(self) -> None:
        await self.settle()
        expect("the outputs at 1", [name for name, level in self.outputs.items() if level], [])

    async def use_plain_pads(self, plain: bool = True) -> None:
        """Tie the sink side high, and let the source pads see their own pull. The bus must be idle."""
        self.dut.plain_pads.value = plain
        await self.settle()

    def attach_edid_sink(self, blocks: int = 1) -> DdcMonitor:
        dut = self.dut
        edid = build_edid(self.rng, blocks)
        return DdcMonitor(dut.monitor_scl, dut.monitor_sda, dut.snk_scl, dut.snk_sda, edid)

    attach_monitor = attach_edid_sink  # its name in release 0.1

    async def expect_id(self, count: int = 2, offset: int = 0) -> None:
        """Read the ROM as a driver does, and compare with the reference."""
        reference = AdaptorRom(self.config.subaddress)
        reference.write(bytes([offset]))
        seen = await self.host.read_at(ADDRESS, offset, count)
        expect(f"the ROM's answer from offset {offset:#04x}", seen, reference.read(count))

    async def expect_free_bus(self) -> None:
        await self.settle()
        wires = ("src_scl", "src_sda", "snk_scl", "snk_sda")
        expect("the wires held low", [wire for wire in wires if not getattr(self.dut, wire).value], [])


BENCH = SwitchBench
