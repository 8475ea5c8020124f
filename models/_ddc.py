"""What the checkers of both kinds of DDC repeater share."""

from collections.abc import Mapping

from sn75dp.models._waveform import NEVER
from sn75dp.models.limits import I2C_SPIKE

DDC_INPUTS = ("src_scl_i", "src_sda_i", "snk_scl_i", "snk_sda_i")
DDC_OUTPUTS = ("src_scl_oe", "src_sda_oe", "snk_scl_oe", "snk_sda_oe")
ENABLES = frozenset({"rst_n", "tmds_en", "i2c_en"})


def enables(levels: Mapping[str, int]) -> tuple[bool, bool]:
    """Whether the repeater is on, and whether the ROM is. An enable that is not observed is high."""
    on = bool(levels.get("tmds_en", 1) and levels.get("rst_n", 1))
    return on, on and bool(levels.get("i2c_en", 1))


class Ringing:
    """ROM-8: a spike can restart a filter that has yet to pass an edge, and so can each spike close behind.

    While a line rings like that, no rule says which of its levels a core sees.
    """

    def __init__(self, slack: int) -> None:
        self._filter_time = 3 * I2C_SPIKE + slack
        self._last_spike = {True: -NEVER, False: -NEVER}  # that was ringing, on SCL and on SDA
        self.until = -NEVER

    def includes(self, spike: int, on_scl: bool, last_edge: int) -> bool:
        """Takes in a spike, given when it began and when its line last moved. Says whether it is ringing."""
        if spike - max(last_edge, self._last_spike[on_scl]) >= self._filter_time:
            return False
        self._last_spike[on_scl], self.until = spike, max(self.until, spike + self._filter_time)
        return True
