"""The boards that `build` knows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sn75dp._fpga.families import ECP5, ICE40, Family
from sn75dp.rtl.pads import Top


@dataclass(frozen=True)
class Board:
    name: str
    family: Family
    device: str
    package: str
    oscillator_mhz: float
    clk_mhz: float  # what the PLL makes of it, unless the user says otherwise
    clock_pin: str
    connector: Mapping[str, str]  # from the label on the board to the package pin
    loader: str  # the command that programs the board

    def pin_file(self, top: Top) -> str:
        """The chip's pads on the connector's pins, both in their order."""
        lines = [f"{self.family.pin_line('clk', self.clock_pin)}  # oscillator"] if top.clocks else []
        free = iter(self.connector.items())
        for pad in top.pads:
            for bit in pad.bits:
                label, pin = next(free)
                lines.append(f"{self.family.pin_line(bit, pin)}  # {label}")
        return "\n".join(lines) + "\n"


def _labelled(labels: Sequence[str], pins: str) -> dict[str, str]:
    return dict(zip(labels, pins.split(), strict=True))


def _pmod(name: str) -> list[str]:
    return [f"PMOD {name} pin {pin}" for pin in (1, 2, 3, 4, 7, 8, 9, 10)]


# From icebreaker/icebreaker.pcf in github.com/icebreaker-fpga/icebreaker-verilog-examples.
# PMOD 2 comes last, where only inputs reach it, since the board's buttons are on it.
_ICEBREAKER = Board(
    "icebreaker",
    ICE40,
    device="up5k",
    package="sg48",
    oscillator_mhz=12,
    clk_mhz=45,  # the UP5K is slow: its logic limits clk to about 50 MHz, and HPD needs over 40
    clock_pin="35",
    connector={
        **_labelled(_pmod("1A"), "4 2 47 45 3 48 46 44"),
        **_labelled(_pmod("1B"), "43 38 34 31 42 36 32 28"),
        **_labelled(_pmod("2"), "27 25 21 19 26 23 20 18"),
    },
    loader="iceprog",
)

# From doc/constraints/ulx3s_v20.lpf in github.com/emard/ulx3s.
# The pairs from 11 on are left out, since the board shares them with other parts.
_ULX3S = Board(
    "ulx3s",
    ECP5,
    device="85k",
    package="CABGA381",
    oscillator_mhz=25,
    clk_mhz=50,
    clock_pin="G2",
    connector=_labelled(
        [f"J1 {side}{pair}" for pair in range(11) for side in ("GP", "GN")],
        "B11 C11 A10 A11 A9 B10 B9 C10 A7 A8 C8 B8 C6 C7 A6 B6 A4 A5 A2 B1 C4 B4",
    ),
    loader="openFPGALoader -b ulx3s",
)

BOARDS = {board.name: board for board in (_ICEBREAKER, _ULX3S)}
