"""What `--map` binds."""

import re
from collections.abc import Mapping, Sequence

from sn75dp._errors import UsageError
from sn75dp._flow.dut.names import DDC_LINES
from sn75dp._flow.dut.top import Port, find_name
from sn75dp._flow.dut.verilog import whole_number
from sn75dp._flow.dut.wiring import CLOCKS, Bits, Link, Wiring, offsets_by_port, terminals


def apply_maps(wiring: Wiring, maps: Sequence[tuple[str, str]]) -> None:
    ours = terminals(wiring.chip)
    for left, right in dict.fromkeys(maps):
        try:
            _apply_map(wiring, ours, left, right)
        except UsageError as error:
            raise UsageError(f"--map {left}={right}: {error}") from None
    _check_drivers(wiring)


def _select(text: str, ports: Mapping[str, Port], owner: str) -> Bits:
    """From `name`, `name[3]` or `name[3:2]`, with the indices that the port was declared with."""
    found = None if text in ports else re.fullmatch(r"(.*?)\s*[\[(](\d{1,9})(?::(\d{1,9}))?[\])]", text)
    port = ports[find_name(found[1] if found else text, ports, f"port of {owner}")]
    if not found:
        return Bits.of(port)
    indices = int(found[2]), int(found[3] or found[2])
    high, low = (abs(index - port.right) for index in indices)
    if high < low or not all(min(port.left, port.right) <= i <= max(port.left, port.right) for i in indices):
        raise UsageError(f"{port} has no such bits")
    return Bits(port, range(low, high + 1), port.name + text[found.end(1) :])


def _level(text: str, bits: Bits) -> int:
    level = whole_number(text)
    if level is None or not 0 <= level < 2 ** len(bits.offsets):
        raise UsageError(f"{bits.text} takes a level from 0 to {2 ** min(len(bits.offsets), 64) - 1}")
    if bits.port.direction == "output":
        raise UsageError(f"{bits.text} is an output, and only an input can be tied")
    return level


def _apply_map(wiring: Wiring, ours: Mapping[str, Port], left: str, right: str) -> None:
    theirs = {port.name: port for port in wiring.top.ports}
    if re.match(r"[\d']", left):
        bits = _select(right, theirs, wiring.top.name)
        wiring.tied_off.append((bits, _level(left, bits)))
        return
    if left.lower() not in ours and left in theirs and right.lstrip("!~") in ours:
        raise UsageError(f"our port comes first, as in --map {right}={left}")
    our = _select(left, ours, f"the {wiring.chip}")
    if right and not re.match(r"[\d']", right):
        their = _select(right.lstrip("!~").strip(), theirs, wiring.top.name)
        wiring.links.append(_link(our, their, right[0] in "!~", ours))
        return
    name = our.port.name
    if our != Bits.of(our.port):
        raise UsageError(f"only the whole of {name} can be tied or left out")
    names = [f"{name}_i", f"{name}_oe"] if name in DDC_LINES else [name]
    if not right:
        wiring.left_out.update(names)
    elif name in CLOCKS:
        raise UsageError(f"a clock cannot be tied; if the core has none, use --map {name}=")
    else:
        wiring.tied[names[0]] = _level(right, our)
        wiring.left_out.update(names[1:])


def _link(our: Bits, their: Bits, inverted: bool, ours: Mapping[str, Port]) -> Link:
    name, wanted, direction = our.port.name, our.port.direction, their.port.direction
    if len(our.offsets) != len(their.offsets):
        widths = f"{len(our.offsets)} and {len(their.offsets)} bits wide"
        raise UsageError(f"{our.text} and {their.text} are {widths}; choose bits as in NAME[0] or NAME[3:2]")
    if wanted == "inout" and direction == "input":
        return Link(Bits.of(ours[f"{name}_i"]), their, inverted)
    if wanted == "inout" and inverted:
        raise UsageError("an open-drain pad cannot be inverted")
    if direction == "inout" and name[:7] in DDC_LINES and wanted != "inout":
        raise UsageError(f"{their.text} is a pad, so use --map {name[:7]}={their.text}")
    if {wanted, direction} == {"input", "output"}:
        raise UsageError(f"{name} is an {wanted}, and {their.text} is an {direction}")
    return Link(our, their, inverted)


def _check_drivers(wiring: Wiring) -> None:
    theirs = [link.theirs for link in wiring.links if link.ours.port.direction != "output"]
    theirs += [bits for bits, _ in wiring.tied_off]
    ours = [link.ours for link in wiring.links if link.ours.port.direction != "input"]
    for port, offsets in [*offsets_by_port(theirs).items(), *offsets_by_port(ours).items()]:
        if len(offsets) > len(set(offsets)):
            raise UsageError(f"--map gives {port.name} twice")
    for port, offsets in offsets_by_port(link.ours for link in wiring.links).items():
        if len(set(offsets)) < port.width:
            raise UsageError(f"--map gives only some bits of {port}")
    beside_a_pad = {f"{line}{end}" for line in wiring.linked & {*DDC_LINES} for end in ("_i", "_oe", "_o")}
    unlinked = wiring.left_out | wiring.tied.keys()
    if twice := wiring.linked & (unlinked | beside_a_pad) | wiring.tied.keys() & beside_a_pad:
        raise UsageError(f"--map gives {min(twice)} twice")
