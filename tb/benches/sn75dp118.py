"""The SN75DP118's bench."""

from sn75dp.models import Sn75dp118
from sn75dp.tb.bench import expect
from sn75dp.tb.benches._core import ClockedBench


class RepeaterBench(ClockedBench):
    MODEL = Sn75dp118

    def _connect(self) -> None:
        super()._connect()
        self.sink, self.cad_in, self.cad_inv = map(self._pin, ("hpd_in", "cad_in", "cad_inv"))
        self.hpd, self.hpd_oe = self.probe("hpd_out"), self.probe("hpd_oe")
        self.cad, self.link = self.probe("cad_out"), self.probe("link_en")

    async def boot(self, plugged: bool = True, low_power: bool = False) -> None:
        self.rst_n.prefer(0)
        self.sink.set(plugged and self.rst_n.movable)
        self.lp_n.set(not low_power)
        await self.reset()
        if not self.rst_n.movable:  # we cannot tell when its own reset ends, so the plug comes after it
            self.sink.set(plugged)
            await self.settle()

    async def expect_active(self, active: bool) -> None:
        await self.settle()
        sign = "link_en" if self.has("link_en") else "hpd_oe"
        expect(sign, self.outputs[sign], int(active))


BENCH = RepeaterBench
