"""The SN75DP119's bench."""

from collections.abc import Sequence

from sn75dp.models import Sn75dp119
from sn75dp.tb.benches._core import CoreBench

LOW, MID, HIGH = LEVELS = (0b00, 0b01, 0b11)
IMPOSSIBLE = 0b10  # no voltage gives this code; it reads as mid


class RedriverBench(CoreBench):
    MODEL = Sn75dp119

    def _connect(self) -> None:
        self.straps = [self._pin(name) for name in self.MODEL.INPUTS]

    async def strap(self, codes: Sequence[int]) -> dict[str, int | None]:
        """Set `en`, `vod_ctl`, `pre_ctl` and `eq_ctl`, and return the settled outputs."""
        for pin, code in zip(self.straps, codes, strict=True):
            pin.set(code)
        await self.settle()
        return self.outputs


BENCH = RedriverBench
