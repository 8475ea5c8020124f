"""The chips. A new one takes a core, a model with its bench, a folder of tests, and a line here."""

from collections.abc import Callable
from dataclasses import dataclass

from sn75dp._errors import UsageError, suggestion
from sn75dp.rtl.hdl import Block
from sn75dp.rtl.sn75dp118 import sn75dp118
from sn75dp.rtl.sn75dp119 import sn75dp119
from sn75dp.rtl.sn75dp122a import sn75dp122a
from sn75dp.tb.benches.sn75dp118 import RepeaterBench
from sn75dp.tb.benches.sn75dp119 import RedriverBench
from sn75dp.tb.benches.sn75dp122a import SwitchBench
from sn75dp.tb.core_bench import CoreBench


@dataclass(frozen=True)
class Chip:
    core: Callable[..., Block]
    bench: type[CoreBench]


CHIPS = {
    "sn75dp122a": Chip(sn75dp122a, SwitchBench),
    "sn75dp118": Chip(sn75dp118, RepeaterBench),
    "sn75dp119": Chip(sn75dp119, RedriverBench),
}


def chip_name(text: str) -> str:
    if text.lower() not in CHIPS:
        raise UsageError(f"no chip is named {text!r}{suggestion(text, CHIPS)} The chips: {', '.join(CHIPS)}")
    return text.lower()
