"""A mutant beside the original, as a claim that their outputs never differ."""

from collections import Counter
from collections.abc import Set
from copy import copy

from sn75dp._signoff.abc import Claim
from sn75dp._signoff.mutation.circuit import Circuit
from sn75dp._signoff.netlist import Netlist

_COUNTER_BITS = 6
_Pins = dict[str, list[int]]


class Miter:
    """The two netlists power up in any state, and are first held in reset.

    A flip-flop that the original's reset leaves to chance may then hold anything, the same in both.

    A step of a claim is a whole cycle of clk. If a flip-flop takes the falling edge, the inputs may change
    before each edge.
    """

    def __init__(self, circuit: Circuit, original: Netlist, mutant: Netlist, cycles_in_reset: int) -> None:
        self._circuit, self._both, self._registers = circuit, (original, mutant), circuit.registers()
        self.registers = Counter(self._registers)  # each with its width
        (clk,) = original.inputs.get(circuit.clk, [original.nodes * 2])
        clocks = {*original.clocks.values(), *mutant.clocks.values()}
        self.clocks_are_known = clocks <= {0, 1, clk, clk ^ 1}
        self._edges = [clk, clk ^ 1] if clk ^ 1 in clocks else [clk]

        self._reset = Netlist()  # the first reset, unrolled into gates
        arbitrary = self._reset.input("power-up", len(self._registers))
        self._after_reset = [list(map(n.initial.get, n.flip_flops, arbitrary)) for n in self._both]
        for cycle in range(cycles_in_reset if circuit.reset in original.inputs else 0):
            halves = [
                pins | {circuit.reset: [circuit.reset_level]} for pins in self._pins(self._reset, str(cycle))
            ]
            _, self._after_reset = self._cycle(self._reset, halves, self._after_reset)
        chance = self._reset.nodes_after(arbitrary)
        for place, anything in enumerate(self._reset.input("chance", len(arbitrary))):
            if self._after_reset[0][place] >> 1 in chance:
                self._after_reset[0][place] = self._after_reset[1][place] = anything

    def claim(self, apart: Set[str], kept: Set[str]) -> Claim:
        """That the outputs agree, and then that each of `registers` does, but for those that are `apart`.

        Only the registers that are apart need two copies, since the claim is that the others never differ.
        Those that are not `kept` either may hold anything in any cycle. That claims more, so its proof
        still counts, but a stimulus that refutes it does not.
        """
        pair = copy(self._reset)
        pair.inputs, pair.gates, pair.flip_flops = dict(pair.inputs), dict(pair.gates), {}
        started, anything = pair.delayed(1), pair.input("anything", len(self._registers))
        own: list[dict[int, int]] = []  # for each netlist, the flip-flop for a place in its state
        states = [anything]
        for first, registers in zip(self._after_reset, (kept | apart, apart), strict=True):
            own.append(
                {n: pair.node() for n, register in enumerate(self._registers) if register in registers}
            )
            held = {n: pair.choose(started, q, first[n]) for n, q in own[-1].items()}
            states.append([held.get(n, other) for n, other in enumerate(states[-1])])
        outputs, following = self._cycle(pair, self._pins(pair, "now"), states[1:])
        for flip_flops, state in zip(own, following, strict=True):
            pair.flip_flops |= {q: state[n] for n, q in flip_flops.items()}

        differs = dict.fromkeys(self.registers, 0)
        for register, *bits in zip(self._registers, *self._after_reset, *following, strict=True):
            if register not in apart:
                from_reset = pair.both(started ^ 1, pair.differ(*bits[:2]))
                differs[register] = pair.any([differs[register], from_reset, pair.differ(*bits[2:])])
        return pair, [pair.any(map(pair.differ, *outputs)), *differs.values()]

    def counters(self) -> set[str]:
        """The registers in which one bit depends on many of the others."""
        original, found = self._both[0], set()
        flip_flops = list(zip(self._registers, original.flip_flops.items(), strict=True))
        for register, (_, d) in flip_flops:
            read = original.nodes_behind([d])
            if sum(q >> 1 in read for other, (q, _) in flip_flops if other == register) >= _COUNTER_BITS:
                found.add(register)
        return found

    def behind(self, registers: Set[str], cycles: int) -> set[str]:
        """These, and the registers that can change them within so many cycles."""
        original, found = self._both[0], set(registers)
        flip_flops = list(zip(self._registers, original.flip_flops.items(), strict=True))
        for _ in range(cycles):
            read = original.nodes_behind(d for register, (_, d) in flip_flops if register in found)
            found |= {register for register, (q, _) in flip_flops if q >> 1 in read}
        return found

    def _pins(self, pair: Netlist, when: str) -> list[_Pins]:
        """The inputs before each edge of a cycle."""
        halves = [
            {
                name: pair.input(f"{name} {when} {edge}", len(bits))
                for name, bits in self._both[0].inputs.items()
            }
            for edge in self._edges
        ]
        if len(halves) == 2:
            halves[0][self._circuit.clk], halves[1][self._circuit.clk] = [0], [1]
        return halves

    def _cycle(
        self, pair: Netlist, halves: list[_Pins], states: list[list[int]]
    ) -> tuple[list[list[int]], list[list[int]]]:
        """Put a cycle's gates in `pair`. Returns each netlist's outputs in it, and its state after it."""
        outputs: list[list[int]] = [[], []]
        following = list(states)
        for side, netlist in enumerate(self._both):
            for edge, pins in zip(self._edges, halves, strict=True):
                sources = dict(zip(netlist.flip_flops, following[side], strict=True))
                for name, bits in netlist.inputs.items():
                    sources.update(zip(bits, pins[name], strict=True))
                signals = pair.embed(netlist, sources)
                outputs[side] += [signals[bit] for bits in netlist.outputs.values() for bit in bits]
                following[side] = [
                    signals[d if netlist.clocks[q] == edge else q] for q, d in netlist.flip_flops.items()
                ]
        return outputs, following
