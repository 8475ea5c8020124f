"""Proving with ABC that some signals of a netlist stay 0 for ever, whatever the inputs do."""

from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from sn75dp._flow.yosys import ToolError, workspace, yosys
from sn75dp._signoff.netlist import Netlist

# First what always agrees is merged. Each way of merging makes some proofs quick that the other makes slow.
# The searches refuse a netlist with no flip-flop left, so one is added. -T is a limit in seconds.
QUICK = "lcorr; addflop; pdr -T 1"
THOROUGH = "scorr; addflop; pdr -T 10"
PATIENT = "scleanup; dc2; addflop; pdr -nct -T 30"  # it generalises harder, and takes in flip-flops by need
# For a few dozen flip-flops, however long they count. Reordering the diagrams' variables would be slower.
EVERY_STATE = "scleanup; dc2; addflop; reach -r -T {seconds} -F 1000000 -B 10000000"

# The first status says "unknown", and stays if the method crashes.
_PROVE = """
read_blif {number}.blif; write_status {number}.status
strash; {method}; write_status {number}.status
"""

# YoWASP's ABC runs only inside Yosys's `abc` pass, which needs some logic to work on and to get back.
_SOME_LOGIC = "module some_logic (input a, b, output y); assign y = a & b; endmodule"
_AS_A_PASS = "backup\n{}restore; strash; map\n"

Claim = tuple[Netlist, Sequence[int]]


class Answer(NamedTuple):
    """No field is set if time ran out."""

    proved: bool = False
    cycle: int | None = None  # some stimulus raises a signal about so long after power-up
    signal: int | None = None  # its place in the claim


def stay_low(claims: Sequence[Claim], methods: Sequence[str] = (QUICK, THOROUGH)) -> list[Answer]:
    """For each netlist and its signals. Every flip-flop starts at 0, and takes D in every cycle.

    Starting Yosys takes longer than most proofs, so ask for many at once.
    """
    files = {f"{number}.blif": _blif(*claim) for number, claim in enumerate(claims)}
    answers = [Answer()] * len(claims)
    with workspace({**files, "logic.v": _SOME_LOGIC}) as directory:
        for method in methods:
            waiting = [number for number, answer in enumerate(answers) if answer == Answer()]
            while waiting:
                found = _run(method, waiting, directory)
                for number, answer in zip(waiting, found, strict=False):
                    answers[number] = answer
                waiting = waiting[len(found) :]
    return answers


def _run(method: str, numbers: list[int], directory: Path) -> list[Answer]:
    """ABC may crash as a search runs out of time. The answers then end with that claim's, which is empty."""
    statuses = [directory / f"{number}.status" for number in numbers]
    for status in statuses:
        status.unlink(missing_ok=True)
    script = "".join(_PROVE.format(number=number, method=method) for number in numbers)
    (directory / "prove.abc").write_text(_AS_A_PASS.format(script))
    try:
        yosys("read_verilog logic.v; techmap; abc -script prove.abc", directory)
    except ToolError:
        if not statuses[0].exists():
            raise
    return [_answer(status.read_text(encoding="utf-8")) for status in takewhile(Path.exists, statuses)]


def _answer(status: str) -> Answer:
    match status.split():
        case ["snl_UNSAT", *_]:
            return Answer(proved=True)
        case ["snl_SAT", _, _, signal, cycle, *_]:
            return Answer(signal=int(signal), cycle=int(cycle))
    return Answer()


def _blif(netlist: Netlist, signals: Sequence[int]) -> str:
    def table(output: str, *operands: int) -> str:
        row = "".join("10"[operand & 1] for operand in operands)
        return f".names {' '.join(f'n{operand >> 1}' for operand in operands)} {output}\n{row} 1"

    read = netlist.nodes_behind([*signals, *netlist.flip_flops.values()])
    inputs = [f"n{bit >> 1}" for bits in netlist.inputs.values() for bit in bits]
    outputs = {f"high{place}": signal for place, signal in enumerate(signals)}
    lines = [".model claim", f".inputs {' '.join(inputs)}", f".outputs {' '.join(outputs)}", ".names n0"]
    for q, d in netlist.flip_flops.items():
        lines += [f".latch d{q >> 1} n{q >> 1} 0", table(f"d{q >> 1}", d)]
    lines += [table(f"n{y >> 1}", *operands) for operands, y in netlist.gates.items() if y >> 1 in read]
    return "\n".join([*lines, *(table(*output) for output in outputs.items()), ".end\n"])
