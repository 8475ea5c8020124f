"""Each chip's pins, by the datasheet's names, and the ports of its core that they reach.

A board gives out its connector pins in this order, so a new pad goes at the end.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Pad:
    name: str
    kind: Literal["input", "output", "tri-state", "open-drain"]
    port: str  # a tri-state pad's level; for an open-drain pad, what comes before `_i` and `_oe`
    note: str
    enable: str = ""  # the port that turns a tri-state pad on
    width: int = 1
    repeats: tuple[str, ...] = ()  # the pins that reach this one through gates alone

    @property
    def direction(self) -> str:
        return {"input": "input", "open-drain": "inout"}.get(self.kind, "output")

    @property
    def bits(self) -> list[str]:
        return [self.name] if self.width == 1 else [f"{self.name}[{bit}]" for bit in range(self.width)]

    @property
    def core_input(self) -> str | None:
        return {"input": self.port, "open-drain": f"{self.port}_i"}.get(self.kind)

    @property
    def core_outputs(self) -> list[str]:
        return {
            "input": [],
            "output": [self.port],
            "tri-state": [self.port, self.enable],
            "open-drain": [f"{self.port}_oe"],
        }[self.kind]

    @property
    def core_ports(self) -> list[str]:
        return [self.core_input, *self.core_outputs] if self.core_input else self.core_outputs


_THREE_LEVELS = "00 low, 01 mid, 11 high"

PINOUTS = {
    "sn75dp122a": (
        Pad("AUX_I2C_p", "open-drain", "src_scl", "the source's SCL"),
        Pad("AUX_I2C_n", "open-drain", "src_sda", "the source's SDA"),
        Pad("HPD", "tri-state", "hpd", "hot plug, to the source", "hpd_oe"),
        Pad("CAD", "tri-state", "cad", "cable adaptor, to the source", "cad_oe", repeats=("CAD_SINK",)),
        Pad("I2C_SCL", "open-drain", "snk_scl", "the TMDS sink's SCL"),
        Pad("I2C_SDA", "open-drain", "snk_sda", "the TMDS sink's SDA"),
        Pad("TMDS_HPD_SINK", "input", "tmds_hpd_sink", "hot plug, from the TMDS sink"),
        Pad("DP_HPD_SINK", "input", "dp_hpd_sink", "hot plug, from the DisplayPort sink"),
        Pad("CAD_SINK", "input", "cad_sink", "cable adaptor, from the DisplayPort sink"),
        Pad("LP_n", "input", "lp_n", "low: low power"),
        Pad("Priority", "input", "priority_tmds", "high: TMDS has priority"),
        Pad("I2C_EN", "input", "i2c_en", "high: the adaptor ID ROM answers"),
        Pad("DP_EN", "output", "dp_en", "turns on the DisplayPort link and the AUX switch"),
        Pad("TMDS_EN", "output", "tmds_en", "turns on the TMDS link"),
        Pad("AUX_DDC", "output", "aux_ddc", "the AUX switch carries DDC", repeats=("CAD_SINK",)),
    ),
    "sn75dp118": (
        Pad("HPD_OUT", "tri-state", "hpd_out", "hot plug, to the source", "hpd_oe"),
        Pad(
            "CAD_OUT",
            "tri-state",
            "cad_out",
            "cable adaptor, to the source",
            "cad_oe",
            repeats=("CAD_IN", "CAD_INV"),
        ),
        Pad("HPD_IN", "input", "hpd_in", "hot plug, from the sink"),
        Pad("CAD_IN", "input", "cad_in", "cable adaptor, from the sink"),
        Pad("LP_n", "input", "lp_n", "low: low power"),
        Pad("CAD_INV", "input", "cad_inv", "high: CAD_OUT is inverted"),
        Pad("LINK_EN", "output", "link_en", "turns on the link"),
    ),
    "sn75dp119": (
        Pad("LANE_EN", "output", "lane_en", "turns on each lane", width=2),
        Pad("SWING_100MV", "output", "swing_100mv", "output swing, in steps of 100 mV", width=4),
        Pad("PRE_HALF_DB", "output", "pre_half_db", "pre-emphasis, in steps of 0.5 dB", width=5),
        Pad("EQ_DB", "output", "eq_db", "equalisation, in dB", width=3),
        Pad("EN", "input", "en", _THREE_LEVELS, width=2),
        Pad("VOD_CTL", "input", "vod_ctl", _THREE_LEVELS, width=2),
        Pad("PRE_CTL", "input", "pre_ctl", _THREE_LEVELS, width=2),
        Pad("EQ_CTL", "input", "eq_ctl", _THREE_LEVELS, width=2),
    ),
}
