"""From a chip and a board to a bitstream: PLL, synthesis, placing and routing, timing, and packing."""

from dataclasses import dataclass, replace
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._flow.generate import pads_files, pads_top
from sn75dp._flow.nextpnr import Timing, place, synthesis_script
from sn75dp._flow.yosys import ToolError, run, workspace, yosys
from sn75dp._fpga.boards import Board
from sn75dp.models._chips import CoreConfig
from sn75dp.rtl.clocks import HPD_DELAY_NS, ClockRates
from sn75dp.rtl.pads import CAD_DELAY_NS, spare_hpd_ns

# nextpnr's delays start and end inside the I/O buffers. We assume this for an input and an output together.
BUFFERS_NS = 10
_PLL_TOLERANCE = 0.05
_PLACEMENTS = 3  # seeds to try, since a placement can miss by luck alone


@dataclass(frozen=True)
class Limit:
    text: str
    met: bool


@dataclass(frozen=True)
class Build:
    timing: list[Limit]
    bitstream: bytes | None  # None if timing failed


def build(chip: str, config: CoreConfig, board: Board, pin_file: str) -> Build:
    family = board.family
    pins = f"pins.{family.pin_format}"
    arguments = [f"--{board.device}", "--package", board.package, f"--{family.pin_format}", pins]
    arguments += [family.placer_output, "placed"]
    with workspace({pins: pin_file}) as directory:
        config = _synthesise(chip, config, board, family.pins_in(pin_file).get("clk"), directory)
        clocks = pads_top(chip, config).clocks
        for seed in range(1, _PLACEMENTS + 1):
            timing = place(family.placer, arguments, config.clk_mhz, directory, seed)
            limits = judge_timing(timing, clocks) if clocks else []
            if all(limit.met for limit in limits):
                run(family.packer, ["placed", "bitstream"], directory)
                return Build(limits, (directory / "bitstream").read_bytes())
    return Build(limits, None)


def _synthesise(
    chip: str, config: CoreConfig, board: Board, clock_pin: str | None, directory: Path
) -> CoreConfig:
    """Returns the options that the core was made with: the PLL may not give just the clock that was asked."""
    top, module, files = pads_top(chip, config), f"{chip}_pads", {}
    uses_pll = top.clocks is not None and config.clk_mhz != board.oscillator_mhz
    if uses_pll:
        pll = board.family.pll(board.oscillator_mhz, config.clk_mhz, clock_pin == board.clock_pin, directory)
        if abs(pll.mhz / config.clk_mhz - 1) > _PLL_TOLERANCE:
            raise UsageError(f"the PLL cannot make {config.clk_mhz:g} MHz from {board.oscillator_mhz:g} MHz")
        config, module = replace(config, clk_mhz=pll.mhz), f"{chip}_board"
        files = {"pll.v": pll.verilog, "board.v": top.render("board.v", pll=pll)}
    files |= pads_files(chip, config, pll_lock=uses_pll)
    sources = [name for name in files if name.endswith(".v")]
    for name in sources:
        (directory / name).write_text(files[name], encoding="utf-8")
    yosys(f"read_verilog {' '.join(sources)}\n{synthesis_script(board.family.synthesis, module)}", directory)
    return config


def judge_timing(timing: Timing, clocks: ClockRates) -> list[Limit]:
    """The clock, and the two delays from pin to pin that the rules leave little room for."""
    if timing.fmax_mhz is None or not (timing.input_ns and timing.output_ns and timing.through_ns):
        raise ToolError("nextpnr did not time every path")
    hpd_ns = HPD_DELAY_NS - spare_hpd_ns(clocks) + timing.input_ns + timing.output_ns + BUFFERS_NS
    cad_ns = timing.through_ns + BUFFERS_NS
    return [
        Limit(
            f"clk is {clocks.clk_mhz:g} MHz, and the logic reaches {timing.fmax_mhz:g} MHz",
            timing.fmax_mhz >= clocks.clk_mhz,
        ),
        Limit(f"HPD crosses in {hpd_ns:.1f} ns, of {HPD_DELAY_NS} ns allowed", hpd_ns <= HPD_DELAY_NS),
        Limit(f"CAD crosses in {cad_ns:.1f} ns, of {CAD_DELAY_NS} ns allowed", cad_ns <= CAD_DELAY_NS),
    ]
