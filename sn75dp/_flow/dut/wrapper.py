"""The Verilog that gives a user's core our ports."""

from pathlib import Path

from sn75dp._flow.dut.names import DDC_LINES
from sn75dp._flow.dut.top import Port
from sn75dp._flow.dut.wiring import Link, Wiring, chip_ports

WRAPPER = "sn75dp_wrapper"
_PAD_MACROS = Path(__file__).with_name("pads.vh")


def wrapper(wiring: Wiring) -> str:
    """Two modules: the outer one drives the pads' wires, and the inner one holds the core."""
    ports = list(chip_ports(wiring.chip).values())
    pads = [Port(line, "inout") for line in DDC_LINES if line in wiring.linked]
    connections = ", ".join(f".{port.name}({port.name})" for port in ports + pads)
    outside = [f"`SN75DP_DRIVE_WIRE({pad.name}, {pad.name}_i)" for pad in pads]
    return "".join(
        [
            "`timescale 1ps/1ps\n",
            _PAD_MACROS.read_text(),
            _module(WRAPPER, ports, [*outside, f"sn75dp_pins pins ({connections});"]),
            _module("sn75dp_pins", ports + pads, _pins(wiring)),
            "`timescale 1ns/1ps\n",
        ]
    )


def _module(name: str, ports: list[Port], body: list[str]) -> str:
    header = ",\n".join(f"  {port.direction} wire {_size(port)}{port.name}" for port in ports)
    return "".join([f"\nmodule {name} (\n{header}\n);\n", *(f"  {line}\n" for line in body), "endmodule\n"])


def _size(port: Port) -> str:
    return f"[{port.width - 1}:0] " if port.width > 1 else ""


def _pins(wiring: Wiring) -> list[str]:
    """Each bit of the core's ports has a net of its own, so that any one of them can be a pad."""
    top = wiring.top
    nets = {
        port: [f"port{place}_bit{bit}" for bit in range(port.width)] for place, port in enumerate(top.ports)
    }
    lines = [f"wire {', '.join(names)};" for names in nets.values()]
    for bits, level in wiring.tied_off:
        lines += [
            f"assign {nets[bits.port][bit]} = 1'b{level >> n & 1};" for n, bit in enumerate(bits.offsets)
        ]
    for link in wiring.links:
        for our_bit, their_bit in zip(link.ours.offsets, link.theirs.offsets, strict=True):
            if link.ours.port.direction == "inout":
                nets[link.theirs.port][their_bit] = link.ours.port.name
            else:
                lines += _connect(wiring, link, our_bit, nets[link.theirs.port][their_bit])
    lines += _pulls(wiring)
    undriven = {port.name for port in chip_ports(wiring.chip).values() if port.direction == "output"}
    undriven -= wiring.linked | {*wiring.tri_states.values(), *(f"{line}_oe" for line in DDC_LINES)}
    lines += [f"assign {name} = 0;" for name in sorted(undriven)]

    parameters = ", ".join(f".\\{name} ({value})" for name, value in top.parameters)
    lines.append(f"\\{top.name} {f'#({parameters}) ' if parameters else ''}core (")
    pins = [f"  .\\{port.name} ({_joined(names)})" for port, names in nets.items()]
    return [*lines, ",\n  ".join(pins), ");"]


def _joined(nets: list[str]) -> str:
    return nets[0] if len(nets) == 1 else f"{{{', '.join(reversed(nets))}}}"


def _connect(wiring: Wiring, link: Link, bit: int, net: str) -> list[str]:
    port, sign = link.ours.port, "~" if link.inverted else ""
    ours = f"{port.name}[{bit}]" if port.width > 1 else port.name
    if port.direction == "input":
        return [f"assign {net} = {sign}{ours};"]
    if enable := wiring.tri_states.get(port.name):
        return [
            f"assign {net} = 1'bz;",  # without it, Verilator takes a plain output's 0 for Z
            f"assign {enable} = {net} !== 1'bz;",
            f"assign {ours} = {enable} & {sign}{net};",
        ]
    if port.name[:7] not in DDC_LINES:
        return [f"assign {ours} = {sign}{net};"]
    floats_high = [f"pullup ({net});"] if port.name.endswith("_o") and not link.inverted else []
    return [*floats_high, f"wire {ours}_of_core = {sign}{net};"]


def _pulls(wiring: Wiring) -> list[str]:
    """Each DDC line's `_oe`, from what the core has: a pad, an enable, a level, or the last two."""
    lines = []
    for line in DDC_LINES:
        pull, enable, level = f"{line}_oe", f"{line}_oe_of_core", f"{line}_o_of_core"
        has_enable, has_level = pull in wiring.linked, f"{line}_o" in wiring.linked
        if line in wiring.linked:
            lines.append(f"`SN75DP_SENSE_PAD({line}, {line}_i, {pull}, {line}_high)")
        elif has_enable and has_level:
            lines += [f"assign {pull} = {enable} & ~{level};", f"wire {line}_high = {enable} & {level};"]
        else:
            if pull in chip_ports(wiring.chip):
                lines.append(f"assign {pull} = {enable if has_enable else f'~{level}' if has_level else 0};")
            continue
        lines.append(f'`SN75DP_NEVER_HIGH({line}_high, "{line}")')
    return lines
