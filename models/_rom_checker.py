"""The ID ROM in time: what it may have made of the source's bus, and when it may move SDA."""

from sn75dp.models._ddc import Ringing
from sn75dp.models._rom_history import RomHistory
from sn75dp.models._rom_protocol import IDLE, UNKNOWN, Mode, States, after_condition, clocked
from sn75dp.models._waveform import NEVER, Violation, Waveform, edge
from sn75dp.models.i2c import Event, Kind, Listener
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
    T_SOURCE_RELEASE,
    format_time,
)

_SHORTEST_LOW = T_ROM_DATA.high + I2C_DATA_SETUP
_PAD = "src_sda_oe"


class RomChecker(Listener):
    """Follows the bus even while it is off, since a START just before it turns on may count."""

    def __init__(self, waveform: Waveform, time: int, subaddress: bool, on: bool) -> None:
        levels, slack = waveform.levels, waveform.slack
        super().__init__(I2C_SPIKE, I2C_DATA_LEAD - slack, levels["src_scl_i"], levels["src_sda_i"])
        self._waveform, self._slack, self._subaddress = waveform, slack, subaddress
        self._settle = T_SETTLE.high + slack
        self._hold = I2C_CONDITION_HOLD + slack
        self._history = RomHistory(waveform, subaddress)
        self._ringing = Ringing(slack)
        self.on = on
        self.deadline = NEVER  # when to check its level next
        self.states = UNKNOWN if levels.get("rst_n", 1) else IDLE
        self._bit = self._sda  # at SCL's last rise
        self._condition: Event | None = None  # the last one, until it is known how long it was held
        self._ends_runt = False  # that edge of SDA ends a pulse so short that a filter may drop it
        # When these last happened:
        self._scl_rose = self._scl_fell = self._sda_moved = self._timing_broken = -NEVER
        self._started = self._switched = time
        self._off_until = -NEVER  # it was surely off
        # What lets it show another level than its state's:
        self._data_due = self._switch_due = -NEVER
        self._may_keep_pulling = self.states.unknown

    # What `src_sda_oe` may show.

    def free_until(self, time: int) -> int:
        """Takes in the bus up to `time`. Returns when the ROM must have the level of its state."""
        self.catch_up(time)
        if (
            self._condition
            and self._scl
            and time - self._condition.time > self._hold + self._lead + I2C_SPIKE
        ):
            self._count_condition(self._condition, time)
        if self._scl and self._scl_edge is not None:  # SCL has just fallen, unless that is a spike
            return max(self._due(), self._scl_edge + I2C_SPIKE)
        return self._due()

    def _due(self) -> int:
        if not self.on:
            return self._switch_due
        return NEVER if self._may_keep_pulling else max(self._data_due, self._switch_due)

    def is_silent(self, time: int, was_released: bool) -> bool:
        """Whether it surely leaves SDA alone at `time`."""
        free_until = self.free_until(time)
        if was_released and free_until == NEVER and not (self._condition or self._undecided):
            # Having let go after a START or STOP, it stays silent.
            self._may_keep_pulling = self.states.unknown
            free_until = self.free_until(time)
        return time > free_until and not self.may_show(1)

    def may_show(self, pull: int) -> bool:
        return pull in self.states.pulls if self.on else not pull

    def check(self, pull: int, deadline: int) -> None:
        """The ROM's own level is `pull`, and its time to change that ended at `deadline`."""
        if not self.may_show(pull):
            raise self.violation(deadline)
        if self.on and len(self.states.pulls) > 1:
            self.states = States(state for state in self.states if state.pulls == pull)

    def measure(self, time: int, pull: int) -> None:
        """Only the ROM can have made this edge."""
        if self.on and (1 in self.states.pulls) == pull and 0 <= time - self._scl_fell <= T_ROM_DATA.high:
            self._waveform.measure(T_ROM_DATA, time - self._scl_fell)

    def violation(self, deadline: int) -> Violation:
        waveform, state = self._waveform, self.states.first
        pull, moved_at = waveform.levels[_PAD], waveform.moved_at[_PAD]
        turned_off = "ROM-9", f"turned off, the ROM releases SDA, and {T_SETTLE}"
        if moved_at > self._due():
            time, seen = moved_at, f"{edge(_PAD, pull)} at {format_time(moved_at)}"
            if not self.on:
                rule, allowed = turned_off
            elif not pull and self._sink_just_let_go(moved_at):  # which shows that the ROM never pulled
                rule, allowed = self._history.against_no_edge(state)
            else:
                rule, allowed = self._history.against_edge(state)
        elif self._due() == self._switch_due:
            time = deadline
            seen = waveform.overdue(_PAD, deadline, "after the ROM was switched", self._switched)
            rule, allowed = turned_off
        else:
            time, seen = deadline, waveform.overdue(_PAD, deadline, "after src_scl_i fell", self._scl_fell)
            only_late = waveform.next_edge(_PAD) is not None
            rule, allowed = ("ROM-6", str(T_ROM_DATA)) if only_late else self._history.against_no_edge(state)
        return Violation(rule, time, f"{seen}; {allowed}")

    def _sink_just_let_go(self, time: int) -> bool:
        return time - self._waveform.moved_at.get("snk_sda_i", -NEVER) <= T_SOURCE_RELEASE.high + self._slack

    # What moves its state.

    def bus_moved(self, time: int, _level: int) -> None:
        levels = self._waveform.levels
        self.sense(time, levels["src_scl_i"], levels["src_sda_i"])
        scl_falls = self._scl and self._scl_edge == time
        if scl_falls and self.on and (self.states.near_a_turn or self._may_keep_pulling):
            self.deadline = min(self.deadline, time + T_ROM_DATA.high)

    def switch(self, time: int, on: bool) -> None:
        """ROM-9: turned off, it releases SDA. Turned on, it waits for a START."""
        free = self.free_until(time) >= time
        busy = free or any(state.mode != Mode.IDLE for state in self.states)
        if not on or time - self._switched < CONTROL_PULSE + self._slack:
            self._switch_due = time + self._settle if busy else -NEVER
            if on:  # CORE-5: so short a time off may be missed
                self.states = States(self.states | IDLE)
        else:
            self._history.turned_on(time, in_a_transfer=busy and not self.states.unknown)
            self._off_until = time - self._settle
            begun = self.states if self._started >= self._off_until else ()
            kept = (state for state in begun if state.mode in (Mode.STARTED, Mode.ADDRESS, Mode.UNKNOWN))
            self.states = States(IDLE | {state._replace(pointer=0) for state in kept})
            self._data_due, self._may_keep_pulling = -NEVER, self.states.unknown
        self.on, self._switched = on, time

    def _on_scl(self, time: int) -> None:
        if self._scl:
            self._scl_rose, self._bit = time, self._sda
            latest = time + self._slack
            if latest - self._scl_fell < _SHORTEST_LOW or latest - self._sda_moved < I2C_DATA_SETUP:
                self._stop_judging(time, "SCL rose too soon after its fall, or after SDA moved")
            self._history.sink_released = self._waveform.levels.get("snk_sda_i", 1)
            return
        if self._condition:
            self._count_condition(self._condition, time)
        if time - self._scl_rose + self._slack < I2C_HIGH:
            self._stop_judging(time, "SCL was high for too short a time")
        before, self._scl_fell = self.states, time
        self.states = clocked(before, self._bit, self._subaddress)
        if len(before) == 1:
            self._history.slot_ended(before.first, self._bit, self.on)
        if before.speak or self.states.speak or self._may_keep_pulling:  # ROM-6
            self._data_due = time + T_ROM_DATA.high + self._slack
            self._may_keep_pulling = self.states.unknown

    def _on_sda(self, time: int) -> None:
        self._sda_moved = time
        if self._scl:
            if time - self._scl_rose + self._slack < EDGE_RACE:  # CORE-5: this may be taken as the bit
                self._stop_judging(time, "SDA moved just after SCL rose")
            if 1 in self.states.pulls:  # after a START or STOP it may let go at once, or at the next fall
                self._may_keep_pulling = True

    def _on_condition(self, condition: Event) -> None:
        previous = self._condition
        if previous:
            self._count_condition(previous, condition.time)
        self._ends_runt = condition.time - self._scl_rose < EDGE_RACE or (
            previous is not None and condition.time - previous.time < self._hold
        )
        self._condition = condition

    def _count_condition(self, condition: Event, held_until: int) -> None:
        """ROM-7 and ROM-8: held for 600 ns, a START or STOP counts. Held for less, it may."""
        time, start, self._condition = condition.time, condition.kind is Kind.START, None
        if time < self._off_until:
            return
        if self.on:
            self._history.condition(condition, held_until - time, self.states.first)
        if start:
            self._started = time
        settled = max(self._timing_broken + 1, self._ringing.until, self._switched + self._settle)
        doubtful = self._ends_runt or time < settled or held_until - time < self._hold
        after = after_condition(self.states, start, self._bit, self._subaddress)
        self.states = States(after | self.states if doubtful else after)

    def _on_early_data(self, time: int) -> None:
        """ROM-8: it is data, so the state stays."""
        if self.on:
            self._history.hazard("ROM-8", time, "SDA's edge just before SCL fell, which is data,")

    def _on_spike(self, began: int, on_scl: bool) -> None:
        """ROM-8: it is ignored, so the state stays."""
        if self.on:
            self._history.hazard("ROM-8", began, f"the spike on {'SCL' if on_scl else 'SDA'}")
        last_edge = max(self._scl_rose, self._scl_fell) if on_scl else self._sda_moved
        if self._ringing.includes(began, on_scl, last_edge):
            self._stop_judging(began, "a line rang just after its edge")

    def _stop_judging(self, time: int, reason: str) -> None:
        """The bus has broken I²C's timing, so the ROM may do anything until the next START or STOP."""
        if self.on and not self.states.unknown:
            self._waveform.unjudged.append((time, reason))
        self.states, self._timing_broken, self._may_keep_pulling = UNKNOWN, time, True
