"""Following each input pin through a netlist, to see that it meets two flip-flops before any logic."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

# Leaves single gates, and flip-flops whose resets and enables are pins of their own and not gates before D.
TO_CELLS = "techmap; opt; opt_clean -purge"

_ROLES = {"C": "clock", "E": "enable", "R": "reset", "S": "set"}
Bit = int | str  # Yosys's number for a net, or a constant


@dataclass(frozen=True)
class Crossing:
    pin: str
    synchroniser: tuple[str, ...]  # its two flip-flops; empty if there is none
    outputs: tuple[str, ...]  # that the pin reaches through gates alone
    faults: tuple[str, ...]


class _Load(NamedTuple):
    """A pin of a flip-flop or latch, at which a net arrives."""

    cell: str
    pin: str
    direct: bool  # with nothing but inverters on the way


class Circuit:
    """A module of Yosys's JSON, after TO_CELLS."""

    def __init__(self, text: str, module: str) -> None:
        design = json.loads(text)["modules"][module]
        self._cells: dict[str, Any] = design["cells"]
        self._inputs = dict(_port_bits(design, "input"))
        self._outputs = list(_port_bits(design, "output"))
        self._readers: dict[Bit, list[tuple[str, str]]] = defaultdict(list)
        for name, cell in self._cells.items():
            for pin, bits in cell["connections"].items():
                if pin not in ("Y", "Q"):
                    for bit in bits:
                        self._readers[bit].append((name, pin))
        # A net may have many names. Those that the designer wrote come last, and so win.
        nets = sorted(design["netnames"].items(), key=lambda net: -net[1]["hide_name"])
        self._names = {bit: label for name, net in nets for label, bit in _labelled(name, net)}

    def other_clocks(self) -> list[str]:
        """The flip-flops that do not take the rising edge of `clk`."""
        on_clk = {
            load.cell for load in self._fan_out(self._inputs.get("clk", ""))[0] if load[1:] == ("C", True)
        }
        return [
            self._name(name)
            for name, cell in self._cells.items()
            if "C" in cell["connections"] and (name not in on_clk or cell["type"].split("_")[2][0] != "P")
        ]

    def crossings(self) -> list[Crossing]:
        return [self._cross(pin, bit) for pin, bit in self._inputs.items() if pin != "clk"]

    def _cross(self, pin: str, bit: Bit) -> Crossing:
        loads, outputs = self._fan_out(bit)
        firsts = [load.cell for load in loads if self._samples(load) or self._clears_a_constant(load)]
        seconds = {first: self._second_stage(first) for first in firsts}
        faults = [
            f"{pin} is sampled by {self._name(first)}, which feeds more than one plain flip-flop's input"
            for first, second in seconds.items()
            if second is None
        ]
        if len(firsts) > 1:
            faults.append(f"{pin} is sampled by {self._list(firsts)}, which may disagree")
        stages = {stage for first in firsts for stage in self._chain(first)}
        # A reset synchroniser's pin clears all its stages at once.
        strays = [
            load
            for load in loads
            if load.cell not in firsts and not (load.cell in stages and self._clears(load))
        ]
        by_route: dict[str, list[str]] = defaultdict(list)
        for load in strays:
            by_route[f"the {_ROLES[load.pin]}" if load.pin in _ROLES else "the logic"].append(load.cell)
        faults += [
            f"{pin} reaches {route} of {self._list(cells)} unsynchronised"
            for route, cells in by_route.items()
        ]
        pair = [stage for first, second in seconds.items() if second for stage in (first, second)]
        return Crossing(pin, () if faults else tuple(map(self._name, pair)), tuple(outputs), tuple(faults))

    def _fan_out(self, start: Bit) -> tuple[list[_Load], list[str]]:
        """The flip-flops' pins and the outputs that a net reaches through gates."""
        loads, seen, waiting = set(), set(), [(start, True)]
        while waiting:
            bit, direct = step = waiting.pop()
            if step in seen:
                continue
            seen.add(step)
            for name, pin in self._readers[bit]:
                cell = self._cells[name]
                if "Y" in cell["connections"]:
                    waiting += [(y, direct and cell["type"] == "$_NOT_") for y in cell["connections"]["Y"]]
                else:
                    loads.add(_Load(name, pin, direct))
        reached = {bit for bit, _ in seen}
        return sorted(loads), [name for name, bit in self._outputs if bit in reached]

    def _samples(self, load: _Load) -> bool:
        return load.direct and load.pin == "D" and "DFF" in self._cells[load.cell]["type"]

    def _clears(self, load: _Load) -> bool:
        """Whether it is a flip-flop's asynchronous set or reset."""
        return load.direct and load.pin in ("R", "S") and self._cells[load.cell]["type"].startswith("$_DFF")

    def _clears_a_constant(self, load: _Load) -> bool:
        """Whether it is the first stage of a reset synchroniser."""
        return self._clears(load) and self._cells[load.cell]["connections"]["D"] in (["0"], ["1"])

    def _second_stage(self, first: str) -> str | None:
        """The flip-flop that `first` feeds, if it feeds that and nothing else."""
        loads, outputs = self._fan_out(self._cells[first]["connections"]["Q"][0])
        return loads[0].cell if len(loads) == 1 and self._samples(loads[0]) and not outputs else None

    def _chain(self, first: str) -> list[str]:
        chain = [first]
        while (stage := self._second_stage(chain[-1])) and stage not in chain:
            chain.append(stage)
        return chain

    def _name(self, cell: str) -> str:
        bits = self._cells[cell]["connections"].get("Q")
        return self._names[bits[0]] if bits else cell

    def _list(self, cells: list[str]) -> str:
        names = sorted(set(map(self._name, cells)))
        return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _labelled(name: str, net: dict[str, Any]) -> Iterator[tuple[str, Bit]]:
    for index, bit in enumerate(net["bits"], net.get("offset", 0)):
        yield (f"{name}[{index}]" if len(net["bits"]) > 1 else name), bit


def _port_bits(design: dict[str, Any], direction: str) -> Iterator[tuple[str, Bit]]:
    for name, port in design["ports"].items():
        if port["direction"] == direction:
            yield from _labelled(name, port)
