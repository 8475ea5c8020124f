"""Proving that a mutant behaves as the original does, at the ports and for ever."""

from collections.abc import Sequence
from typing import NamedTuple

from sn75dp._signoff.abc import EVERY_STATE, QUICK, THOROUGH, Answer, Method, stay_low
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
        elif (miter := _Miter(circuit, original, mutant, reset_cycles(config))).clocks_are_known:
            miters[fault] = miter
        else:
            found[fault] = Comparison(False, "no proof was tried, as a flip-flop has another clock than clk")

    def ask(method: Method) -> None:
        left = [fault for fault in miters if fault not in found]
        answers = stay_low([miters[fault].outputs_differ() for fault in left], [method])
        for fault, answer in zip(left, answers, strict=True):
            if answer.proved:
                found[fault] = Comparison(True, "proved equivalent at the ports")
            elif answer != Answer():
                found[fault] = Comparison(False, f"a stimulus of about {answer.cycle} steps shows it")

    ask(QUICK)
    halves = {fault: miter.in_two_claims() for fault, miter in miters.items() if fault not in found}
    halves = {fault: claims for fault, claims in halves.items() if claims}
    starts = stay_low([start for start, _ in halves.values()], [QUICK])
    steps = stay_low([step for _, step in halves.values()], [EVERY_STATE])
    for fault, start, step in zip(halves, starts, steps, strict=True):
        if start.proved and step.proved:
            found[fault] = Comparison(True, "proved equivalent, though a register goes through other values")
    ask(THOROUGH)
    return {fault: found.get(fault, Comparison(False, "neither proved nor refuted")) for fault in faults}


class _Miter:
    """Two netlists side by side. They power up in the same, arbitrary state, and are first held in reset.

    A step is a cycle of clk, or half a cycle if a flip-flop takes its falling edge.
    """

    def __init__(self, circuit: Circuit, original: Netlist, mutant: Netlist, cycles_in_reset: int) -> None:
        self._circuit, self._both, self._cycles_in_reset = circuit, (original, mutant), cycles_in_reset
        (self._clk,) = original.inputs.get(circuit.clk, [original.nodes * 2])
        self._clocks = {*original.clocks.values(), *mutant.clocks.values()}
        self.clocks_are_known = self._clocks <= {0, 1, self._clk, self._clk ^ 1}

    def outputs_differ(self) -> tuple[Netlist, int]:
        pair, reset_is_over, copies = self._from_power_up()
        return pair, pair.both(reset_is_over, _differ(pair, *(copy.outputs for copy in copies)))

    def in_two_claims(self) -> list[tuple[Netlist, int]]:
        """For a counter that goes through its values in another order, which is too deep for induction.

        The registers that the fault feeds are kept apart. After reset they hold known values, and all others
        agree. From there the others and the outputs go on agreeing, whatever those others hold.
        """
        if self._clocks != {self._clk}:
            return []
        scratch = Netlist()
        pins, state = self._pins(scratch), scratch.input("state", len(self._circuit.flip_flops))
        one, other = (_copy(scratch, netlist, pins, state).next for netlist in self._both)
        registers = self._circuit.registers()
        fed = {register for register, a, b in zip(registers, one, other, strict=True) if a != b}
        apart = [place for place, register in enumerate(registers) if register in fed]
        shared = [place for place, register in enumerate(registers) if register not in fed]
        known = [self._after_reset(netlist) for netlist in self._both]

        start, reset_is_over, copies = self._from_power_up()
        wrong = [start.differ(copies[0].state[place], copies[1].state[place]) for place in shared]
        for copy, values in zip(copies, known, strict=True):
            wrong += [copy.state[place] ^ values[place] for place in apart]
        reset_ends = start.both(reset_is_over, start.delayed(reset_is_over) ^ 1)

        step, seen = Netlist(), []
        pins, state = self._pins(step), step.input("state", len(registers))
        for netlist, values in zip(self._both, known, strict=True):
            own = {place: step.node() for place in apart}  # each starts at 0, so holds its bit xor `values`
            held = [own[place] ^ values[place] if place in own else free for place, free in enumerate(state)]
            copy = _copy(step, netlist, pins, held)
            step.flip_flops |= {own[place]: copy.next[place] ^ values[place] for place in apart}
            seen.append([*copy.outputs, *(copy.next[place] for place in shared)])
        return [(start, start.both(reset_ends, start.any(wrong))), (step, _differ(step, *seen))]

    def _pins(self, pair: Netlist) -> dict[str, list[int]]:
        return {name: pair.input(name, len(bits)) for name, bits in self._both[0].inputs.items()}

    def _after_reset(self, netlist: Netlist) -> list[int]:
        """The flip-flops' values in one run, as a guess that a proof then checks."""
        pins = {name: [0] * len(bits) for name, bits in netlist.inputs.items()}
        pins[self._circuit.reset] = [self._circuit.reset_level]
        state = [netlist.initial.get(q, 0) for q in netlist.flip_flops]
        for _ in range(self._cycles_in_reset):
            state = _copy(Netlist(), netlist, pins, state).next
        return state

    def _from_power_up(self) -> tuple[Netlist, int, list["_Copy"]]:
        circuit, pair = self._circuit, Netlist()
        pins = self._pins(pair)
        takes, steps = (
            {0: 0, 1: 0, self._clk: 1},
            self._cycles_in_reset,
        )  # when each clock's flip-flops take D
        if self._clk ^ 1 in self._clocks:
            high, steps = pair.node(), 2 * steps
            pair.flip_flops[high], pins[circuit.clk] = high ^ 1, [high]
            takes |= {self._clk: high ^ 1, self._clk ^ 1: high}
        started, reset_is_over = pair.delayed(1), 1
        if circuit.reset in pins:
            for _ in range(steps):
                reset_is_over = pair.delayed(reset_is_over)
            pins[circuit.reset] = [pair.both(pins[circuit.reset][0], reset_is_over) ^ circuit.reset_level]
        arbitrary, copies = pair.input("power-up", len(circuit.flip_flops)), []
        for netlist in self._both:
            held = {q: pair.node() for q in netlist.flip_flops}
            first = map(netlist.initial.get, held, arbitrary)
            state = [pair.choose(started, *choice) for choice in zip(held.values(), first, strict=True)]
            copies.append(_copy(pair, netlist, pins, state))
            for q, now, then in zip(held, state, copies[-1].next, strict=True):
                pair.flip_flops[held[q]] = pair.choose(takes[netlist.clocks[q]], then, now)
        return pair, reset_is_over, copies


class _Copy(NamedTuple):
    state: list[int]
    next: list[int]
    outputs: list[int]


def _copy(pair: Netlist, netlist: Netlist, pins: dict[str, list[int]], state: list[int]) -> _Copy:
    """Put the gates of `netlist` in `pair`, on these inputs and this state."""
    sources = dict(zip(netlist.flip_flops, state, strict=True))
    for name, bits in netlist.inputs.items():
        sources.update(zip(bits, pins[name], strict=True))
    signals = pair.embed(netlist, sources)
    outputs = [signals[bit] for bits in netlist.outputs.values() for bit in bits]
    return _Copy(state, [signals[d] for d in netlist.flip_flops.values()], outputs)


def _differ(pair: Netlist, one: list[int], other: list[int]) -> int:
    return pair.any(list(map(pair.differ, one, other)))
