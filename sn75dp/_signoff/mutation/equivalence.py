"""Proving that a mutant behaves as the original does, at the ports and for ever."""

from collections.abc import Sequence
from typing import NamedTuple

from sn75dp._signoff.abc import stay_low
from sn75dp._signoff.mutation.circuit import Circuit, Fault
from sn75dp._signoff.netlist import Netlist
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import T_RESET, US


class Comparison(NamedTuple):
    equivalent: bool
    detail: str


def reset_cycles(config: CoreConfig) -> int:
    """CORE-2: from so many cycles into the first reset, a core's outputs count."""
    return int(T_RESET.high * config.clk_mhz / US)


def compare(circuit: Circuit, config: CoreConfig, faults: Sequence[Fault]) -> dict[Fault, Comparison]:
    """Whether each mutant is proved to have the original's outputs, whatever the inputs do."""
    original, found, miters = circuit.mutant(None), {}, {}
    for fault in faults:
        mutant = circuit.mutant(fault)
        if mutant == original:
            found[fault] = Comparison(True, "it leaves every gate as it was")
        elif miter := _miter(circuit, original, mutant, config):
            miters[fault] = miter
        else:
            found[fault] = Comparison(False, "no proof was tried, as a flip-flop has another clock than clk")
    for fault, (proved, cycle) in zip(miters, stay_low(list(miters.values())), strict=True):
        if proved:
            found[fault] = Comparison(True, "proved equivalent at the ports")
        elif cycle is None:
            found[fault] = Comparison(False, "neither proved equivalent nor refuted")
        else:
            found[fault] = Comparison(False, f"some stimulus shows it, about {cycle} steps after power-up")
    return found


def _miter(circuit: Circuit, one: Netlist, other: Netlist, config: CoreConfig) -> tuple[Netlist, int] | None:
    """Both side by side, and a signal that is 1 when their outputs differ. None if they have other clocks.

    They power up in the same, arbitrary state, and are held in reset until their outputs count.
    A step of the miter is a cycle of clk, or half a cycle if a flip-flop takes its falling edge.
    """
    pair = Netlist()
    pins = {name: pair.input(name, len(bits)) for name, bits in one.inputs.items()}
    clocks = {*one.clocks.values(), *other.clocks.values()}
    takes, steps = {0: 0, 1: 0}, 1  # whether a flip-flop on each clock takes D in this step; steps a cycle
    if circuit.clk in pins:
        (clk,) = one.inputs[circuit.clk]
        takes[clk] = 1
        if clk ^ 1 in clocks:
            high, steps = pair.node(), 2
            pair.flip_flops[high], pins[circuit.clk] = high ^ 1, [high]
            takes |= {clk: high ^ 1, clk ^ 1: high}
    if not clocks <= takes.keys():
        return None

    started = pair.delayed(1)
    compared = 1
    if circuit.reset in pins:
        for _ in range(reset_cycles(config) * steps):
            compared = pair.delayed(compared)
        released = pair.both(pins[circuit.reset][0], compared)
        pins[circuit.reset] = [released ^ circuit.reset_level]
    arbitrary = pair.input("power-up", len(one.flip_flops))

    outputs = []
    for netlist in (one, other):
        sources = {}
        for name, bits in netlist.inputs.items():
            sources.update(zip(bits, pins[name], strict=True))
        state = {q: pair.node() for q in netlist.flip_flops}
        for q, first in zip(state, arbitrary, strict=True):
            sources[q] = pair.choose(started, state[q], netlist.initial.get(q, first))
        signals = pair.embed(netlist, sources)
        for q, d in netlist.flip_flops.items():
            pair.flip_flops[state[q]] = pair.choose(takes[netlist.clocks[q]], signals[d], signals[q])
        outputs.append([signals[bit] for bits in netlist.outputs.values() for bit in bits])
    return pair, pair.both(compared, pair.any(list(map(pair.differ, *outputs))))
