"""Turning each port that can float into two plain outputs: its enable and its level."""

from collections import defaultdict
from collections.abc import Callable
from itertools import count
from typing import Any

from sn75dp._flow.yosys import ToolError
from sn75dp._signoff.cdc.synchronisers import Bit

# Leaves every 'z on a data pin of a multiplexer, a tri-state buffer or a flip-flop.
KEEPING_Z = (
    "proc -norom -noopt; flatten -noscopeinfo; memory_collect; memory_map; pmuxtree; techmap; opt_clean"
)

_Cell = dict[str, Any]


def split_tri_states(module: dict[str, Any]) -> None:
    """In a module of Yosys's JSON, after KEEPING_Z. An `inout` becomes an input and an enable."""
    ports, nets = module["ports"], _FloatingNets(module)
    for name, port in list(ports.items()):
        bits = port["bits"]
        if port["direction"] == "inout" and isinstance(bits[0], str):
            raise ToolError(f"the core ties its pad {name} to {bits[0]}, so Yosys cannot show what reads it")
        if nets.floating.intersection(bits):
            ports[f"{name}_enable"] = {"direction": "output", "bits": list(map(nets.enable, bits))}
            if port["direction"] == "output":
                port["bits"] = list(map(nets.level, bits))
        if port["direction"] == "inout":
            port["direction"] = "input"
            for driver in nets.drivers[bits[0]]:
                del module["cells"][driver]


class _FloatingNets:
    """Copies the cells through which a 'z can reach a net, with 0s and 1s in place of what they carry."""

    def __init__(self, module: dict[str, Any]) -> None:
        self._cells: dict[str, _Cell] = module["cells"]
        self._new_nets = count(
            1 + max(bit for net in module["netnames"].values() for bit in net["bits"] if isinstance(bit, int))
        )
        self.drivers: dict[Bit, list[str]] = defaultdict(list)
        carried_to: dict[Bit, list[Bit]] = defaultdict(list)
        for name, cell in self._cells.items():
            pins = cell["connections"]
            if cell["type"] == "$_TBUF_":
                pins = {"A": ["z"], "B": pins["A"], "S": pins["E"], "Y": pins["Y"]}
                cell = self._cells[name] = {"type": "$_MUX_", "connections": pins}
            if output := pins.get(_output_pin(cell)):
                self.drivers[output[0]].append(name)
                for pin in _data_pins(cell):
                    carried_to[pins[pin][0]].append(output[0])
        self.floating: set[Bit] = {"z"}
        waiting: list[Bit] = ["z"]
        while waiting:
            reached = set(carried_to[waiting.pop()]) - self.floating
            self.floating |= reached
            waiting += reached

    def enable(self, net: Bit) -> Bit:
        return self._copy(net, lambda _: "1", {"z": "0"})

    def level(self, net: Bit) -> Bit:
        """It is 0 while the net floats, as CORE-3 has it."""
        return self._copy(net, lambda driven: driven, {"z": "0"})

    def _copy(self, net: Bit, in_place_of: Callable[[Bit], Bit], copies: dict[Bit, Bit]) -> Bit:
        if net not in self.floating:
            return in_place_of(net)
        if net not in copies:
            copies[net] = next(self._new_nets)
            outputs: list[Bit] = []
            for name in self.drivers[net]:
                cell = self._cells[name]
                data = {
                    pin: [self._copy(cell["connections"][pin][0], in_place_of, copies)]
                    for pin in _data_pins(cell)
                }
                outputs.append(next(self._new_nets))
                self._add(cell["type"], cell["connections"] | data | {_output_pin(cell): outputs[-1:]})
            widths = {"A_SIGNED": 0, "A_WIDTH": len(outputs), "Y_WIDTH": 1}
            self._add("$reduce_or", {"A": outputs, "Y": [copies[net]]}, widths)
        return copies[net]

    def _add(self, kind: str, pins: dict[str, list[Bit]], parameters: dict[str, int] | None = None) -> None:
        cell = {"type": kind, "connections": pins, "parameters": parameters or {}}
        self._cells[f"$copy{next(self._new_nets)}"] = cell


def _output_pin(cell: _Cell) -> str:
    return "Q" if "Q" in cell["connections"] else "Y"


def _data_pins(cell: _Cell) -> tuple[str, ...]:
    if cell["type"] == "$_MUX_":
        return "A", "B"
    return ("D",) if "D" in cell["connections"] else ()
