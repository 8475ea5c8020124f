"""The top that puts a core on an FPGA's pads, and its timing constraints."""

from dataclasses import dataclass
from pathlib import Path

from sn75dp.rtl.clocks import HPD_DELAY_NS, PIN_TO_OUTPUT_CYCLES, ClockRates
from sn75dp.rtl.pads.pinout import PINOUTS, Pad

CAD_DELAY_NS = 30  # CAD-1 and REP-4
RESET_NS = 1000  # twice what CORE-2 asks for
_LONGEST_PAD_PATH_NS = 25


@dataclass(frozen=True)
class Top:
    chip: str
    clocks: ClockRates | None  # None for a combinational core
    makes_timebase: bool = True  # or else the core divides clk itself
    waits_for_lock: bool = False

    @property
    def pads(self) -> tuple[Pad, ...]:
        return PINOUTS[self.chip]

    def render(self, template: str, **values: object) -> str:
        import jinja2  # slow to load, and most commands write no top

        templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).parent),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        if self.clocks:
            values |= {
                "reset_cycles": self.clocks.cycles(RESET_NS),
                "half_period": round(self.clocks.cycles_per_tick / 2),
                "cad_ns": CAD_DELAY_NS,
                "hpd_ns": HPD_DELAY_NS,
                "hpd_cycles": PIN_TO_OUTPUT_CYCLES,
                "pad_path_ns": min(spare_hpd_ns(self.clocks) / 2, _LONGEST_PAD_PATH_NS),
            }
        return templates.get_template(f"{template}.jinja").render(**vars(self), pads=self.pads, **values)


def spare_hpd_ns(clocks: ClockRates) -> float:
    """What the core's own cycles leave of HPD's delay, for the way in from a pin and the way out to one."""
    return HPD_DELAY_NS - PIN_TO_OUTPUT_CYCLES * 1000 / clocks.clk_mhz
