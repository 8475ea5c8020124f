"""A core as gates, with every fault that Yosys's `mutate` offers for it, and the netlist of any mutant.

Yosys lists the faults. To have it plant each would take a run of Yosys a mutant, so a buffer goes on every
bit of every cell's port before the cells become gates, and a fault is planted by changing its buffer.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any, NamedTuple

from sn75dp._flow.dut.wiring import Wiring
from sn75dp._flow.yosys import workspace, yosys
from sn75dp._signoff.gate import Core, NotApplicable
from sn75dp._signoff.netlist import Netlist

Net = int | str  # as in Yosys's JSON: a number, or a constant such as "0"

_MODES = {
    "inv": "inverted",
    "const0": "stuck at 0",
    "const1": "stuck at 1",
    "cnot0": "inverted while bit {} is 0",
    "cnot1": "inverted while bit {} is 1",
}
LIST_FAULTS = """
hierarchy -check -top {top}
proc -norom
flatten
tribuf
chformal -remove
delete t:$print t:$scopeinfo
prep -top {top}
memory_map
opt_clean
rename -enumerate
write_json cells.json
mutate -list 0 -o faults.ys
"""
_TO_GATES = "read_json buffered.json; async2sync; techmap; dffunmap; aigmap; opt_clean; write_json gates.json"
_BUFFER = "buffer"
_MOST_PORT_BITS = 64  # each way, as stand_in.cpp takes them in one word


class Fault(NamedTuple):
    buffer: str
    mode: str
    control: str  # for a cnot, the buffer of the bit that decides
    description: str
    file: str
    line: int  # from 1; 0 if Yosys knows none


class Port(NamedTuple):
    name: str
    direction: str
    width: int


class _Gate(NamedTuple):
    kind: str
    name: str
    reads: tuple[Net, ...]


class _FlipFlop(NamedTuple):
    d: Net
    clock: Net
    falling: bool


def enable_of(port: str) -> str:
    """The netlist's output that says which bits of a tri-state port are driven."""
    return f"{port} driven"


@dataclass(frozen=True)
class Circuit:
    faults: list[Fault]
    ports: list[Port]
    inputs: dict[str, list[Net]]
    outputs: dict[str, list[Net]]
    flip_flops: dict[Net, _FlipFlop]  # by Q
    initial: dict[Net, int]
    gates: dict[Net, _Gate]  # by output, each after those that it reads
    buffered: dict[str, Net]  # what each buffer reads
    tied: Mapping[Net, int] = field(default_factory=dict)  # inputs that are held at one level
    clk: str = "clk"
    reset: str = "rst_n"
    reset_level: int = 0

    def registers(self) -> list[str]:
        """For each flip-flop, the cell that it is a bit of."""
        cells = {net: buffer.partition(".")[0] for buffer, net in self.buffered.items()}
        return [cells.get(q, str(q)) for q in self.flip_flops]

    def mutant(self, fault: Fault | None) -> Netlist:
        """The original if `fault` is None."""
        return self._planted(Netlist(), {fault: 1} if fault else {})

    def mutants(self, faults: Sequence[Fault | None]) -> tuple[Netlist, list[int]]:
        """One netlist for them all, and for each fault the signal that turns it on."""
        netlist = Netlist()
        switches = [netlist.node() for _ in faults]
        planted = {fault: switch for fault, switch in zip(faults, switches, strict=True) if fault}
        return self._planted(netlist, planted), switches

    def _planted(self, netlist: Netlist, switches: Mapping[Fault, int]) -> Netlist:
        planted: dict[str, list[Fault]] = {}
        for fault in switches:
            planted.setdefault(fault.buffer, []).append(fault)
        signals: dict[Net, int] = {"1": 1}  # a net that is undefined or undriven is 0
        for name, nets in self.inputs.items():
            signals.update(zip(nets, netlist.input(name, len(nets)), strict=True))
        signals.update(self.tied)
        signals.update({q: netlist.node() for q in self.flip_flops})

        def inverts(fault: Fault, level: int) -> int:
            control = signals.get(self.buffered.get(fault.control, "0"), 0)
            when = {"inv": 1, "const0": level, "const1": level ^ 1, "cnot0": control ^ 1, "cnot1": control}
            return netlist.both(switches[fault], when[fault.mode])

        for net, (kind, name, reads) in self.gates.items():
            level = signals.get(reads[0], 0)
            if kind == "$_AND_":
                level = netlist.both(level, signals.get(reads[1], 0))
            elif kind == "$_NOT_":
                level ^= 1
            elif name in planted:
                level = netlist.differ(level, netlist.any([inverts(fault, level) for fault in planted[name]]))
            signals[net] = level
        for name, nets in self.outputs.items():
            netlist.outputs[name] = [signals.get(net, 0) for net in nets]
        for q, (d, clock, falling) in self.flip_flops.items():
            netlist.flip_flops[signals[q]] = signals.get(d, 0)
            netlist.clocks[signals[q]] = signals.get(clock, 0) ^ falling
            if q in self.initial:
                netlist.initial[signals[q]] = self.initial[q]
        return netlist


def read_circuit(core: Core) -> Circuit:
    with workspace(core.files) as directory:
        yosys(core.read_script + LIST_FAULTS.format(top=core.top), directory)
        module = json.loads((directory / "cells.json").read_bytes())["modules"][core.top]
        commands = (directory / "faults.ys").read_text(encoding="utf-8", errors="replace").splitlines()
        faults = [_fault(command, module["cells"]) for command in commands]
        _insert_buffers(module)
        for control in {fault.control for fault in faults} & module["cells"].keys():
            module["cells"][control]["attributes"] = {"keep": "1"}  # nothing else may read that bit
        (directory / "buffered.json").write_text(json.dumps({"modules": {core.top: module}}))
        yosys(_TO_GATES, directory)
        circuit = from_gates(json.loads((directory / "gates.json").read_bytes())["modules"][core.top], faults)
    return _as_wired(circuit, core.dut.wiring) if core.dut else circuit


def _as_wired(circuit: Circuit, wiring: Wiring) -> Circuit:
    """A user's core as the tests see it: with its ties, and without the ports that we do not have."""
    linked = {(link.theirs.port.name, bit) for link in wiring.links for bit in link.theirs.offsets}
    linked |= {(enable_of(port), bit) for port, bit in linked}
    inputs, outputs = (
        {name: nets for name, nets in ports.items() if name in dict(linked)}
        for ports in (circuit.inputs, circuit.outputs)
    )
    if max(sum(map(len, ports.values())) for ports in (inputs, outputs)) > _MOST_PORT_BITS:
        raise NotApplicable(f"the ports that stand for ours are more than {_MOST_PORT_BITS} bits wide")
    outputs = {
        name: [net if (name, bit) in linked else "0" for bit, net in enumerate(nets)]
        for name, nets in outputs.items()
    }
    tied = {
        circuit.inputs[bits.port.name][bit]: level >> place & 1
        for bits, level in wiring.tied_off
        for place, bit in enumerate(bits.offsets)
    }
    pins = {link.ours.port.name: link for link in wiring.links if link.theirs.port.width == 1}
    clk, reset = (pins[ours].theirs.port.name if ours in pins else "" for ours in ("clk", "rst_n"))
    level = int(bool(reset) and pins["rst_n"].inverted)
    return replace(
        circuit, inputs=inputs, outputs=outputs, tied=tied, clk=clk, reset=reset, reset_level=level
    )


def _buffer_on(cell: str, port: str, bit: object) -> str:
    return f"{cell}.{port}.{bit}"


def _fault(command: str, cells: Mapping[str, Any]) -> Fault:
    options = dict(re.findall(r" -(\w+) (\S+)", command))
    name, port, bit, control = options["cell"], options["port"], options["portbit"], options.get("ctrlbit")
    wire = f" ({options['wire']}[{options['wirebit']}])" if "wire" in options else ""
    description = f"{port}[{bit}]{wire} of {cells[name]['type']} {_MODES[options['mode']].format(control)}"
    # The shortest of a cell's source ranges is the nearest to it.
    ranges = re.findall(r"([^|]+):([1-9]\d*)\.\d+-(\d+)\.", cells[name]["attributes"].get("src", ""))
    file, line, _ = min(ranges, key=lambda at: int(at[2]) - int(at[1]), default=("", 0, 0))
    decider = _buffer_on(name, port, control) if control else ""
    return Fault(_buffer_on(name, port, bit), options["mode"], decider, description, file, int(line))


def _initial_values(module: Mapping[str, Any]) -> dict[Net, int]:
    return {
        net: int(level)
        for wire in module["netnames"].values()
        for net, level in zip(wire["bits"], reversed(wire["attributes"].get("init", "")), strict=False)
        if level in "01"
    }


def _insert_buffers(module: dict[str, Any]) -> None:
    initial = _initial_values(module)
    nets = [net for wire in module["netnames"].values() for net in wire["bits"] if isinstance(net, int)]
    unused = count(max(nets, default=1) + 1)
    module["netnames"] = {}
    for name, cell in list(module["cells"].items()):
        for port, bits in cell["connections"].items():
            drives = cell["port_directions"][port] == "output"
            if drives and cell["type"] == "$tribuf":
                continue  # no buffer passes Z
            for bit, outer in enumerate(bits):
                bits[bit] = inner = next(unused)
                ends = {"A": [inner], "Y": [outer]} if drives else {"A": [outer], "Y": [inner]}
                module["cells"][_buffer_on(name, port, bit)] = {"type": _BUFFER, "connections": ends}
                if drives and outer in initial:
                    attributes = {"init": str(initial[outer])}
                    module["netnames"][f"initial{inner}"] = {"bits": [inner], "attributes": attributes}


def from_gates(module: Mapping[str, Any], faults: list[Fault]) -> Circuit:
    gates: dict[Net, _Gate] = {}
    flip_flops, tri_states = {}, {}
    for name, cell in module["cells"].items():
        kind, pins = cell["type"], {pin: bits[0] for pin, bits in cell["connections"].items()}
        if kind in ("$_DFF_P_", "$_DFF_N_"):
            flip_flops[pins["Q"]] = _FlipFlop(pins["D"], pins["C"], kind == "$_DFF_N_")
        elif kind in ("$_AND_", "$_NOT_", _BUFFER):
            gates[pins["Y"]] = _Gate(kind, name, tuple(pins[pin] for pin in "AB" if pin in pins))
        elif kind == "$_TBUF_" and pins["Y"] not in tri_states:
            tri_states[pins["Y"]] = pins
        else:
            what = {"$_FF_": "a latch", "$_TBUF_": "a wire with two drivers"}.get(kind, f"a {kind} cell")
            raise NotApplicable(f"it has {what}, and a mutant must be gates and flip-flops")

    ports, inputs, outputs = [], {}, {}
    for name, port in module["ports"].items():
        bits, direction = port["bits"], port["direction"]
        ports.append(Port(name, direction, len(bits)))
        if direction != "output":
            inputs[name] = bits
        if all(bit in tri_states for bit in bits):
            outputs[name] = [tri_states[bit]["A"] for bit in bits]
            outputs[enable_of(name)] = [tri_states[bit]["E"] for bit in bits]
        elif direction == "output":
            outputs[name] = bits

    buffered = {gate.name: gate.reads[0] for gate in gates.values() if gate.kind == _BUFFER}
    faults = [fault for fault in faults if fault.buffer in buffered]
    order = TopologicalSorter({net: gate.reads for net, gate in gates.items()})
    nets = {gate.name: net for net, gate in gates.items()}
    for fault in faults:
        if fault.control:
            order.add(nets[fault.buffer], buffered[fault.control])
    try:
        gates = {net: gates[net] for net in order.static_order() if net in gates}
    except CycleError:
        raise NotApplicable("it has a combinational loop, or a mutant of it would have") from None
    return Circuit(faults, ports, inputs, outputs, flip_flops, _initial_values(module), gates, buffered)
