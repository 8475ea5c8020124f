"""The command `build`."""

import argparse
import shlex
import sys
from dataclasses import replace
from pathlib import Path

from sn75dp._chips import chip_name
from sn75dp._errors import UsageError, printable, suggestion
from sn75dp._files import make_directory, write_file
from sn75dp._flow import options
from sn75dp._flow.generate import pads_top
from sn75dp._flow.generated_files import with_header, write_generated
from sn75dp._flow.yosys import ToolError, find
from sn75dp._fpga.bitstream import build
from sn75dp._fpga.boards import BOARDS, Board
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.rtl.pads import Top

MAX_PIN_FILE_BYTES = 1_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("chip", metavar="CHIP", type=chip_name, help=", ".join(CHIPS))
    add("--board", required=True, metavar="NAME", help=" or ".join(BOARDS))
    options.add_output(parser, "build/bitstream")
    add("--pcf", type=Path, metavar="FILE", help="your own pins, for an iCE40")
    add("--lpf", type=Path, metavar="FILE", help="your own pins, for an ECP5")
    add("--device", help="another FPGA of the board's family, as nextpnr names it: hx8k, 12k")
    add("--package", help="another package, as nextpnr names it: ct256, CABGA256")
    add("--oscillator-mhz", type=float, metavar="MHZ", help="another oscillator")
    add("--clk-mhz", type=float, metavar="MHZ", help="the core's clock (default: what suits the board)")
    add("--subaddress", action="store_true", help="a written byte sets the ROM's pointer")
    add("--plain-pads", action="store_true", help="always so: an FPGA's pads see their own pull")


def run(args: argparse.Namespace) -> int:
    board = _board(args)
    family = board.family
    config = CoreConfig(board.clk_mhz if args.clk_mhz is None else args.clk_mhz, subaddress=args.subaddress)
    top = pads_top(args.chip, config)
    pins_path = getattr(args, family.pin_format)
    pins = _own_pins(pins_path, board, top) if pins_path else board.pin_file(top)

    bitstream = make_directory(args.output) / f"{args.chip}.{family.bitstream_suffix}"
    if not pins_path:
        name, command = f"{args.chip}_{board.name}.{family.pin_format}", f"{args.chip} --board {board.name}"
        text = with_header(name, pins, "by sn75dp", f"sn75dp build {command} -o DIR")
        (pins_path,) = write_generated(args.output, {name: text})
    bitstream.unlink(missing_ok=True)  # or a failed build would leave the last one to be loaded

    tools = ", ".join(str(find(tool)) for tool in ("yosys", family.placer, family.packer))
    print(f"Building {args.chip} for {board.name} ({family.name} {board.device}, {board.package})")
    print(printable(f"Tools: {tools}\nPins: {pins_path}"), flush=True)
    try:
        result = build(args.chip, config, board, pins)
    except ToolError as error:
        raise UsageError(str(error)) from None
    for limit in result.timing:
        print(f"Timing {'met' if limit.met else 'FAILED'}: {limit.text}", flush=True)
    if result.bitstream is None:
        print("sn75dp: timing failed, so no bitstream was written. Try another --clk-mhz.", file=sys.stderr)
        return 1
    write_file(bitstream, result.bitstream)
    print(printable(f"Wrote {bitstream}\nTo load it: {board.loader} {shlex.quote(str(bitstream))}"))
    return 0


def _board(args: argparse.Namespace) -> Board:
    """The named board, with what the user says is different about theirs."""
    if args.board.lower() not in BOARDS:
        hint = suggestion(args.board, BOARDS)
        raise UsageError(f"no board is named {args.board!r}{hint} The boards: {', '.join(BOARDS)}")
    board = BOARDS[args.board.lower()]
    family = board.family
    for option in ("pcf", "lpf"):
        if getattr(args, option) and option != family.pin_format:
            raise UsageError(
                f"{board.name} has an {family.name}, which takes --{family.pin_format}, not --{option}"
            )
    if args.device is not None and args.device not in family.devices:
        raise UsageError(
            f"no {family.name} is named {args.device!r}. The devices: {', '.join(family.devices)}"
        )
    if args.package is not None and not getattr(args, family.pin_format):
        raise UsageError(f"another package has other pins: give them with --{family.pin_format}")
    if args.oscillator_mhz is not None and not 1 <= args.oscillator_mhz <= 500:
        raise UsageError(f"an oscillator of {args.oscillator_mhz:g} MHz is outside 1 to 500 MHz")
    return replace(
        board,
        device=args.device or board.device,
        package=args.package or board.package,
        oscillator_mhz=args.oscillator_mhz or board.oscillator_mhz,
    )


def _own_pins(path: Path, board: Board, top: Top) -> str:
    """A user's pin file. It must place every port, or the tools would choose a pin for it."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_PIN_FILE_BYTES + 1)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > MAX_PIN_FILE_BYTES:
        raise UsageError(f"{path} is past the limit of {MAX_PIN_FILE_BYTES:,} bytes for a pin file")
    encoding = "utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = "\n".join(raw.decode(encoding, errors="replace").splitlines()) + "\n"
    placed = board.family.pins_in(text)
    ports = [bit for pad in top.pads for bit in pad.bits]
    if top.clocks:
        ports.insert(0, "clk")
    if missing := [port for port in ports if port not in placed]:
        raise UsageError(f"{path} gives no pin to {', '.join(missing)}")
    return text
