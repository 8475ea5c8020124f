"""Proving that a mutant behaves as the original does, at the ports and for ever."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from sn75dp._signoff.abc import EVERY_STATE, PATIENT, QUICK, THOROUGH, stay_low
from sn75dp._signoff.mutation.circuit import Circuit, Fault
from sn75dp._signoff.mutation.miter import Miter
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import T_RESET, US

_Part = Callable[[Miter, set[str]], set[str]]  # the registers to keep, given those that are apart


def _whole(miter: Miter, _: set[str]) -> set[str]:
    return set(miter.registers)


def _without_counters(miter: Miter, _: set[str]) -> set[str]:
    """A counter makes a search deep, and few proofs depend on how long it counts."""
    return set(miter.registers) - miter.counters()


def _within(cycles: int, miter: Miter, apart: set[str]) -> set[str]:
    return {register for register in miter.behind(apart, cycles) if miter.registers[register] <= _WIDEST_NEAR}


class Attempt(NamedTuple):
    method: str
    part: _Part  # a small one is quick, but may be too little
    most_apart: int


_WIDEST_NEAR = 8  # flip-flops in a register
BRIEF = (
    Attempt(EVERY_STATE.format(seconds=3), partial(_within, 0), 1),
    Attempt(EVERY_STATE.format(seconds=5), partial(_within, 1), 2),
    Attempt(QUICK, _whole, 4),
)
LENGTHY = (
    Attempt(PATIENT, _without_counters, 3),
    Attempt(EVERY_STATE.format(seconds=60), partial(_within, 2), 2),
    Attempt(THOROUGH, _whole, 4),
)


class Comparison(NamedTuple):
    equivalent: bool | None  # None if that is not known
    detail: str


def reset_cycles(config: CoreConfig) -> int:
    """CORE-2: from so many cycles into the first reset, a core's outputs count."""
    return int(T_RESET.high * config.clk_mhz / US)


def compare(
    circuit: Circuit, config: CoreConfig, faults: Sequence[Fault], attempts: Sequence[Attempt]
) -> dict[Fault, Comparison]:
    """Whether each mutant is proved to have the original's outputs, whatever the inputs do."""
    original, found, miters = circuit.mutant(None), {}, {}
    for fault in faults:
        mutant = circuit.mutant(fault)
        if mutant == original:
            found[fault] = Comparison(True, "it leaves every gate as it was")
        elif (miter := Miter(circuit, original, mutant, reset_cycles(config))).clocks_are_known:
            miters[fault] = miter
        else:
            found[fault] = Comparison(None, "no proof was tried, as a flip-flop has another clock than clk")
    for attempt in attempts:
        found |= _make(attempt, {fault: miters[fault] for fault in miters if fault not in found})
    return {fault: found.get(fault, Comparison(None, "neither proved nor refuted")) for fault in faults}


def _make(attempt: Attempt, miters: dict[Fault, Miter]) -> dict[Fault, Comparison]:
    """Each register that is shown to differ is set apart, and the claim is made again."""
    method, part, most_apart = attempt
    found, apart = {}, {fault: set[str]() for fault in miters}
    while apart:
        claims = {f: miters[f].claim(apart[f], part(miters[f], apart[f])) for f in apart}
        for fault, answer in zip(claims, stay_low(list(claims.values()), [method]), strict=True):
            registers = list(miters[fault].registers)
            if answer.signal and len(apart[fault]) < most_apart:
                apart[fault].add(registers[answer.signal - 1])
            elif answer.signal and part is _whole:
                apart[fault].update(registers)
            else:
                del apart[fault]
                if answer.proved:
                    found[fault] = Comparison(True, "proved equivalent at the ports")
                elif answer.cycle is not None and part is _whole:
                    found[fault] = Comparison(False, f"a stimulus of about {answer.cycle} cycles shows it")
    return found
