"""A design as two-input AND gates and flip-flops on one clock, read from Yosys.

Signals are literals, as in AIGER: twice a node's number, plus 1 if inverted. 0 and 1 are the constants.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from sn75dp._flow.yosys import ToolError

# Lowers a design to what `read` accepts.
TO_GATES = "flatten; techmap; dffunmap; setundef -zero -undriven; aigmap; opt_clean"


@dataclass
class Netlist:
    """Unless `clocks` and `initial` say otherwise, a flip-flop starts at 0 and takes D in every cycle."""

    inputs: dict[str, list[int]] = field(default_factory=dict)  # least significant bit first
    outputs: dict[str, list[int]] = field(default_factory=dict)
    flip_flops: dict[int, int] = field(default_factory=dict)  # from Q to D
    gates: dict[tuple[int, int], int] = field(default_factory=dict)  # each after those that it reads
    nodes: int = 1
    clocks: dict[int, int] = field(default_factory=dict)  # from Q to the signal whose rise clocks it
    initial: dict[int, int] = field(default_factory=dict)  # from Q to the power-up value that it declares

    def node(self) -> int:
        self.nodes += 1
        return 2 * (self.nodes - 1)

    def input(self, name: str, width: int) -> list[int]:
        self.inputs[name] = [self.node() for _ in range(width)]
        return self.inputs[name]

    def both(self, a: int, b: int) -> int:
        if a > b:
            a, b = b, a
        if a == 0 or a == b ^ 1:
            return 0
        if a in (1, b):
            return b
        if (a, b) not in self.gates:
            self.gates[a, b] = self.node()
        return self.gates[a, b]

    def any(self, signals: Iterable[int]) -> int:
        none = 1
        for signal in signals:
            none = self.both(none, signal ^ 1)
        return none ^ 1

    def choose(self, select: int, if_high: int, if_low: int) -> int:
        return self.any([self.both(select, if_high), self.both(select ^ 1, if_low)])

    def differ(self, a: int, b: int) -> int:
        return self.choose(a, b ^ 1, b)

    def delayed(self, signal: int) -> int:
        q = self.node()
        self.flip_flops[q] = signal
        return q

    def nodes_behind(self, signals: Iterable[int]) -> set[int]:
        """Those of `signals`, and those that reach them through gates."""
        nodes = {signal >> 1 for signal in signals}
        for (a, b), gate in reversed(self.gates.items()):
            if gate >> 1 in nodes:
                nodes.update((a >> 1, b >> 1))
        return nodes

    def nodes_after(self, signals: Iterable[int]) -> set[int]:
        """Those of `signals`, and those that they reach through gates."""
        nodes = {signal >> 1 for signal in signals}
        for (a, b), gate in self.gates.items():
            if a >> 1 in nodes or b >> 1 in nodes:
                nodes.add(gate >> 1)
        return nodes

    def embed(self, other: "Netlist", sources: Mapping[int, int]) -> dict[int, int]:
        """Copy the gates of `other`, given a signal for each of its inputs and Qs. Maps all its signals."""
        signals = {0: 0, 1: 1, **sources, **{theirs ^ 1: ours ^ 1 for theirs, ours in sources.items()}}
        for (a, b), gate in other.gates.items():
            signals[gate] = self.both(signals[a], signals[b])
            signals[gate ^ 1] = signals[gate] ^ 1
        return signals


def read(text: str, module: str) -> Netlist:
    """From Yosys's JSON. An assertion becomes an output that is 1 as it fails; a cover, as it is reached."""
    design = json.loads(text)["modules"][module]
    netlist = Netlist()
    signals: dict[int | str, int] = {"0": 0, "1": 1}
    for name, port in design["ports"].items():
        if port["direction"] == "input":
            signals.update(zip(port["bits"], netlist.input(name, len(port["bits"])), strict=True))

    cells: dict[str, dict[str, dict[str, int | str]]] = {
        kind: {} for kind in ("$_AND_", "$_NOT_", "$_DFF_P_", "$assert", "$cover")
    }
    for name, cell in design["cells"].items():
        if cell["type"] not in cells:
            raise ToolError(f"{module} has a {cell['type']} cell, which is no gate or rising-edge flip-flop")
        cells[cell["type"]][name] = {pin: bits[0] for pin, bits in cell["connections"].items()}

    if any([pins["C"]] != design["ports"]["clk"]["bits"] for pins in cells["$_DFF_P_"].values()):
        raise ToolError(f"{module} has a flip-flop on another clock than clk")
    signals.update({pins["Q"]: netlist.node() for pins in cells["$_DFF_P_"].values()})
    reads = {pins["Y"]: [pins["A"], pins["B"]] for pins in cells["$_AND_"].values()}
    reads |= {pins["Y"]: [pins["A"]] for pins in cells["$_NOT_"].values()}
    try:
        order = list(TopologicalSorter(reads).static_order())
    except CycleError:
        raise ToolError(f"{module} has a combinational loop") from None
    for bit in order:
        if operands := [signals[operand] for operand in reads.get(bit, ())]:
            signals[bit] = netlist.both(*operands) if len(operands) == 2 else operands[0] ^ 1

    netlist.flip_flops = {signals[pins["Q"]]: signals[pins["D"]] for pins in cells["$_DFF_P_"].values()}
    for name, port in design["ports"].items():
        if port["direction"] == "output":
            netlist.outputs[name] = [signals[bit] for bit in port["bits"]]
    for kind, inverted in (("$assert", 1), ("$cover", 0)):
        for name, pins in cells[kind].items():
            netlist.outputs[name] = [netlist.both(signals[pins["EN"]], signals[pins["A"]] ^ inverted)]
    return netlist
