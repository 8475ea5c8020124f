"""The ID ROM a clock at a time, with no delays, over the set of states that it may be in."""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from sn75dp.models.rom import ADDRESS, CONTENTS, LAST_OFFSET

ACK = 8  # the slot after a byte's eight bits


class Mode(IntEnum):
    IDLE = 0  # waits for a START
    ADDRESS = 1
    FOREIGN = 2  # the address is another's
    OFFSET = 3  # the first byte written
    WRITE = 4
    READ = 5
    LOST = 6  # the bus broke I²C's timing, so the contract says nothing until a START or STOP


class State(NamedTuple):
    """A slot lasts from one fall of SCL to the next. Slot -1 is the rest of a START's high."""

    mode: Mode = Mode.IDLE
    pointer: int = 0
    slot: int = 0
    byte: int = 0  # the bits taken so far; in a read, 1 after the first byte

    @property
    def speaks(self) -> bool:
        if self.mode == Mode.READ:
            return self.slot < ACK
        return self.slot == ACK and self.mode != Mode.FOREIGN  # ROM-1, ROM-3

    @property
    def pulls(self) -> bool:
        return self.speaks and not (self.mode == Mode.READ and CONTENTS[self.pointer] << self.slot & 0x80)

    def clocked(self, bit: int, subaddress: bool) -> "State":
        """After a fall of SCL, with `bit` on SDA at the rise before it."""
        mode, pointer, slot, byte = self
        if mode in (Mode.IDLE, Mode.LOST):
            return self
        if slot < 0 or (slot < ACK and mode not in (Mode.ADDRESS, Mode.OFFSET)):
            return State(mode, pointer, slot + 1, byte)
        if slot < ACK:
            byte = byte << 1 | bit
            if mode == Mode.ADDRESS and slot < 7 and byte != ADDRESS >> 6 - slot:
                return State(Mode.FOREIGN, pointer, slot + 1)
            return State(mode, pointer, slot + 1, byte)
        if mode == Mode.ADDRESS:
            return State(Mode.READ if byte & 1 else Mode.OFFSET, pointer)
        if mode == Mode.READ:  # ROM-2; after a NACK, ROM-5 and ROM-6
            return State() if bit else State(Mode.READ, min(pointer + 1, LAST_OFFSET), 0, 1)
        if mode == Mode.OFFSET and subaddress:  # ROM-5
            return State(Mode.WRITE, min(byte, LAST_OFFSET))
        return State(Mode.IDLE if mode == Mode.FOREIGN else Mode.WRITE, pointer)

    def pointers_if_ended(self, bit: int, subaddress: bool) -> Iterator[int]:
        """What a START or STOP in this slot may leave in the pointer."""
        if not subaddress or self.mode == Mode.READ:  # ROM-4, ROM-5
            yield 0
        elif self.mode == Mode.LOST:
            yield from range(LAST_OFFSET + 1)
        else:
            yield self.pointer
            if self.slot >= 7:  # the byte is all there, and may count before its acknowledge is over
                byte = self.byte if self.slot == ACK else self.byte << 1 | bit
                if self.mode == Mode.OFFSET:
                    yield min(byte, LAST_OFFSET)
                elif self.mode == Mode.ADDRESS and byte & 1:
                    yield 0


class Fit(NamedTuple):
    """A set of states, and what is asked of it at every bit."""

    states: frozenset[State]
    first: State  # stands for the rest in messages
    may_pull: bool
    may_release: bool
    speaks: bool
    lost: bool


def fit(states: Iterable[State]) -> Fit:
    found = frozenset(states)
    pulls = {state.pulls for state in found}
    lost = any(state.mode == Mode.LOST for state in found)
    return Fit(found, min(found), True in pulls, False in pulls, any(state.speaks for state in found), lost)


IDLE = fit([State()])
LOST = fit([State(Mode.LOST)])


@lru_cache(maxsize=2048)
def clocked(states: frozenset[State], bit: int, subaddress: bool) -> Fit:
    return fit(state.clocked(bit, subaddress) for state in states)


def after_condition(states: frozenset[State], start: bool, bit: int, subaddress: bool) -> set[State]:
    """ROM-7: a START or STOP counts at any point."""
    pointers = {pointer for state in states for pointer in state.pointers_if_ended(bit, subaddress)}
    return {State(Mode.ADDRESS, pointer, -1) if start else State(Mode.IDLE, pointer) for pointer in pointers}
