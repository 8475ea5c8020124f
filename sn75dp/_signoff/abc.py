"""Proving with ABC that a signal of a netlist stays 0 for ever, whatever the inputs do."""

from collections.abc import Sequence
from typing import NamedTuple

from sn75dp._flow.yosys import workspace, yosys
from sn75dp._signoff.netlist import Netlist

# First what always agrees is merged. Each way of merging makes some proofs quick that the other makes slow.
# -T is a limit in seconds.
QUICK, THOROUGH = ("lcorr", "pdr -T 1"), ("scorr", "pdr -T 10")
EVERY_STATE = ("strash", "reach -T 5 -F 1000000")  # for a few flip-flops, however long they count
Method = tuple[str, str]

# `dsat` decides the matter if no flip-flop is left. The search would then forget that verdict.
_PROVE = """
read_blif {name}.blif; strash; {merge}
dsat; write_status {name}.merged
{search}; write_status {name}.searched
"""

# YoWASP's ABC runs only inside Yosys's `abc` pass, which needs some logic to work on and to get back.
_SOME_LOGIC = "module some_logic (input a, b, output y); assign y = a & b; endmodule"
_AS_A_PASS = "backup\n{}restore; strash; map\n"


class Answer(NamedTuple):
    """Neither field is set if time ran out."""

    proved: bool = False
    cycle: int | None = None  # some stimulus raises the signal about so long after power-up


def stay_low(
    claims: Sequence[tuple[Netlist, int]], methods: Sequence[Method] = (QUICK, THOROUGH)
) -> list[Answer]:
    """For each netlist and signal. Every flip-flop starts at 0, and takes D in every cycle.

    Starting Yosys takes longer than most proofs, so ask for many at once.
    """
    files = {f"{number}.blif": _blif(*claim) for number, claim in enumerate(claims)}
    answers = [Answer()] * len(claims)
    with workspace({**files, "logic.v": _SOME_LOGIC}) as directory:
        for merge, search in methods:
            if not (undecided := [number for number, answer in enumerate(answers) if answer == Answer()]):
                break
            script = "".join(_PROVE.format(name=name, merge=merge, search=search) for name in undecided)
            (directory / "prove.abc").write_text(_AS_A_PASS.format(script))
            yosys("read_verilog logic.v; techmap; abc -script prove.abc", directory)
            for number in undecided:
                for stage in ("merged", "searched"):
                    status, cycle, *_ = (directory / f"{number}.{stage}").read_text(encoding="utf-8").split()
                    if status in ("snl_UNSAT", "snl_SAT") and answers[number] == Answer():
                        answers[number] = (
                            Answer(True) if status == "snl_UNSAT" else Answer(cycle=max(int(cycle), 0))
                        )
    return answers


def _blif(netlist: Netlist, signal: int) -> str:
    def table(output: str, *signals: int) -> str:
        row = "".join("10"[signal & 1] for signal in signals)
        return f".names {' '.join(f'n{signal >> 1}' for signal in signals)} {output}\n{row} 1"

    inputs = [f"n{bit >> 1}" for bits in netlist.inputs.values() for bit in bits]
    lines = [".model claim", f".inputs {' '.join(inputs)}", ".outputs high", ".names n0"]
    for q, d in netlist.flip_flops.items():
        lines += [f".latch d{q >> 1} n{q >> 1} 0", table(f"d{q >> 1}", d)]
    lines += [table(f"n{gate >> 1}", *operands) for operands, gate in netlist.gates.items()]
    return "\n".join([*lines, table("high", signal), ".end\n"])
