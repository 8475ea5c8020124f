"""Which of a core's ports stands for which of ours: by `--map`, then by name."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sn75dp._errors import UsageError
from sn75dp._flow.dut.names import DDC_LINES, NAMES, UNSIDED_NAMES, Name, match
from sn75dp._flow.dut.top import Port, Top, find_name
from sn75dp._flow.dut.verilog import whole_number
from sn75dp.models._chips import CHIPS
from sn75dp.tb._config import Binding

LEVEL_ENABLES = {"hpd": "hpd_oe", "cad": "cad_oe", "hpd_out": "hpd_oe", "cad_out": "cad_oe"}
_CLOCKS = ("clk", "timebase")


class Bits(NamedTuple):
    """Some bits of a port, counted from its least significant."""

    port: Port
    offsets: range
    text: str

    @classmethod
    def of(cls, port: Port) -> "Bits":
        return cls(port, range(port.width), port.name)


class Link(NamedTuple):
    """A wire between a port of ours and one of theirs."""

    ours: Bits
    theirs: Bits
    inverted: bool = False
    note: str = ""


def chip_ports(chip: str) -> dict[str, Port]:
    model = CHIPS[chip]
    inputs = dict.fromkeys(_CLOCKS if "rst_n" in model.INPUTS else (), 1) | model.INPUTS
    return {
        **{name: Port(name, "input", width - 1) for name, width in inputs.items()},
        **{name: Port(name, "output", width - 1) for name, width in model.OUTPUTS.items()},
    }


def part_of(port: str) -> str:
    """The part of a chip that a port belongs to. A core may lack a whole part and need not say so."""
    if port in (*_CLOCKS, "rst_n"):
        return "clocks"
    if port.startswith("cad") or port == "aux_ddc":
        return "cable detection"
    if port.startswith("src_") or port == "i2c_en":
        return "source bus"
    return "sink bus" if port.startswith("snk_") else "control"


@dataclass
class Wiring:
    """Besides the chip's ports, a link may name a DDC line's pad (`src_sda`) or level (`src_sda_o`)."""

    chip: str
    top: Top
    links: list[Link] = field(default_factory=list)
    tied_off: list[tuple[Bits, int]] = field(default_factory=list)  # inputs of theirs that we do not have
    tied: dict[str, int] = field(default_factory=dict)  # inputs of ours that they do not have
    left_out: set[str] = field(default_factory=set)  # ports of ours that the user said the core lacks

    @property
    def linked(self) -> set[str]:
        return {link.ours.port.name for link in self.links}

    @property
    def parts(self) -> set[str]:
        return set(map(part_of, self.linked))

    @property
    def tri_states(self) -> dict[str, str]:
        """Our outputs, with their enables, for which the core has one tri-state pin."""
        spoken_for = self.linked | self.left_out
        return {
            level: enable
            for level, enable in LEVEL_ENABLES.items()
            if level in self.linked and enable not in spoken_for
        }

    @property
    def present(self) -> set[str]:
        """The chip's ports that the core has, in any form."""
        found = self.linked | set(self.tri_states.values())
        for line in DDC_LINES:
            if line in found:
                found.add(f"{line}_i")
            if found & {f"{line}_i", f"{line}_o"}:  # a line that is only read is never pulled
                found.add(f"{line}_oe")
        return (found & chip_ports(self.chip).keys()) - self.left_out

    @property
    def is_ours(self) -> bool:
        """Whether the core has our name and our ports, so that the harness can hold it as it is."""
        alike = {
            link.ours.text for link in self.links if link.ours.text == link.theirs.text and not link.inverted
        }
        plain = len(alike) == len(self.links) and not (self.tied_off or self.top.parameters)
        return self.top.name == self.chip and plain and alike == chip_ports(self.chip).keys()

    def binding(self) -> Binding:
        tied = dict(self.tied)
        rom_alone = "source bus" in self.parts and "sink bus" not in self.parts
        if rom_alone:  # ROM-10
            tied = {"snk_scl_i": 1, "snk_sda_i": 1} | tied
        absent = chip_ports(self.chip).keys() - self.present - tied.keys() - set(_CLOCKS)
        on_pads = bool(self.linked & {"src_scl", "src_sda"})
        return Binding(frozenset(absent), tuple(tied.items()), sees_own_pull=rom_alone or on_pads)

    def spare(self, *directions: str) -> list[Port]:
        """The core's ports that have a bit with nothing on it."""
        used = _offsets([*(link.theirs for link in self.links), *(bits for bits, _ in self.tied_off)])
        return [
            port
            for port in self.top.ports
            if port.direction in directions and len(used.get(port, ())) < port.width
        ]

    def rows(self) -> list[tuple[str, str, str]]:
        """For a reader: ours, theirs, and a remark."""
        rows = []
        for link in self.links:
            name, remark = link.ours.port.name, link.note
            if name in self.tri_states:
                remark = f"tri-state, so it is {self.tri_states[name]} too"
            elif link.ours.port.direction == "inout":
                remark = "an open-drain pad"
            elif link.inverted and not remark:
                remark = "inverted"
            rows.append((link.ours.text, f"{'!' if link.inverted else ''}{link.theirs.text}", remark))
        rows += [(name, str(level), "the core has no such pin") for name, level in self.tied.items()]
        return rows + [(str(level), bits.text, "tied off") for bits, level in self.tied_off]


def wire(chip: str, top: Top, maps: Sequence[tuple[str, str]]) -> Wiring:
    wiring, ours = Wiring(chip, top), _terminals(chip)
    for left, right in dict.fromkeys(maps):
        try:
            _apply_map(wiring, ours, left, right)
        except UsageError as error:
            raise UsageError(f"--map {left}={right}: {error}") from None
    _match_names(wiring, ours)
    order = list(ours)
    wiring.links.sort(key=lambda link: order.index(link.ours.port.name))
    _check_drivers(wiring)
    if not wiring.is_ours and (problems := _unbound_inputs(wiring) + _missing_ports(wiring)):
        raise UsageError(_refusal(wiring, problems))
    if not wiring.present & CHIPS[chip].OUTPUTS.keys():
        raise UsageError(
            _refusal(wiring, ["It has none of the chip's outputs, so there is nothing to judge."])
        )
    return wiring


def _terminals(chip: str) -> dict[str, Port]:
    """All that the left side of a `--map` may name."""
    ports = chip_ports(chip)
    for line in DDC_LINES:
        if f"{line}_i" in ports:
            ports[line] = Port(line, "inout")
            ports |= {name: ports.pop(name) for name in (f"{line}_i", f"{line}_oe")}
            ports[f"{line}_o"] = Port(f"{line}_o", "output")
    return ports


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
    elif name in _CLOCKS:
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


def _match_names(wiring: Wiring, ours: Mapping[str, Port]) -> None:
    """Our own spelling first, then the usual ones. Two ports that fit equally well are left to the user."""

    def free(our: Port) -> list[Port]:
        """The core's ports that could still be `our`."""
        taken = wiring.linked | wiring.left_out | wiring.tied.keys()
        line = our.name[:7]
        rivals = {line, f"{line}_i", f"{line}_oe", f"{line}_o"} if our.name == line else {line}
        if our.name in taken or (line in DDC_LINES and rivals & taken):
            return []
        used = {link.theirs.port for link in wiring.links} | {bits.port for bits, _ in wiring.tied_off}
        directions = {our.direction} if line in DDC_LINES else {our.direction, "inout"}
        return [
            port
            for port in wiring.top.ports
            if port not in used and port.direction in directions and port.width == our.width
        ]

    exact = {name: [Name(name, negatable=False)] for name in ours}
    usual = {name: [Name(name.replace("_", "_?"))] for name in ours} | NAMES
    for our in ours.values():
        wiring.links += [Link(Bits.of(our), Bits.of(port)) for port in free(our) if port.name == our.name]
    for table in (exact, usual, UNSIDED_NAMES):
        for our in ours.values():
            fits = [(port, name) for port in free(our) if (name := match(port.name, table.get(our.name, [])))]
            if len(fits) == 1:
                port, name = fits[0]
                wiring.links.append(Link(Bits.of(our), Bits.of(port), name.inverted, name.note))


def _offsets(selections: Iterable[Bits]) -> dict[Port, list[int]]:
    found: dict[Port, list[int]] = {}
    for bits in selections:
        found.setdefault(bits.port, []).extend(bits.offsets)
    return found


def _check_drivers(wiring: Wiring) -> None:
    theirs = [link.theirs for link in wiring.links if link.ours.port.direction != "output"]
    theirs += [bits for bits, _ in wiring.tied_off]
    ours = [link.ours for link in wiring.links if link.ours.port.direction != "input"]
    for port, offsets in [*_offsets(theirs).items(), *_offsets(ours).items()]:
        if len(offsets) > len(set(offsets)):
            raise UsageError(f"--map gives {port.name} twice")
    for port, offsets in _offsets(link.ours for link in wiring.links).items():
        if len(set(offsets)) < port.width:
            raise UsageError(f"--map gives only some bits of {port}")
    beside_a_pad = {f"{line}{end}" for line in wiring.linked & {*DDC_LINES} for end in ("_i", "_oe", "_o")}
    unlinked = wiring.left_out | wiring.tied.keys()
    if twice := wiring.linked & (unlinked | beside_a_pad) | wiring.tied.keys() & beside_a_pad:
        raise UsageError(f"--map gives {min(twice)} twice")


def _lacking(wiring: Wiring, direction: str) -> list[Port]:
    """Our ports that the core neither has nor was said to lack."""
    known = wiring.present | wiring.left_out | wiring.tied.keys()
    if direction == "output":  # a pull that we did not find may only have another name
        known -= {f"{line}_oe" for line in DDC_LINES if not wiring.linked & {line, f"{line}_oe", f"{line}_o"}}
        known |= wiring.left_out
    ports = chip_ports(wiring.chip).values()
    return [port for port in ports if port.direction == direction and port.name not in known]


def _nearest(like: Port, ports: Sequence[Port]) -> str | None:
    names = {port.name.lower(): port.name for port in ports if port.width == like.width}
    return next((names[key] for key in difflib.get_close_matches(like.name.lower(), names, 1, 0.5)), None)


def _unbound_inputs(wiring: Wiring) -> list[str]:
    problems = []
    for port in wiring.spare("input", "inout"):
        ours = _nearest(port, _lacking(wiring, "input")) or "OURS"
        if port.direction == "inout" and ours[:7] in DDC_LINES:
            ours = ours[:7]
        problems.append(
            f"Nothing drives its {port.direction} {port}: "
            f"add --map {ours}={port.name}, or tie it off with --map 0={port.name}."
        )
    return problems


def _missing_ports(wiring: Wiring) -> list[str]:
    """A missing input needs a level. A missing output is doubted while the core has one that may be it."""
    parts, optional = wiring.parts - {"clocks"}, set()
    if "sink bus" not in parts:
        optional.add("src_scl_oe")
    if parts == {"source bus"}:
        optional.add("i2c_en")
    elif "source bus" in parts and "tmds_en" not in wiring.present:
        return [
            "It has a DDC side and more, and that can be judged only beside tmds_en: add --map tmds_en=PORT."
        ]

    def needed(port: Port) -> bool:
        is_reset = port.name == "rst_n" and "control" in parts
        return is_reset or (part_of(port.name) in parts and port.name not in optional)

    problems = []
    for port in filter(needed, _lacking(wiring, "input")):
        theirs = _nearest(port, wiring.spare("input", "inout")) or "PORT"
        problems.append(
            f"It lacks the port {port.name}: add --map {port.name}={theirs}, "
            f"or --map {port.name}=1 or =0 if it acts as if that pin were tied."
        )
    for port in filter(needed, _lacking(wiring, "output")):
        if spare := [theirs for theirs in wiring.spare("output") if theirs.width >= port.width]:
            theirs = _nearest(port, spare) or "PORT"
            problems.append(
                f"It lacks the port {port.name}: add --map {port.name}={theirs}, "
                f"or --map {port.name}= if it has none."
            )
    return problems


def _refusal(wiring: Wiring, problems: Sequence[str]) -> str:
    bound = {
        link.theirs.port: f"{'!' if link.inverted else ''}{link.ours.port.name}" for link in wiring.links
    }
    bound |= {bits.port: "tied off" for bits, _ in wiring.tied_off}
    width = max((len(str(port)) for port in wiring.top.ports), default=0)
    lines = [
        f"{wiring.top.name} does not fit the {wiring.chip}'s ports yet.",
        *(f"  {line}" for line in problems),
    ]
    lines.append(
        "Its ports, and what they were taken for:" if wiring.top.ports else "It has no ports; see --top."
    )
    lines += [f"  {port.direction:6} {port!s:{width}}  {bound.get(port, '?')}" for port in wiring.top.ports]
    return "\n".join(lines)
