"""The SN75DP122A, a 1:2 switch: port selection, the DDC repeater and the ID ROM."""

from typing import ClassVar

from sn75dp.models._repeater import Repeater
from sn75dp.models._selection import Selection
from sn75dp.models._tracker import Tracker
from sn75dp.models.judge import Model, Violation
from sn75dp.models.limits import T_SETTLE

_CONTROL_INPUTS = ("rst_n", "lp_n", "priority_tmds", "i2c_en", "dp_hpd_sink", "tmds_hpd_sink", "cad_sink")
_CONTROL_OUTPUTS = ("hpd", "hpd_oe", "cad", "cad_oe", "dp_en", "tmds_en", "aux_ddc")
_DDC = frozenset(Repeater.PORTS)


class Sn75dp122a(Model):
    INPUTS: ClassVar[dict[str, int]] = dict.fromkeys(_CONTROL_INPUTS + Repeater.PORTS[:4], 1)
    OUTPUTS: ClassVar[dict[str, int]] = dict.fromkeys(_CONTROL_OUTPUTS + Repeater.PORTS[4:], 1)
    RULES = tuple(
        f"{group}-{number}"
        for group, count in (("CORE", 6), ("SEL", 10), ("CAD", 2), ("DDC", 4), ("ROM", 10))
        for number in range(1, count + 1)
    )
    PHASES = (
        "reset",
        "idle",
        "dp",
        "tmds",
        "dp_low",
        "tmds_low",
        "handover_from_dp",
        "handover_from_tmds",
        "low_power",
    )
    _OUTPUT_ENABLES: ClassVar[dict[str, str]] = {"hpd": "hpd_oe", "cad": "cad_oe"}
    _EXCLUSIVE = ("dp_en", "tmds_en")

    @property
    def phase(self) -> str:
        return self._selection.phase if self._trace.levels else "reset"

    def _start(self, time: int) -> None:
        self._selection = Tracker(Selection(), self._trace, time)
        self._repeater = None
        self._held: Violation | None = None
        if self._trace.levels.keys() >= {*_DDC, "tmds_en", "i2c_en"}:
            self._repeater = Repeater(self._trace, self._ddc_fault, self._subaddress, time)

    def _judge(self, time: int, moved: list[str]) -> None:
        repeater = self._repeater
        if not _DDC.issuperset(moved):
            self._check_instant(time, moved)
            self._selection.step(time, moved)
            if repeater and repeater.switch(time):
                self._held = None
            moved = [port for port in moved if port in _DDC]
        if repeater:
            levels = self._trace.levels
            for port in moved:
                for handler in repeater.handlers[port]:
                    handler(time, levels[port])

    def _expire(self, time: int) -> None:
        if self._repeater:
            self._repeater.expire(time)
        if self._held:
            deadline = self._held.time + T_SETTLE.high + self._trace.slack
            if time > deadline:
                self._selection.expire(deadline)
                raise self._held
            self._trace.expect(deadline)
        self._selection.expire(time)

    def _ddc_fault(self, fault: Violation) -> None:
        """Outputs may be skewed, so the repeater may switch just before tmds_en does."""
        if self._held or self._reset_began is not None:  # in reset, CORE-2 alone applies
            return
        if not self._selection.restless(fault.time):
            raise fault
        self._held = fault
        self._trace.expect(fault.time)
