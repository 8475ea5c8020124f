"""The SN75DP122A's DDC ports on plain pads: PAD-1 to PAD-6, DDC-4 and the ROM's rules.

Each side's wires are decoded and timed on their own, in `_pads_source` and `_pads_sink`, and `_pads_order`
matches the two. This module turns them on and off, and checks that nothing latches.

Whether an edge is a spike, data or a START depends on what follows it. So an instant is judged only once the
next microsecond is known, and a violation is raised that much after its time.
"""

from collections import deque
from collections.abc import Set

from sn75dp.models._ddc import DDC_INPUTS, DDC_OUTPUTS, ENABLES, enables
from sn75dp.models._pads_limits import FAST_MODE, STANDARD_MODE, T_BUS_FREED
from sn75dp.models._pads_order import Order
from sn75dp.models._pads_rom import RomBits
from sn75dp.models._pads_sink import SinkSide
from sn75dp.models._pads_source import SourceSide
from sn75dp.models._pads_symbols import Enable, HostCondition, HostSymbol, Instant, SinkCondition
from sn75dp.models._waveform import NEVER, Violation, Waveform
from sn75dp.models.limits import T_SETTLE, format_time


class PadsRepeater:
    """Where the host or the sink breaks I²C's rules, no rule says what the sink must see. Judging then stops
    until both sides have come to rest, and the waveform's `unjudged` records when and why.
    """

    ports: Set[str] = frozenset(DDC_INPUTS + DDC_OUTPUTS).union(ENABLES)

    def __init__(self, waveform: Waveform, time: int, subaddress: bool) -> None:
        self._waveform, self._slack = waveform, waveform.slack
        self.deadline = time
        on, rom_on = enables(self._waveform.levels)
        self._enable, self._rom_enable = Enable(on, self._slack), Enable(rom_on, self._slack)
        self._ahead: deque[Instant] = deque()  # not yet judged
        self._now = Instant.of(time, waveform.levels, rom_on)  # the last that was
        self._rom = RomBits(waveform, self._rom_enable, subaddress)
        self._source = SourceSide(waveform, self._now, self._rom)
        self._order: Order | None = None  # None while off, waiting for a START, or unjudged
        self._let_go_by = time + self._enable.skew  # after it was turned off
        self._last_pull_edge = time
        self._stopped: int | None = None  # the host's last STOP, until it is seen through or the host goes on
        self._at_rest = False  # after that, and until the host goes on
        self._sink_stopped = True
        if on:
            self._start_judging(self._now)
            self._stop_judging(time, "the trace began with the repeater on")

    def step(self, time: int, moved: list[str]) -> None:
        on, rom_on = enables(self._waveform.levels)
        self._enable.set(time, on)
        self._rom_enable.set(time, rom_on)
        self._ahead.append(Instant.of(time, self._waveform.levels, rom_on))
        self.deadline = min(self.deadline, time + self._enable.skew)

    def time_out(self) -> None:
        ahead, time = self._ahead, self.deadline - self._enable.skew
        if ahead and ahead[0].time <= time:
            self._judge(ahead[0])
            self._now = ahead.popleft()
        due = self._expire(time + 1)
        self.deadline = min(min(due, ahead[0].time if ahead else NEVER) + self._enable.skew, NEVER)

    def _new_order(self) -> Order:
        return Order(self._waveform, noisy=lambda: self._source.noisy)

    def _start_judging(self, before: Instant) -> None:
        self._source.sink = SinkSide(self._waveform, before)
        self._order, self._sink_stopped = self._new_order(), True

    def _stop_judging(self, time: int, reason: str) -> None:
        self._source.stop_judging(reason)
        self._stop_judging_sink(time, reason)

    def _stop_judging_sink(self, time: int, reason: str) -> None:
        if self._order and self._source.sink:
            self._waveform.unjudged.append((time, reason))
            self._order, self._source.sink.judging = None, False

    def _judge(self, now: Instant) -> None:
        before, source = self._now, self._source
        if now.pulls != before.pulls:
            self._last_pull_edge = now.time
        if before.rom_on and not now.rom_on:
            self._rom.turn_off(now.time)
        if self._enable.turned_off >= now.time:
            self._turn_off(now)
        if symbol := source.step(now, before, self._ahead):
            self._host_sent(symbol, before)
        if source.unjudged:
            self._stop_judging_sink(now.time, source.unjudged)
        if source.sink:
            self._follow_sink(source.sink, now, before)

    def _turn_off(self, now: Instant) -> None:
        """DDC-4. The repeater goes off now, or within the skew of now."""
        enable, source = self._enable, self._source
        self._let_go_by = enable.turned_off + enable.skew
        if now.pulls:
            self._waveform.exercised.add("DDC-4")
        source.sink = source.transfer = self._order = self._stopped = None
        self._at_rest = False
        if now.time == enable.turned_off and enable.off_too_briefly(now.time):
            self._start_judging(now)
            self._stop_judging(now.time, "the repeater was off for too short a time to be sure to count")

    def _host_sent(self, symbol: HostSymbol, before: Instant) -> None:
        time, enable, source = symbol.time, self._enable, self._source
        is_start = isinstance(symbol, HostCondition) and symbol.start
        if is_start and not source.sink and enable.on:
            self._start_judging(before)
            if source.unjudged or not enable.surely_on(time):
                self._stop_judging(time, source.unjudged or "a START came as the repeater was turned on")
        if not source.sink:
            if time > self._let_go_by and not isinstance(symbol, HostCondition):
                self._waveform.exercised.add("PAD-6" if enable.surely_on(time) else "DDC-4")
            return
        is_stop = isinstance(symbol, HostCondition) and not (symbol.start or source.unjudged)
        self._stopped, self._at_rest = time if is_stop else None, False
        if self._order and not source.unjudged:
            self._order.host_sent(symbol)

    def _follow_sink(self, sink: SinkSide, now: Instant, before: Instant) -> None:
        if self._source.mode is FAST_MODE:
            sink.mode = FAST_MODE
        symbol = sink.step(now, before)
        if isinstance(symbol, SinkCondition):
            if symbol.start and self._sink_stopped:  # until now, it may have been ending a faster transfer
                sink.mode = self._source.mode
            self._sink_stopped = not symbol.start
        if symbol and self._order:
            self._order.sink_saw(symbol)
        if sink.protocol_error and (self._owed(sink, now.time) or self._source.transfer):
            self._stop_judging_sink(now.time, sink.protocol_error)

    def _owed(self, sink: SinkSide, time: int) -> str | None:
        """Ends the sink's clock, and names what the sink has still to see."""
        bit = sink.end_clock(time)
        if self._order and bit:
            self._order.sink_saw(bit)
        return self._order.owed() if self._order else None

    def _expire(self, time: int) -> int:
        """Judges the deadlines before `time`, and returns the next."""
        now, sink = self._now, self._source.sink
        if not sink or self._at_rest:
            return self._check_silence(time)
        due = self._source.rom_deadline(now)
        if due < time:
            seen = f"src_sda_oe had not fallen at {format_time(due)}, after the ROM was turned off"
            raise Violation("ROM-9", due, f"{seen}; {T_SETTLE}")
        if sink.scl_held_until(time) == time:  # PAD-3: a stretch may last any time
            return due
        if now.src_scl_oe:
            due = min(due, self._check_not_latched(sink, time))
        if self._stopped is not None:
            due = min(due, self._check_freed(sink, self._stopped, time))
        return due

    def _check_silence(self, time: int) -> int:
        """DDC-4, PAD-5 and PAD-6: it pulls nothing while off, at rest, or waiting for a START."""
        now, enable = self._now, self._enable
        if not now.pulls:
            return NEVER
        due = max(self._let_go_by, self._last_pull_edge)
        if due >= time:
            return due
        if self._at_rest:
            rule, allowed = "PAD-5", "after a STOP it pulls nothing until the host goes on"
        elif enable.on and enable.turned_on <= due:
            rule, allowed = "PAD-6", "turned on, the repeater waits for a START"
        else:
            rule, allowed = "DDC-4", f"it is 0 while tmds_en is 0, and {T_SETTLE}"
        raise Violation(rule, due, f"{now.pulls[0]} was 1 at {format_time(due)}; {allowed}")

    def _check_not_latched(self, sink: SinkSide, time: int) -> int:
        """PAD-5: a core that holds the host's SCL is at work on the sink's side, or waits out a stretch."""
        since = max(self._last_pull_edge, sink.scl_held_until(time))
        due = since + T_BUS_FREED.high + self._slack
        if due < time:
            seen = f"src_scl_oe was still 1 at {format_time(due)}, with no move since {format_time(since)}"
            raise Violation("PAD-5", due, f"{seen}; the sink was not stretching SCL, and nothing may latch")
        return due

    def _check_freed(self, sink: SinkSide, stopped: int, time: int) -> int:
        """PAD-5: the time after a STOP runs only while the sink holds no wire."""
        stuck = sink.sda_held_until(time) == time
        sda_freed = self._last_pull_edge if stuck else sink.sda_held_until(time)
        due = max(stopped, sink.scl_held_until(time), sda_freed) + T_BUS_FREED.high + self._slack
        if due >= time:
            return due
        when = f"{format_time(due - stopped)} after the host's STOP at {format_time(stopped)}"
        if self._now.pulls and not stuck:
            raise Violation("PAD-5", due, f"{self._now.pulls[0]} was still 1 {when}; {T_BUS_FREED}")
        if owed := self._owed(sink, time):
            seen = f"{when}, the sink had still not seen the host's {owed}"
            if stuck:
                raise Violation("PAD-5", due, f"{seen}; it holds SDA, and is clocked up to nine times")
            raise Violation("PAD-1", due, f"{seen}; it sees every START, STOP and bit")
        if stuck:
            return NEVER
        self._waveform.exercised.add("PAD-5")
        self._order, self._stopped, self._at_rest = self._new_order(), None, True
        self._sink_stopped, sink.judging, sink.mode = True, True, STANDARD_MODE
        return NEVER
