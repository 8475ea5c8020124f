"""The SN75DP118's bench."""

from typing import Any

from sn75dp.models import Sn75dp118
from sn75dp.tb._config import RunConfig
from sn75dp.tb._drivers import HpdPin, Pin
from sn75dp.tb._ports import Probe
from sn75dp.tb.bench import expect
from sn75dp.tb.benches._core import ClockedBench


class RepeaterBench(ClockedBench):
    MODEL = Sn75dp118

    def __init__(self, dut: Any, run: RunConfig) -> None:
        super().__init__(dut, run)
        self.sink, self.cad_in, self.cad_inv = HpdPin(dut.hpd_in), Pin(dut.cad_in), Pin(dut.cad_inv)
        self.hpd, self.hpd_oe = Probe(self.ports, "hpd_out"), Probe(self.ports, "hpd_oe")
        self.cad, self.link = Probe(self.ports, "cad_out"), Probe(self.ports, "link_en")

    async def boot(self, plugged: bool = True, low_power: bool = False) -> None:
        self.rst_n.set(0)
        self.sink.set(plugged)
        self.lp_n.set(not low_power)
        await self.reset()

    async def expect_active(self, active: bool) -> None:
        await self.settle()
        expect("link_en", self.link.level, int(active))


BENCH = RepeaterBench
