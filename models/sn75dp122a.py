"""The SN75DP122A, a 1:2 switch: port selection, the DDC repeater and the ID ROM."""

from typing import ClassVar

from sn75dp.models._core_rules import Forbidden, driven_by
from sn75dp.models._ddc import DDC_INPUTS, DDC_OUTPUTS
from sn75dp.models._pads import PadsRepeater
from sn75dp.models._repeater import Repeater
from sn75dp.models._selection import Selection
from sn75dp.models._tracker import Tracker
from sn75dp.models._waveform import Checker
from sn75dp.models.judge import Model

_SELECTION = Selection()
_CONTROL_INPUTS = ("rst_n", "lp_n", "priority_tmds", "i2c_en", "dp_hpd_sink", "tmds_hpd_sink", "cad_sink")
_CONTROL_OUTPUTS = ("hpd", "hpd_oe", "cad", "cad_oe", "dp_en", "tmds_en", "aux_ddc")
_DDC = frozenset(DDC_INPUTS + DDC_OUTPUTS)
_ROM_PORTS = {"src_scl_i", "src_sda_i", "src_sda_oe"}
_ONE_PORT = [("dp_hpd_sink", "tmds_hpd_sink"), _CONTROL_OUTPUTS]
_BOTH_PORTS = [("dp_hpd_sink",), ("tmds_hpd_sink",), _CONTROL_OUTPUTS]
_ROM: list[tuple[str, ...]] = [("src_sda_oe",)]
_REPEATER: list[tuple[str, ...]] = [(port,) for port in _DDC]


def _shows_ddc(ports: set[str]) -> bool:
    """Whether these ports show all that moves `src_sda_oe`: they are a lone ROM's, or include the rest."""
    if not ports >= _ROM_PORTS:
        return False
    if ports.isdisjoint({*_CONTROL_OUTPUTS, "snk_scl_oe", "snk_sda_oe"}):
        return True
    enable_known = "tmds_en" in ports or ports.isdisjoint(_CONTROL_OUTPUTS)
    return enable_known and ports >= {"i2c_en", "snk_scl_i", "snk_sda_i"}


class Sn75dp122a(Model):
    INPUTS: ClassVar[dict[str, int]] = dict.fromkeys(_CONTROL_INPUTS + DDC_INPUTS, 1)
    OUTPUTS: ClassVar[dict[str, int]] = dict.fromkeys(_CONTROL_OUTPUTS + DDC_OUTPUTS, 1)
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
    _FORBIDDEN = (
        driven_by("hpd", "hpd_oe"),
        driven_by("cad", "cad_oe"),
        Forbidden("SEL-3", "dp_en", "tmds_en", 1, "they are never 1 together"),
    )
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

    def _start(self, time: int) -> list[Checker]:
        waveform = self._waveform
        self._selection = selection = Tracker(_SELECTION, waveform, time)
        if "PAD-1" in self.judged:
            return [selection, PadsRepeater(waveform, time, self._subaddress)]
        if "ROM-1" in self.judged:
            return [selection, Repeater(waveform, time, self._subaddress, selection.may_be_switching)]
        return [selection]

    def _phase(self) -> str:
        return self._selection.phase
