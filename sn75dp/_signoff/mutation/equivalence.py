"""Proving that a mutant behaves as the original does, at the ports and for ever."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from sn75dp._signoff.abc import EVERY_STATE, QUICK, THOROUGH, Answer, Method, stay_low
from sn75dp._signoff.mutation.circuit import Circuit, Fault
from sn75dp._signoff.netlist import Netlist
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import T_RESET, US

_MOST_APART = 12  # flip-flops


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

    for reach, from_reset in product((1, 2), (False, True)):
        left = (fault for fault in miters if fault not in found)
        claims = {fault: claim for fault in left if (claim := miters[fault].locally(reach, from_reset))}
        for fault, answer in zip(claims, stay_low(list(claims.values()), [EVERY_STATE]), strict=True):
            if answer.proved:
                found[fault] = Comparison(True, "proved to stay inside the registers that it feeds")
    ask(QUICK)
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

    def locally(self, reach: int, from_reset: bool) -> tuple[Netlist, int] | None:
        """For a fault that stays in a few registers, such as a counter that counts in another order.

        Those registers are kept apart, and all others are free inputs. So the claim is small enough to try
        every state: whatever the others hold, they and the outputs go on agreeing. It starts at power-up, or
        else after a reset that leaves all the others in agreement.
        """
        apart = self._fed(reach)
        if self._clocks != {self._clk} or len(apart) > _MOST_APART:
            return None
        if from_reset and self._circuit.reset not in self._both[0].inputs:
            return None
        claim, seen = Netlist(), []
        pins, state = self._pins(claim), claim.input("state", len(self._circuit.flip_flops))
        shared = [place for place in range(len(state)) if place not in apart]
        firsts, wrong = self._through_reset(claim, apart) if from_reset else ([state, state], 0)
        started = claim.delayed(1)
        for netlist, first in zip(self._both, firsts, strict=True):
            own = {place: claim.node() for place in apart}
            held = [
                claim.choose(started, own[n], first[n]) if n in own else state[n] for n in range(len(state))
            ]
            copy = _copy(claim, netlist, pins, held)
            claim.flip_flops |= {own[place]: copy.next[place] for place in apart}
            seen.append([*copy.outputs, *(copy.next[place] for place in shared)])
        return claim, claim.any([wrong, _differ(claim, *seen)])

    def _fed(self, reach: int) -> list[int]:
        """The flip-flops of each register that the fault can change within `reach` cycles."""
        scratch, registers = Netlist(), self._circuit.registers()
        pins, state = self._pins(scratch), scratch.input("state", len(registers))
        apart: list[int] = []
        for _ in range(reach):
            changed = [scratch.node() if place in apart else bit for place, bit in enumerate(state)]
            one, other = (
                _copy(scratch, n, pins, s).next for n, s in zip(self._both, (state, changed), strict=True)
            )
            fed = {register for register, a, b in zip(registers, one, other, strict=True) if a != b}
            apart = [place for place, register in enumerate(registers) if register in fed or place in apart]
        return apart

    def _through_reset(self, claim: Netlist, apart: list[int]) -> tuple[list[list[int]], int]:
        """Each netlist's state after the first reset, and a signal that is high if any others then differ."""
        arbitrary = claim.input("power-up", len(self._circuit.flip_flops))
        states = [list(map(netlist.initial.get, netlist.flip_flops, arbitrary)) for netlist in self._both]
        for cycle in range(self._cycles_in_reset):
            pins = {
                name: claim.input(f"{name} {cycle}", len(bits)) for name, bits in self._both[0].inputs.items()
            }
            pins[self._circuit.reset] = [self._circuit.reset_level]
            states = [_copy(claim, n, pins, state).next for n, state in zip(self._both, states, strict=True)]
        shared = ([bit for place, bit in enumerate(state) if place not in apart] for state in states)
        return states, _differ(claim, *shared)

    def _pins(self, pair: Netlist) -> dict[str, list[int]]:
        return {name: pair.input(name, len(bits)) for name, bits in self._both[0].inputs.items()}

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
