"""The sink's side of a repeater on plain pads: its wires as bits and conditions, and their times (PAD-4)."""

from sn75dp.models._pads_limits import STANDARD_MODE, I2cMode
from sn75dp.models._pads_symbols import Instant, SinkBit, SinkCondition, SinkSymbol
from sn75dp.models._waveform import NEVER, Violation, Waveform
from sn75dp.models.limits import format_time


class Wire:
    """One of the sink's wires. If it stays low for longer than it takes to rise, the sink holds it."""

    def __init__(self, level: int, pulled: int) -> None:
        self.level, self.pulled = level, pulled
        self.moved = self.released = self._held_until = -NEVER

    def held_until(self, time: int, rise: int) -> int:
        """When the sink was last seen to hold the wire, given no change before `time`."""
        held = not (self.level or self.pulled) and time - self.released > rise
        return time if held else self._held_until

    def update(self, time: int, level: int, pulled: int, rise: int) -> None:
        self._held_until = self.held_until(time, rise)
        if level != self.level:
            self.moved = time
        if self.pulled and not pulled:
            self.released = time
        self.level, self.pulled = level, pulled


class SinkSide:
    """There is no spike filter and no early data here: the core makes these edges, so they are clean."""

    def __init__(self, waveform: Waveform, first: Instant) -> None:
        self._slack, self._exercised = waveform.slack, waveform.exercised
        self.scl, self.sda = Wire(first.snk_scl, first.snk_scl_oe), Wire(first.snk_sda, first.snk_sda_oe)
        self.mode = STANDARD_MODE
        self.judging = True
        self.tied_high = False
        self.protocol_error: str | None = None  # what the sink has just done that I²C forbids it
        self._sink_made_the_low = not first.snk_scl
        self._clock: SinkBit | None = None  # SCL is high in it
        self._condition: SinkCondition | None = None  # the last, if SCL has been high since

    def sda_held_until(self, time: int) -> int:
        return self.sda.held_until(time, self.mode.rise - self._slack)

    def scl_held_until(self, time: int) -> int:
        return self.scl.held_until(time, STANDARD_MODE.rise + self._slack)

    def end_clock(self, time: int) -> SinkBit | None:
        """The clock that is under way, if any, counts as a bit from now."""
        clock, self._clock = self._clock, None
        return clock and clock._replace(held_until=self.sda_held_until(time))

    def step(self, now: Instant, before: Instant) -> SinkSymbol | None:
        """In one instant, SCL falls before SDA moves, and rises after it."""
        symbol: SinkSymbol | None = None
        self.protocol_error = None
        if before.snk_scl_oe and not now.snk_scl_oe:
            self.tied_high = before.sink_tied_high
        elif now.snk_scl_oe and not before.snk_scl_oe:
            self._check_stretch_honoured(now.time)
        if before.snk_scl and not now.snk_scl:
            symbol = self._fall(now)
        self.sda.update(now.time, now.snk_sda, now.snk_sda_oe, self.mode.rise - self._slack)
        if before.snk_scl and now.snk_scl:
            if now.snk_sda != before.snk_sda:
                symbol = self._sda_moved_under_high_scl(now)
            elif self._clock and now.snk_sda_oe != before.snk_sda_oe:
                self._clock = self._clock._replace(attempt=True)
        elif now.snk_scl:
            self._rise(now, stretched=not before.snk_scl_oe and self.scl_held_until(now.time) == now.time)
        self.scl.update(now.time, now.snk_scl, now.snk_scl_oe, STANDARD_MODE.rise + self._slack)
        return symbol

    def _at_least(self, least: int, what: str, since: int, time: int) -> None:
        if self.judging and time - since + self._slack < least:
            seen = f"on the sink's side, {what} was {format_time(time - since)} at {format_time(time)}"
            raise Violation("PAD-4", time, f"{seen}; {self.mode.name} needs {format_time(least)}")

    def _check_stretch_honoured(self, time: int) -> None:
        if self.judging and not self._sink_made_the_low and self.scl_held_until(time) == time:
            waited = format_time(time - self.scl.released)
            seen = f"snk_scl_oe rose at {format_time(time)}, {waited} into a stretch"
            raise Violation("PAD-3", time, f"{seen}; the core waits out a stretch of any length")

    def _fall(self, now: Instant) -> SinkBit | None:
        condition, self._condition = self._condition, None
        if not now.snk_scl_oe:
            self._sink_made_the_low, self.protocol_error = True, "the sink pulled SCL while it was high"
            return self.end_clock(now.time)
        if condition and condition.start:
            self._at_least(self.mode.start_hold, "a START's hold time", condition.time, now.time)
        self._at_least(self.mode.high, "SCL's high time", self.scl.moved, now.time)
        return self.end_clock(now.time)

    def _rise(self, now: Instant, stretched: bool) -> None:
        if self._sink_made_the_low:
            self._sink_made_the_low, self.protocol_error = False, "the sink held SCL outside a clock"
            return
        self._at_least(self.mode.low, "SCL's low time", self.scl.moved, now.time)
        if self._core_moved_sda():
            self._at_least(self.mode.data_setup, "SDA's set-up time", self.sda.moved, now.time)
        if self.judging:
            self._exercised.add("PAD-4")
        self._clock = SinkBit(self.scl.moved, now.time, now.snk_sda, bool(now.snk_sda_oe), stretched)

    def _core_moved_sda(self) -> bool:
        sda = self.sda
        return sda.moved - sda.released <= STANDARD_MODE.rise + self._slack if sda.level else bool(sda.pulled)

    def _sda_moved_under_high_scl(self, now: Instant) -> SinkCondition | None:
        time, rose, mode = now.time, self.scl.moved, self.mode
        if not self._core_moved_sda():
            self.protocol_error = "the sink moved SDA while SCL was high"
            return None
        if not now.snk_sda:
            self._at_least(mode.start_setup, "a START's set-up time", rose, time)
            if self._condition and not self._condition.start:
                self._at_least(mode.bus_free, "the bus's free time", self._condition.time, time)
        elif self.sda.released < rose and self.judging:
            raise still_rising("PAD-4", "snk", time, rose, self.sda.released, mode)
        else:
            self._at_least(mode.stop_setup, "a STOP's set-up time", rose, time)
        self._clock, self._condition = None, SinkCondition(time, not now.snk_sda)
        return self._condition


def still_rising(rule: str, side: str, time: int, rose: int, released: int, mode: I2cMode) -> Violation:
    seen = f"{side}_sda rose {format_time(time - rose)} after SCL, at {format_time(time)}, which is a STOP"
    cause = f"{side}_sda_oe fell only {format_time(rose - released)} before SCL rose"
    allowed = f"in {mode.name} SDA may take {format_time(mode.rise)} to rise"
    return Violation(rule, time, f"{seen}; {cause}, and {allowed}")
