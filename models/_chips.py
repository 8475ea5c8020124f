"""The chips, and the options that a core is made with.

A chip's model says what it is: its ports and rules. Its core, bench, tests and properties are found by name.
"""

import math
from dataclasses import dataclass, fields

from sn75dp.models.judge import Model
from sn75dp.models.sn75dp118 import Sn75dp118
from sn75dp.models.sn75dp119 import Sn75dp119
from sn75dp.models.sn75dp122a import Sn75dp122a

CHIPS: dict[str, type[Model]] = {"sn75dp122a": Sn75dp122a, "sn75dp118": Sn75dp118, "sn75dp119": Sn75dp119}


@dataclass(frozen=True)
class CoreConfig:
    """Each field is also a command-line option."""

    clk_mhz: float = 50
    timebase_hz: float = 1000
    subaddress: bool = False
    one_clock: bool = False
    plain_pads: bool = False

    def flags(self) -> list[str]:
        """The command-line words for the options that differ from their defaults."""
        words = []
        for option in fields(self):
            value = getattr(self, option.name)
            if value != option.default:
                words.append(f"--{option.name.replace('_', '-')}")
                if not isinstance(value, bool):
                    words.append(f"{value:.10g}")
        return words

    @property
    def cycles_after_port(self) -> int:
        """CORE-6: the cycles of `clk` that a core may take to come to rest after a port changes."""
        return math.ceil((1024 if self.plain_pads else 64) * max(self.clk_mhz / 50, 1))

    @property
    def cycles_after_timebase(self) -> int:
        """CORE-6: the same after an edge of `timebase`."""
        return 8
