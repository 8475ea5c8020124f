"""Whose bit it is on the source's side, and what the ID ROM must put in it."""

from dataclasses import dataclass

from sn75dp.models._pads_symbols import Enable, HostBit, Turn
from sn75dp.models._rom_protocol import ACK, LAST_BIT, State, after_condition
from sn75dp.models._waveform import NEVER, Violation, Waveform
from sn75dp.models.limits import format_time
from sn75dp.models.rom import ADDRESS, CONTENTS

_CLOCKS_IN_A_BYTE = 9


@dataclass
class Transfer:
    """From a START to the next START or STOP."""

    clocks: int = 0  # that are over
    address: int = 0  # with its R/W bit
    nacked: bool = False  # the host has ended its read
    nobody_from: int = NEVER  # the first clock that is nobody's

    @property
    def byte(self) -> int:
        return self.clocks // _CLOCKS_IN_A_BYTE

    @property
    def bit(self) -> int:
        return self.clocks % _CLOCKS_IN_A_BYTE

    @property
    def reading(self) -> bool:
        return self.byte > 0 and bool(self.address & 1)

    @property
    def to_rom(self) -> bool:
        return self.clocks >= ACK and self.address >> 1 == ADDRESS

    @property
    def turn(self) -> Turn:
        if not self.reading:
            return Turn.TARGET if self.bit == ACK else Turn.HOST
        if self.clocks >= self.nobody_from:
            return Turn.NOBODY
        return Turn.HOST if self.nacked or self.bit == ACK else Turn.TARGET

    def clocked(self, bit: HostBit) -> None:
        if self.clocks < ACK:
            self.address = self.address << 1 | bit.level
        elif self.clocks == ACK and not bit.pulled:
            self.nobody_from = self.clocks + 1
        elif self.reading and self.bit == ACK and bit.level and bit.turn is Turn.HOST:
            self.nacked, self.nobody_from = True, self.clocks + _CLOCKS_IN_A_BYTE
        self.clocks += 1


class RomBits:
    """The states that the ROM may be in. There are several after a byte cut short or an unsure START."""

    def __init__(self, waveform: Waveform, enable: Enable, subaddress: bool) -> None:
        self._enable, self._subaddress, self._exercised = enable, subaddress, waveform.exercised
        self._states = {State()}
        self.may_pull_until = -NEVER  # after it was turned off
        self.at_stake: set[str] = set()  # rules that its next answer depends on, besides its own
        self._heard = False  # this transfer's START, and it has been on since
        self._used = False  # an earlier transfer might have moved its pointer

    @property
    def may_pull(self) -> bool:
        return any(state.pulls for state in self._states)

    @property
    def speaks(self) -> bool:
        return all(state.speaks for state in self._states)

    def turn_off(self, time: int) -> None:
        """ROM-9."""
        if self.may_pull:
            self.may_pull_until = time + self._enable.skew
        self._states = self._states | {State()} if self._enable.off_too_briefly(time) else {State()}
        self._heard = False

    def forget_state(self) -> None:
        self._states = {State(pointer=pointer) for pointer in range(len(CONTENTS))}

    def condition(self, time: int, start: bool, level: int, ended: Transfer | None) -> None:
        """ROM-7. `level` is SDA's as SCL last rose."""
        if ended and ended.bit and not ended.nacked:
            self.at_stake.add("ROM-7")
        self._used |= bool(ended and ended.to_rom and ended.byte > 1)
        if self._enable.maybe_on(time):
            self._states = after_condition(frozenset(self._states), start, level, self._subaddress)
        self._heard = self._enable.surely_on(time)
        if not self._heard:
            self._states.add(State())

    def clocked(self, level: int) -> None:
        self._states = {state.clocked(level, self._subaddress) for state in self._states}

    def rule(self, transfer: Transfer | None) -> str:
        """The rule that says what the ROM does in this bit, or PAD-2 where the ROM has no part."""
        if transfer is None or not (transfer.to_rom or transfer.clocks == ACK):
            return "PAD-2"
        if not self._heard:
            return "ROM-9" if transfer.to_rom else "PAD-2"
        if transfer.nacked or transfer.turn is Turn.HOST:
            return "ROM-6"
        if not transfer.reading:
            return "ROM-3" if transfer.to_rom and not transfer.address & 1 else "ROM-1"
        if transfer.byte == 1 and self._used:  # the first byte shows where the read began
            return "ROM-5" if self._subaddress else "ROM-4"
        return "ROM-2"

    def judge(self, time: int, pulled: bool, alone: bool, transfer: Transfer | None) -> None:
        """SCL has risen. `alone` says that no pull can be the sink's."""
        if time <= self.may_pull_until or (pulled and not alone):
            return
        fitting = {state for state in self._states if state.pulls == pulled}
        rule = self.rule(transfer)
        if not fitting:
            seen = f"src_sda_oe was {pulled:d} when SCL rose at {format_time(time)}"
            blamed = max(self.at_stake) if self.at_stake and self.speaks else rule
            raise Violation(blamed, time, f"{seen}; {self._expected(transfer)}")
        if fitting == self._states and transfer and transfer.turn is Turn.TARGET and rule != "PAD-2":
            self._exercised.add(rule)
            if pulled:
                self._exercised.update(self.at_stake)
                self.at_stake.clear()
        self._states = fitting

    def _expected(self, transfer: Transfer | None) -> str:
        if transfer and transfer.turn is Turn.HOST:
            return "the host has SDA in this bit"
        if not (transfer and self.speaks):
            return "the sink had not pulled SDA, and the ROM is silent in this bit"
        if not transfer.reading:
            return "the ROM acknowledges its address and every byte written"
        pointer = min(self._states).pointer
        byte = f"the ROM's byte {pointer:#04x} is {CONTENTS[pointer]:#04x}"
        return f"{byte}, and this is its bit {LAST_BIT - transfer.bit}"
