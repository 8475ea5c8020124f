"""Proving that no output glitches when the flip-flops behind it change at one edge of the clock.

Their changes reach the output's gates in any order. If one order moves the output twice, it can glitch.
A single change is taken to pass through the gates cleanly, as it does through an FPGA's look-up table.
"""

from typing import NamedTuple

from sn75dp._signoff.abc import Answer, Claim, stay_low
from sn75dp._signoff.netlist import Netlist


class Hazard(NamedTuple):
    output: str
    flip_flops: int  # that reach it through gates
    absent: Answer  # proved if it cannot glitch


def find_hazards(core: Netlist, reset_cycles: int) -> list[Hazard]:
    """For each output. The core powers up in any state and is reset; from then on every input is free."""
    outputs = {
        name if len(bits) == 1 else f"{name}[{index}]": bit
        for name, bits in core.outputs.items()
        for index, bit in enumerate(bits)
    }
    behind = {name: _flip_flops_behind(core, bit) for name, bit in outputs.items()}
    gated = [name for name in outputs if len(behind[name]) > 1]
    claims = [_moves_twice(core, outputs[name], behind[name], reset_cycles) for name in gated]
    answers = dict(zip(gated, stay_low(claims), strict=True))
    return [Hazard(name, len(behind[name]), answers.get(name, Answer(proved=True))) for name in outputs]


def _flip_flops_behind(core: Netlist, signal: int) -> list[int]:
    nodes = core.nodes_behind([signal])
    return [q for q in core.flip_flops if q >> 1 in nodes]


def _moves_twice(core: Netlist, output: int, behind: list[int], reset_cycles: int) -> Claim:
    """The core in a larger netlist, and a signal there that rises when `output` can glitch."""
    whole = Netlist()
    started = was_reset = whole.node()
    whole.flip_flops[started] = 1
    for _ in range(reset_cycles):
        earlier, was_reset = was_reset, whole.node()
        whole.flip_flops[was_reset] = earlier

    now = {}
    for name, bits in core.inputs.items():
        for bit, pin in zip(bits, whole.input(name, len(bits)), strict=True):
            now[bit] = whole.both(pin, was_reset) if name == "rst_n" else pin
    stored = {q: whole.node() for q in core.flip_flops}
    for q, power_up in zip(stored, whole.input("power up", len(stored)), strict=True):
        now[q] = whole.choose(started, stored[q], power_up)
    signals = whole.embed(core, now)
    whole.flip_flops |= {stored[q]: signals[d] for q, d in core.flip_flops.items()}

    # Two moments after the edge. At each, free inputs choose which further flip-flops have changed.
    moves, level = 1, signals[output]
    for moment in ("early", "late"):
        for q, changed in zip(behind, whole.input(f"changed {moment}", len(behind)), strict=True):
            now[q] = whole.choose(changed, whole.flip_flops[stored[q]], now[q])
        before, level = level, whole.embed(core, now)[output]
        moves = whole.both(moves, whole.choose(before, level ^ 1, level))
    return whole, [whole.both(was_reset, moves)]
