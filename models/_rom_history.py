"""Which of the ROM's rules the bus has put to the test. Nothing here decides whether a trace passes."""

from typing import NamedTuple

from sn75dp.models._rom_protocol import ACK, LAST_BIT, Mode, State
from sn75dp.models._waveform import NEVER, Waveform
from sn75dp.models.i2c import Event, Kind
from sn75dp.models.limits import I2C_CONDITION_HOLD, T_ROM_DATA, format_time
from sn75dp.models.rom import CONTENTS

_SILENCE = {
    "ROM-1": "it answers address 0x40 and no other",
    "ROM-6": "after a NACK it is silent until the next START",
    "ROM-7": "after a START or STOP it is silent until it is addressed",
    "ROM-9": "turned on, it waits for a START",
}
_KEPT_BY_SILENCE = {"ROM-1": ("ROM-1",), "ROM-6": ("ROM-6", "ROM-7")}  # clocks after a NACK free the bus
_NOTABLE_BITS = {Mode.IDLE, Mode.OFFSET, Mode.WRITE}  # in the other modes, only a byte's end says anything


class _Hazard(NamedTuple):
    """Something on the bus that a faulty ROM mistakes. The mistake may show only many bits later."""

    time: int
    text: str


class RomHistory:
    def __init__(self, waveform: Waveform, subaddress: bool) -> None:
        self._waveform = waveform
        self._pointer_rule = "ROM-5" if subaddress else "ROM-4"
        self.sink_released = 1  # in this slot, so that the repeater does not hide the ROM
        self._hazards: dict[str, _Hazard] = {}  # by rule, since the ROM's last right byte or acknowledge
        self._last_hazard: tuple[str, _Hazard] | None = None
        self._silent_by = "ROM-9"
        self._first_byte = False  # of a read: it shows where the read started
        self._pointer_moved = False  # by a read, or by writing something other than 0x00
        self._start_time, self._start_hold = -NEVER, NEVER
        self._shortest_hold: dict[int, int] = {}  # of a START that it answered, for each of its addresses

    def hazard(self, rule: str, time: int, text: str) -> None:
        self._last_hazard = rule, _Hazard(time, text)
        if rule not in self._hazards or self._hazards[rule].time < self._start_time:
            self._hazards[rule] = _Hazard(time, text)

    def turned_on(self, time: int, in_a_transfer: bool) -> None:
        self._silent_by = "ROM-9"
        if in_a_transfer:
            self.hazard("ROM-9", time, "being turned on during a transfer")

    def condition(self, condition: Event, hold: int, during: State) -> None:
        self._silent_by = "ROM-7"
        self._pointer_moved |= during.mode == Mode.READ
        if condition.kind is Kind.START:
            self._start_time, self._start_hold = condition.time, hold
            if self._last_hazard and self._last_hazard[1].time >= condition.time:  # during its hold
                self.hazard(self._last_hazard[0], *self._last_hazard[1])
        if during.slot or during.mode in (Mode.STARTED, Mode.READ):
            self.hazard("ROM-7", condition.time, f"the {condition.kind.name} during a transfer")

    def slot_ended(self, state: State, bit: int, on: bool) -> None:
        """Credits the rules that the ROM was seen to keep in this slot."""
        mode, _, slot, _ = state
        exercised = self._waveform.exercised
        if not on:
            if self.sink_released and state.pulls and self._waveform.levels.get("tmds_en", 1):
                exercised.add("ROM-9")
        elif slot < LAST_BIT and mode not in _NOTABLE_BITS:
            return
        elif mode == Mode.IDLE:
            if self.sink_released:
                exercised.update(_KEPT_BY_SILENCE.get(self._silent_by, ()))
        elif state.speaks:
            self._answered(state, bit)
        elif slot < ACK:
            self._pointer_moved |= bool(bit) and mode in (Mode.OFFSET, Mode.WRITE)
        elif mode == Mode.FOREIGN:
            self._silent_by = "ROM-1"
            if self.sink_released:
                exercised.add("ROM-1")
        elif bit:  # the host's NACK
            self._silent_by, self._pointer_moved = "ROM-6", True

    def _answered(self, state: State, bit: int) -> None:
        if self.sink_released:
            exercised = self._waveform.exercised
            exercised.update(self._hazards, ("ROM-6", self._answer_rule(state)))
            self._hazards.clear()
            if state.mode == Mode.READ:
                exercised.add("ROM-2")
            if state.mode == Mode.ADDRESS:
                exercised.add("ROM-1")
                shortest = self._shortest_hold.get(state.received, NEVER)
                self._shortest_hold[state.received] = min(shortest, self._start_hold)
            if state.pulls and not bit:  # SDA is low at its pin, and not from the sink: its own pull
                exercised.add("ROM-10")
        self._first_byte = state.mode == Mode.ADDRESS

    def _answer_rule(self, state: State) -> str:
        if state.mode == Mode.READ:
            return self._pointer_rule if self._first_byte and self._pointer_moved else "ROM-2"
        return "ROM-1" if state.mode == Mode.ADDRESS and state.received & 1 else "ROM-3"

    def against_edge(self, state: State) -> tuple[str, str]:
        """The rule that an edge out of turn breaks, and what it asks."""
        if state.speaks or state.mode == Mode.READ:
            return self._first_mistake("ROM-6", f"the ROM moves SDA only after SCL falls, and {T_ROM_DATA}")
        if state.mode in (Mode.OFFSET, Mode.WRITE):
            return self._first_mistake("ROM-7", "the host has SDA in this bit")
        rule = {Mode.IDLE: self._silent_by, Mode.FOREIGN: "ROM-1"}.get(state.mode, "ROM-7")
        return self._first_mistake(rule, _SILENCE[rule])

    def against_no_edge(self, state: State) -> tuple[str, str]:
        """The rule that a missing edge breaks, and what it asks."""
        if not state.speaks:
            return self._first_mistake("ROM-6", "the ROM lets go of SDA for a bit that is not its own")
        if state.mode == Mode.READ:
            byte = f"byte {state.pointer:#04x} is {CONTENTS[state.pointer]:#04x}"
            return self._first_mistake(
                self._answer_rule(state), f"{byte}, and this is its bit {7 - state.slot}"
            )
        rule, allowed = self._answer_rule(state), "it acknowledges its address and every byte written"
        shortest, hold = self._shortest_hold.get(state.received), self._start_hold
        if state.mode == Mode.ADDRESS and hold < min(shortest or NEVER, 2 * I2C_CONDITION_HOLD):
            start = f"the START at {format_time(self._start_time)}, held for {format_time(hold)}"
            if shortest:
                rule, allowed = "ROM-8", f"it answered longer STARTs, so it missed {start}, which is enough"
            else:
                allowed += f", unless it missed {start} (ROM-8)"
        return self._first_mistake(rule, allowed)

    def _first_mistake(self, rule: str, allowed: str) -> tuple[str, str]:
        """Blames the earliest hazard that no right byte or acknowledge, and no plain START, has followed."""
        suspects = [
            (hazard, at_stake)
            for at_stake, hazard in self._hazards.items()
            if hazard.time >= self._start_time or at_stake == "ROM-7"
        ]
        if not suspects:
            return rule, allowed
        (time, text), rule = min(suspects)
        return rule, f"{allowed}. It may first have mistaken {text} at {format_time(time)}"
