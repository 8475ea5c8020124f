"""The ID ROM in time: what it may have made of the source's bus, and when it may move SDA."""

from typing import NamedTuple

from sn75dp.models._rom_protocol import ACK, IDLE, LOST, Mode, State, after_condition, clocked, fit
from sn75dp.models.i2c import Lines
from sn75dp.models.judge import NEVER, Trace, Violation, edge
from sn75dp.models.limits import (
    CONTROL_PULSE,
    EDGE_RACE,
    I2C_CONDITION_HOLD,
    I2C_DATA_LEAD,
    I2C_DATA_SETUP,
    I2C_HIGH,
    I2C_SPIKE,
    T_ROM_DATA,
    T_SETTLE,
    format_time,
)
from sn75dp.models.rom import CONTENTS

_SHORTEST_LOW = T_ROM_DATA.high + I2C_DATA_SETUP
_RINGING = 3 * I2C_SPIKE  # a filter may not have passed an edge yet, so a spike this soon can move it
_SILENT = {
    "ROM-1": "it answers address 0x40 and no other",
    "ROM-6": "after a NACK it is silent until the next START",
    "ROM-7": "after a START or STOP it is silent until it is addressed",
    "ROM-9": "turned on, it waits for a START",
}


class _Condition(NamedTuple):
    """An SDA edge with SCL high, which may yet prove data."""

    time: int
    start: bool
    runt: bool  # it ends a pulse so short that a filter may drop it


class Rom(Lines):
    """Follows the bus even while it is off, since a START just before it turns on may count."""

    def __init__(self, trace: Trace, subaddress: bool, on: bool) -> None:
        super().__init__(I2C_SPIKE, trace.levels["src_scl_i"], trace.levels["src_sda_i"])
        self._trace = trace
        self._slack = trace.slack
        self._subaddress = subaddress
        self.on = on
        self.fit = LOST if on else IDLE
        self.free_until = NEVER if on else -NEVER  # it may pull or release up to then
        self.fell = -NEVER
        self._rose = self._sda_at = self._started = -NEVER
        self._bit = self._sda
        self._conditions: list[_Condition] = []
        self._switched = self._deaf_before = -NEVER
        self._free_when_off = -NEVER
        # For naming rules only:
        self._silent_by = "ROM-9"
        self._abuse: set[str] = set()  # rules at stake since the last answer
        self._sink_tied_high = 0
        self._used = False  # a read or a byte other than 0x00 came before, and might have moved the pointer

    def sense(self, time: int, _level: int) -> None:
        trace, levels = self._trace, self._trace.levels
        if self._scl_edge is not None or self._sda_edge is not None:
            self._ripen(time)
        self._sense(time, levels["src_scl_i"], levels["src_sda_i"])
        if self._scl_edge == time and self._scl:
            trace.expect(time + T_ROM_DATA.high)
        elif self._scl_edge == time:
            self._sink_tied_high = levels.get("snk_scl_i", 1) and levels.get("snk_sda_i", 1)

    def catch_up(self, time: int) -> int:
        """Takes in the bus up to `time`. Returns when the ROM must show its level."""
        if self._scl_edge is not None or self._sda_edge is not None:
            self._ripen(time)
        if self._conditions:
            self._resolve(time if self._scl_edge is None else self._scl_edge, fell=False)
        if self._scl and self._scl_edge is not None:  # the fall may be real
            return max(self.free_until, self._scl_edge + I2C_SPIKE)
        return self.free_until

    def released(self, time: int) -> None:
        """SDA is seen free, which ends the choice that a START or STOP left it."""
        if self.free_until == NEVER and not (self._conditions or self.fit.lost):
            self.free_until = time - 1

    def shows(self, pull: int) -> bool:
        """Keeps the states that pull, or those that do not. False if there are none."""
        if not self.on:
            return not pull
        if self.fit.may_pull and self.fit.may_release:
            self.fit = fit(state for state in self.fit.states if state.pulls == pull)
        return self.fit.may_pull if pull else self.fit.may_release

    @property
    def another_s_acknowledge(self) -> bool:
        return self.on and self.fit.first.mode == Mode.FOREIGN and self.fit.first.slot == ACK

    def switch(self, time: int, on: bool) -> None:
        """ROM-9."""
        self.catch_up(time)
        settle = T_SETTLE.high + self._slack
        busy = any(state.mode for state in self.fit.states) or self.free_until >= time
        if not on:
            self._free_when_off = self.free_until
            self.free_until = time + settle if busy else -NEVER
        elif time - self._switched < CONTROL_PULSE + self._slack:  # the pulse may be missed
            self.fit = fit(self.fit.states | IDLE.states)
            self.free_until = max(self._free_when_off, time + settle) if busy else -NEVER
        else:
            if busy:
                self._abuse.add("ROM-9")
            self._deaf_before = time - settle
            begun = self.fit.states if self._started >= self._deaf_before else ()
            recent = {state._replace(pointer=0) for state in begun if state.mode in (Mode.ADDRESS, Mode.LOST)}
            self.fit = fit(IDLE.states | recent)
            self.free_until = NEVER if self.fit.lost else self.free_until
            self._silent_by = "ROM-9"
        self.on, self._switched = on, time
        self._trace.expect(time)

    def lose(self) -> None:
        self.fit = LOST
        if self.on:
            self.free_until = NEVER

    def _spiked(self, began: int, on_scl: bool) -> None:
        self._abuse.add("ROM-8")
        if began - (max(self._rose, self.fell) if on_scl else self._sda_at) < _RINGING + self._slack:
            self._conditions = [condition._replace(runt=True) for condition in self._conditions]
            self.lose()

    def _sda_moved(self, time: int) -> None:
        width, self._sda_at = time - self._sda_at, time
        if not self._scl:
            return
        if time - self._rose < EDGE_RACE - self._slack:
            self.lose()
        self._resolve(time, fell=False)
        runt = bool(self._conditions) and width < I2C_CONDITION_HOLD + self._slack
        self._conditions.append(_Condition(time, not self._sda, runt or time - self._rose < EDGE_RACE))
        if self.on and self.fit.may_pull:  # it may let go at once, or at the next fall
            self.free_until = NEVER

    def _resolve(self, high_until: int, fell: bool) -> None:
        """ROM-8: settles the SDA edges that SCL has stayed high long enough after, or all at a fall."""
        while self._conditions:
            time, start, runt = self._conditions[0]
            held = high_until - time
            # A short pulse may be dropped whole, but not if its second edge is data.
            second = next((other.time for other in self._conditions[1:2] if other.runt), None)
            second_is_data = second is not None and high_until - second <= I2C_DATA_LEAD - self._slack
            if not fell and (held < I2C_CONDITION_HOLD + self._slack or second_is_data):
                return
            del self._conditions[0]
            runt |= second is not None and not second_is_data
            if held <= I2C_DATA_LEAD - self._slack:
                self._abuse.add("ROM-8")
            elif time >= self._deaf_before:
                settled = time >= self._switched + T_SETTLE.high + self._slack
                self._condition(
                    time, start, settled and not runt and held >= I2C_CONDITION_HOLD + self._slack
                )

    def _condition(self, time: int, start: bool, sure: bool) -> None:
        was = self.fit.first
        if self.on and (was.mode == Mode.READ or was.slot):
            self._abuse.add("ROM-7")
        self._used |= was.mode == Mode.READ
        self._silent_by = "ROM-7"
        if start:
            self._started = time
        states = after_condition(self.fit.states, start, self._bit, self._subaddress)
        self.fit = fit(states if sure else states | self.fit.states)

    def _scl_moved(self, time: int) -> None:
        if self._scl:
            self._rose, self._bit = time, self._sda
            if (
                time + self._slack - self.fell < _SHORTEST_LOW
                or time - self._sda_at < I2C_DATA_SETUP - self._slack
            ):
                self.lose()
            return
        if self._conditions:
            self._resolve(time, fell=True)
        if time + self._slack - self._rose < I2C_HIGH:
            self.lose()
        old = self.fit
        new = self.fit = clocked(old.states, self._bit, self._subaddress)
        if self._bit and old.first.mode in (Mode.OFFSET, Mode.WRITE) and old.first.slot < ACK:
            self._used = True
        if old.first.slot >= 7 or self._abuse:
            self._note(old.first, len(old.states) == 1)
        elif old.first.mode == Mode.IDLE and self._silent_by == "ROM-6":
            self._abuse.add("ROM-7")  # clocks that free the bus
        self.fell = time
        if self.on and not new.lost and (new.speaks or old.speaks or self.free_until == NEVER):  # ROM-6
            lag = self._switched + T_SETTLE.high  # a pulse on an enable may still be on its way
            self.free_until = max(time + T_ROM_DATA.high, lag) + self._slack

    def _note(self, ended: State, sure: bool) -> None:
        """Records the rules that a slot, now over, has exercised."""
        exercised, mode = self._trace.exercised, ended.mode
        if not self.on:
            if sure and ended.pulls and self._trace.levels.get("tmds_en", 1):
                exercised.add("ROM-9")
            return
        if mode == Mode.READ and ended.slot == ACK and self._bit:
            self._silent_by, self._used = "ROM-6", True
        elif mode == Mode.FOREIGN and ended.slot == ACK:
            self._silent_by = "ROM-1"
            exercised.add("ROM-1")
        if not (sure and ended.speaks and ended.slot >= 7):
            return
        exercised.update(self._abuse, ("ROM-6", self._answer_rule(ended)))
        if mode == Mode.ADDRESS:
            exercised.add("ROM-1")
        elif mode == Mode.READ:
            exercised.add("ROM-2")
        if ended.pulls and not self._bit and self._sink_tied_high:
            exercised.add("ROM-10")
        self._abuse.clear()

    def _answer_rule(self, state: State) -> str:
        if state.mode != Mode.READ:
            return "ROM-1" if state.mode == Mode.ADDRESS and state.byte & 1 else "ROM-3"
        if self._used and not state.byte:  # the first byte shows where the read started
            return "ROM-5" if self._subaddress else "ROM-4"
        return "ROM-2"

    def verdict(self, time: int, moved_at: int) -> Violation:
        """Explains why `src_sda_oe`, which last moved at `moved_at`, is wrong at `time`."""
        trace, state = self._trace, self.fit.first
        pull = trace.levels["src_sda_oe"]
        stray = moved_at > self.free_until
        time = moved_at if stray else time
        seen = f"{edge('src_sda_oe', pull)} at {format_time(time)}"
        if not self.on or (not stray and self.free_until == self._switched + T_SETTLE.high + self._slack):
            seen = (
                seen
                if stray
                else trace.late("src_sda_oe", time, self._switched, "after the ROM was switched")
            )
            return Violation("ROM-9", time, f"{seen}; turned off, the ROM releases SDA, and {T_SETTLE}")
        abuse = max(self._abuse - ({"ROM-9"} if state.mode else set()), default="")
        if not state.speaks and stray and state.mode != Mode.READ:
            rule = (
                self._silent_by
                if state.mode == Mode.IDLE
                else "ROM-1"
                if state.mode == Mode.FOREIGN
                else "ROM-7"
            )
            allowed = _SILENT[rule] if state.mode < Mode.OFFSET else "the master has SDA in this bit"
            return Violation("ROM-8" if abuse == "ROM-8" else rule, time, f"{seen}; {allowed}")
        if stray:
            allowed = f"the ROM moves SDA only after SCL falls, and {T_ROM_DATA}"
            return Violation(abuse or "ROM-6", time, f"{seen}; {allowed}")
        seen = trace.late("src_sda_oe", time, self.fell, "after src_scl_i fell")
        if "src_sda_oe" in trace.next[1] or not state.speaks:
            return Violation("ROM-6", time, f"{seen}; {T_ROM_DATA}")
        allowed = "it acknowledges its address and every byte written"
        if state.mode == Mode.READ:
            byte = f"byte {state.pointer:#04x} is {CONTENTS[state.pointer]:#04x}"
            allowed = f"{byte}, and this is its bit {7 - state.slot}"
        return Violation(abuse or self._answer_rule(state), time, f"{seen}; {allowed}")
