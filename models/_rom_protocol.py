"""The ID ROM a clock at a time, with no delays."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from sn75dp.models.rom import ADDRESS, CONTENTS, LAST_OFFSET

LAST_BIT, ACK = 7, 8  # slots


class Mode(IntEnum):
    IDLE = 0  # waits for a START
    STARTED = 1  # and SCL has yet to fall
    ADDRESS = 2
    FOREIGN = 3  # the address is another's
    OFFSET = 4  # the first byte written
    WRITE = 5
    READ = 6
    UNKNOWN = 7  # the contract says nothing until a START or STOP


class State(NamedTuple):
    """A slot lasts from one fall of SCL to the next. A byte has eight for its bits, and then ACK."""

    mode: Mode = Mode.IDLE
    pointer: int = 0
    slot: int = 0
    received: int = 0  # the bits of an address or an offset

    @property
    def speaks(self) -> bool:
        if self.mode == Mode.READ:
            return self.slot < ACK
        return self.slot == ACK and self.mode != Mode.FOREIGN  # ROM-1, ROM-3

    @property
    def pulls(self) -> bool:
        sends_a_one = self.mode == Mode.READ and CONTENTS[self.pointer] << self.slot & 0x80  # ROM-2
        return self.speaks and not sends_a_one

    def clocked(self, bit: int, subaddress: bool) -> "State":
        """After a fall of SCL, with `bit` on SDA at the rise before it."""
        mode, pointer, slot, received = self
        if mode in (Mode.IDLE, Mode.UNKNOWN):
            return self
        if mode == Mode.STARTED:
            return State(Mode.ADDRESS, pointer)
        if slot < ACK:
            received = received << 1 | bit if mode in (Mode.ADDRESS, Mode.OFFSET) else 0
            if mode == Mode.ADDRESS and slot < LAST_BIT and received != ADDRESS >> 6 - slot:  # ROM-1
                return State(Mode.FOREIGN, pointer, slot + 1)
            return State(mode, pointer, slot + 1, received)
        if mode == Mode.ADDRESS:
            return State(Mode.READ if received & 1 else Mode.OFFSET, pointer)
        if mode == Mode.READ:  # ROM-2; after a NACK, ROM-5 and ROM-6
            return State() if bit else State(Mode.READ, min(pointer + 1, LAST_OFFSET))
        if mode == Mode.OFFSET and subaddress:  # ROM-5
            return State(Mode.WRITE, min(received, LAST_OFFSET))
        return State(Mode.IDLE if mode == Mode.FOREIGN else Mode.WRITE, pointer)

    def pointers_if_ended(self, bit: int, subaddress: bool) -> Iterator[int]:
        """What a START or STOP in this slot may leave in the pointer."""
        if not subaddress or self.mode == Mode.READ:  # ROM-4, ROM-5
            yield 0
        elif self.mode == Mode.UNKNOWN:
            yield from range(LAST_OFFSET + 1)
        else:
            yield self.pointer
            if self.slot >= LAST_BIT:  # the byte is all there, and may count before its acknowledge is over
                byte = self.received if self.slot == ACK else self.received << 1 | bit
                if self.mode == Mode.OFFSET:
                    yield min(byte, LAST_OFFSET)
                elif self.mode == Mode.ADDRESS and byte & 1:
                    yield 0


class States(frozenset[State]):
    """All the states that the ROM may be in."""

    @cached_property
    def first(self) -> State:
        """Stands for the rest in messages."""
        return min(self)

    @cached_property
    def pulls(self) -> set[int]:
        """The levels that they give `src_sda_oe`."""
        return {int(state.pulls) for state in self}

    @cached_property
    def speak(self) -> bool:
        return any(state.speaks for state in self)

    @cached_property
    def near_a_turn(self) -> bool:
        """Whether the ROM speaks in this slot, or may in the next."""
        return any(state.speaks or state.slot >= LAST_BIT for state in self)

    @cached_property
    def unknown(self) -> bool:
        return any(state.mode == Mode.UNKNOWN for state in self)


IDLE = States({State()})
UNKNOWN = States({State(Mode.UNKNOWN)})


@lru_cache(maxsize=2048)
def clocked(states: States, bit: int, subaddress: bool) -> States:
    return States(state.clocked(bit, subaddress) for state in states)


def after_condition(states: frozenset[State], start: bool, bit: int, subaddress: bool) -> set[State]:
    """ROM-7: a START or STOP counts at any point."""
    pointers = {pointer for state in states for pointer in state.pointers_if_ended(bit, subaddress)}
    return {State(Mode.STARTED if start else Mode.IDLE, pointer) for pointer in pointers}
