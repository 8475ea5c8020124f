"""Which of a core's ports stands for which of ours."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from sn75dp._flow.dut.names import DDC_LINES
from sn75dp._flow.dut.top import Port, Top
from sn75dp.models._chips import CHIPS
from sn75dp.tb._config import Binding

LEVEL_ENABLES = {"hpd": "hpd_oe", "cad": "cad_oe", "hpd_out": "hpd_oe", "cad_out": "cad_oe"}
CLOCKS = ("clk", "timebase")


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
    inputs = dict.fromkeys(CLOCKS if "rst_n" in model.INPUTS else (), 1) | model.INPUTS
    return {
        **{name: Port(name, "input", width - 1) for name, width in inputs.items()},
        **{name: Port(name, "output", width - 1) for name, width in model.OUTPUTS.items()},
    }


def terminals(chip: str) -> dict[str, Port]:
    """All that the left side of a `--map` may name."""
    ports = chip_ports(chip)
    for line in DDC_LINES:
        if f"{line}_i" in ports:
            ports[line] = Port(line, "inout")
            ports |= {name: ports.pop(name) for name in (f"{line}_i", f"{line}_oe")}
            ports[f"{line}_o"] = Port(f"{line}_o", "output")
    return ports


def offsets_by_port(selections: Iterable[Bits]) -> dict[Port, list[int]]:
    found: dict[Port, list[int]] = {}
    for bits in selections:
        found.setdefault(bits.port, []).extend(bits.offsets)
    return found


def part_of(port: str) -> str:
    """The part of a chip that a port belongs to. A core may lack a whole part and need not say so."""
    if port in (*CLOCKS, "rst_n"):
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
        absent = chip_ports(self.chip).keys() - self.present - tied.keys() - set(CLOCKS)
        return Binding(
            frozenset(absent),
            tuple(tied.items()),
            sees_own_pull=rom_alone or bool(self.linked & {"src_scl", "src_sda"}),
            sink_on_pads=bool(self.linked & {"snk_scl", "snk_sda"}),
        )

    def spare(self, *directions: str) -> list[Port]:
        """The core's ports that have a bit with nothing on it."""
        used = offsets_by_port([*(link.theirs for link in self.links), *(bits for bits, _ in self.tied_off)])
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
                remark = "tri-state, so it is {0} too; if it never floats, add --map {0}="
                remark = remark.format(self.tri_states[name])
            elif link.ours.port.direction == "inout":
                remark = "an open-drain pad"
            elif link.inverted and not remark:
                remark = "inverted"
            rows.append((link.ours.text, f"{'!' if link.inverted else ''}{link.theirs.text}", remark))
        rows += [(name, str(level), "the core has no such pin") for name, level in self.tied.items()]
        return rows + [(str(level), bits.text, "tied off") for bits, level in self.tied_off]
