"""One netlist that holds many mutants, of which a plusarg selects one."""

import json
import random
import re
from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

from sn75dp._signoff import netlist
from sn75dp._signoff.simulator import LANE
from sn75dp._signoff.yosys import workspace, yosys

PLUSARG = "mutant"
_EVERY = 1_000_000
_FAULTS = {
    "inv": "inverted",
    "const0": "stuck at 0",
    "const1": "stuck at 1",
    "cnot0": "inverted while bit {} is 0",
    "cnot1": "inverted while bit {} is 1",
}

_LIST = """
read_verilog core.v
proc -norom
prep -top {chip}
write_rtlil core.il
write_json core.json
mutate -list {count} -seed {seed} -o list.ys
"""
# The simulators and the equivalence proofs all get the same gates, with no undefined bit among them.
_APPLY = """
read_rtlil core.il
{mutations}
{to_gates}
rename {chip} mutants
splitnets
opt_clean -purge
write_json gates.json
write_verilog -noattr gates.v
"""


class Fault(NamedTuple):
    command: str  # Yosys's
    description: str
    line: int


@dataclass(frozen=True)
class Mutants:
    faults: list[Fault]  # mutant N has faults[N - 1]; number 0 is the original
    gates: netlist.Netlist
    verilog: str


def make_mutants(
    chip: str, verilog: str, count: int, seed: int, lines: Container[int] | None = None
) -> Mutants:
    """At most `count` mutants, anywhere or in `lines`."""
    with workspace({"core.v": verilog}) as directory:
        yosys(
            _LIST.format(chip=chip, count=count * 5 // 4 if lines is None else _EVERY, seed=seed), directory
        )
        cells = json.loads((directory / "core.json").read_text(encoding="utf-8"))["modules"][chip]["cells"]
        faults = []
        for command in (directory / "list.ys").read_text(encoding="utf-8").splitlines():
            options = dict(re.findall(r" -(\w+) (\S+)", command))
            cell = cells[options["cell"]]
            line = _line(cell["attributes"].get("src", ""))
            # A selectable fault on a clock pin would gate that clock for every other mutant too.
            if options["port"] != "CLK" and (lines is None or line in lines):
                faults.append(Fault(command, _describe(options, cell["type"]), line))
        faults = random.Random(seed).sample(faults, min(count, len(faults)))
        faults.sort(key=lambda fault: fault.line)

        width = len(faults).bit_length()
        mutations = [f"{fault.command} -ctrl {LANE} {width} {n}" for n, fault in enumerate(faults, 1)]
        yosys(_APPLY.format(chip=chip, mutations="\n".join(mutations), to_gates=netlist.TO_GATES), directory)
        gates = netlist.read((directory / "gates.json").read_text(encoding="utf-8"), "mutants")
        return Mutants(
            faults, gates, (directory / "gates.v").read_text(encoding="utf-8") + _wrapper(chip, gates)
        )


def lines_unlike(verilog: str, other: str) -> set[int]:
    """The lines of the processes that `verilog` has and `other` lacks."""
    lines: set[int] = set()
    for process in re.finditer(r"(?ms)^always .*?^end$|^assign .*?;", verilog):
        if process[0] not in other:
            first = verilog.count("\n", 0, process.start()) + 1
            lines.update(range(first, first + process[0].count("\n") + 1))
    return lines


def _line(source: str) -> int:
    """Where the shortest of a cell's source ranges begins."""
    ranges = [(int(first), int(last)) for first, last in re.findall(r":([1-9]\d*)\.\d+-(\d+)\.", source)]
    return min(ranges, key=lambda lines: lines[1] - lines[0], default=(0, 0))[0]


def _describe(options: dict[str, str], cell_type: str) -> str:
    fault = _FAULTS[options["mode"]].format(options.get("ctrlbit"))
    wire = f" ({options['wire']}[{options['wirebit']}])" if "wire" in options else ""
    return f"{options['port']}[{options['portbit']}]{wire} of {cell_type} {fault}"


def _wrapper(chip: str, gates: netlist.Netlist) -> str:
    inputs = {name: bits for name, bits in gates.inputs.items() if name != LANE}
    ports = [f"input [{len(bits) - 1}:0] {name}" for name, bits in inputs.items()]
    ports += [f"output [{len(bits) - 1}:0] {name}" for name, bits in gates.outputs.items()]
    connections = [f".{name}({name})" for name in (*gates.inputs, *gates.outputs)]
    return f"""
module {chip} ({", ".join(ports)});
  reg [{len(gates.inputs[LANE]) - 1}:0] {LANE};
  initial if (!$value$plusargs("{PLUSARG}=%d", {LANE})) $finish;
  mutants mutants ({", ".join(connections)});
endmodule
"""
