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
_ROM_PORTS = {"src_scl_i", "src_sda_i", "src_sda_oe"}
_ONE_PORT = [("dp_hpd_sink", "tmds_hpd_sink"), _CONTROL_OUTPUTS]
_BOTH_PORTS = [("dp_hpd_sink",), ("tmds_hpd_sink",), _CONTROL_OUTPUTS]
_ROM = [("src_sda_oe",)]
_REPEATER = [(port,) for port in Repeater.PORTS]


def _shows_ddc(ports: set[str]) -> bool:
    """Whether these ports show all that moves `src_sda_oe`: they are a lone ROM's, or include the rest."""
    if not ports >= _ROM_PORTS:
        return False
    if ports.isdisjoint({*_CONTROL_OUTPUTS, "snk_scl_oe", "snk_sda_oe"}):
        return True
    enable_known = "tmds_en" in ports or ports.isdisjoint(_CONTROL_OUTPUTS)
    return enable_known and ports >= {"i2c_en", "snk_scl_i", "snk_sda_i"}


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

    _NEEDS: ClassVar = {
        **dict.fromkeys(("CORE-5", "SEL-1", "SEL-2", "SEL-3", "SEL-4"), _ONE_PORT),
        **dict.fromkeys(("SEL-5", "SEL-6", "SEL-7", "SEL-8"), _BOTH_PORTS),
        "SEL-9": [("priority_tmds",), *_BOTH_PORTS],
        "SEL-10": [("lp_n",), _CONTROL_OUTPUTS],
        "CAD-1": [("cad_sink",), ("cad",)],
        "CAD-2": [("cad_sink",), ("aux_ddc",)],
        **dict.fromkeys(("DDC-1", "DDC-2", "DDC-3"), _REPEATER),
        "DDC-4": [("tmds_en",), *_ROM],
        **{f"ROM-{number}": _ROM for number in range(1, 11)},
        "ROM-9": [("tmds_en", "i2c_en"), *_ROM],
        **{f"PAD-{number}": _REPEATER for number in range(1, 7)},
    }

    @classmethod
    def rules(cls, plain_pads: bool = False) -> tuple[str, ...]:
        if not plain_pads:
            return cls.RULES
        kept = (rule for rule in cls.RULES if rule not in ("DDC-1", "DDC-2", "DDC-3"))
        return (*kept, *(f"PAD-{number}" for number in range(1, 7)))

    def _judged(self, ports: set[str]) -> set[str]:
        return super()._judged(ports if _shows_ddc(ports) else ports - _DDC)

    @property
    def phase(self) -> str:
        return self._selection.phase if self._trace.levels else "reset"

    def _start(self, time: int) -> None:
        self._selection = Tracker(Selection(), self._trace, time)
        self._repeater = None
        self._held: Violation | None = None
        if "ROM-1" in self.judged and not (self._plain_pads and "PAD-1" in self.judged):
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
                for handler in repeater.handlers.get(port, ()):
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
