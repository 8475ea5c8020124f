"""Proving that a mutant behaves as the original does, at the ports and for ever."""

import re

from sn75dp._signoff.netlist import Netlist
from sn75dp._signoff.simulator import LANE
from sn75dp._signoff.yosys import workspace, yosys
from sn75dp.models.limits import T_RESET, US

POWER_UP, DIFFERS = "power_up", "differs"
_SECONDS = 10

# First what always agrees is merged. `dsat` decides the miter if no flip-flop is left, and else `pdr`.
# Each way of merging makes some proofs quick that the other makes slow.
_MERGES = ("lcorr", "scorr")

# PyPI's ABC runs only inside Yosys's `abc` pass, which needs some logic to work on and to get back.
_STAND_IN = "module stand_in (input a, b, output y); assign y = a & b; endmodule"
_ABC = """
backup
read_blif miter.blif
strash
{merge}
dsat
pdr -T {seconds}
write_status status
restore
strash
map
"""


def miter(mutants: Netlist, clk_mhz: float, lane: int | None = None) -> Netlist:
    """The original beside mutant `lane`, or beside whichever the input LANE names.

    Both start from the state on the input POWER_UP, and are held in reset for the 200 ns that CORE-2
    gives them. From then on every input is free, and DIFFERS is 1 whenever their outputs differ.
    """
    pair = Netlist()
    ages = [1]  # ages[n] is 1 from cycle n on
    for _ in range(int(T_RESET.high * clk_mhz / US)):
        ages.append(pair.node())
        pair.flip_flops[ages[-1]] = ages[-2]
    pins = {name: pair.input(name, len(bits)) for name, bits in mutants.inputs.items()}
    compared = 1
    if "rst_n" in pins:
        pins["rst_n"] = [pair.both(pins["rst_n"][0], ages[-1])]
        compared = ages[-1]
    power_up = pair.input(POWER_UP, len(mutants.flip_flops))

    outputs = []
    for number in (0, lane):
        select = pins[LANE] if number is None else [number >> bit & 1 for bit in range(len(pins[LANE]))]
        sources: dict[int, int] = {}
        for name, bits in (pins | {LANE: select}).items():
            sources.update(zip(mutants.inputs[name], bits, strict=True))
        state = {q: pair.node() for q in mutants.flip_flops}
        for q, first in zip(state, power_up, strict=True):
            sources[q] = pair.choose(ages[1], state[q], first)
        signals = pair.embed(mutants, sources)
        pair.flip_flops.update({state[q]: signals[d] for q, d in mutants.flip_flops.items()})
        outputs.append([signals[bit] for bits in mutants.outputs.values() for bit in bits])
    differences = [pair.choose(one, other ^ 1, other) for one, other in zip(*outputs, strict=True)]
    pair.outputs[DIFFERS] = [pair.both(compared, pair.any(differences))]
    return pair


def compare(pair: Netlist) -> tuple[bool, str]:
    """Whether a miter's output is proved to stay 0, under any inputs, and a sentence that says so."""
    for merge in _MERGES:
        script = _ABC.format(merge=merge, seconds=_SECONDS)
        with workspace(
            {"stand_in.v": _STAND_IN, "miter.blif": _blif(pair), "prove.abc": script}
        ) as directory:
            yosys("read_verilog stand_in.v; techmap; abc -script prove.abc", directory)
            status = (directory / "status").read_text(encoding="utf-8")
        if status.startswith("snl_UNSAT"):
            return True, "proved equivalent at the ports"
        if cycles := re.match(r"snl_SAT .* (\d+)\n", status):
            return False, f"some stimulus shows it at the ports, about {cycles[1]} cycles after power-up"
    return False, f"neither proved equivalent nor refuted in {len(_MERGES) * _SECONDS} s"


def _blif(netlist: Netlist) -> str:
    def table(output: str, *signals: int) -> str:
        row = "".join("10"[signal & 1] for signal in signals)
        return f".names {' '.join(f'n{signal >> 1}' for signal in signals)} {output}\n{row} 1"

    inputs = [f"n{bit >> 1}" for bits in netlist.inputs.values() for bit in bits]
    lines = [".model miter", f".inputs {' '.join(inputs)}", f".outputs {DIFFERS}", ".names n0"]
    for q, d in netlist.flip_flops.items():
        lines += [f".latch d{q >> 1} n{q >> 1} 0", table(f"d{q >> 1}", d)]
    lines += [table(f"n{gate >> 1}", *operands) for operands, gate in netlist.gates.items()]
    return "\n".join([*lines, table(DIFFERS, *netlist.outputs[DIFFERS]), ".end\n"])
