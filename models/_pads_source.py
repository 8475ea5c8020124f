"""The source's side of a repeater on plain pads: what the host sends, and what the core may do there."""

from collections.abc import Iterable

from sn75dp.models._ddc import Ringing
from sn75dp.models._pads_limits import FAST_MODE, STANDARD_MODE
from sn75dp.models._pads_rom import RomBits, Transfer
from sn75dp.models._pads_sink import SinkSide, still_rising
from sn75dp.models._pads_symbols import HostBit, HostCondition, HostSymbol, IdleClocks, Instant, Turn
from sn75dp.models._waveform import NEVER, Violation, Waveform, edge
from sn75dp.models.limits import (
    EDGE_RACE,
    I2C_CONDITION_HOLD,
    I2C_DATA_LEAD,
    I2C_SPIKE,
    T_ROM_DATA,
    US,
    format_time,
)

_STANDARD_PERIOD = 10 * US


def _next_edge(ahead: Iterable[Instant], wire: str, level: int, spike: int) -> int:
    """PAD-6: when `wire` next leaves `level` for longer than a spike."""
    left = NEVER
    for instant in ahead:
        if instant.time - left >= spike:
            break
        left = NEVER if getattr(instant, wire) == level else min(left, instant.time)
    return left


class SourceSide:
    """Decodes the source's wires at all times. Judges the core if it has a `sink`, unless `unjudged`."""

    def __init__(self, waveform: Waveform, first: Instant, rom: RomBits) -> None:
        self._slack, self._exercised, self._rom = waveform.slack, waveform.exercised, rom
        self._scl, self._sda = first.src_scl, first.src_sda  # without their spikes
        self.mode = STANDARD_MODE  # until the host breaks one of its times, in each transfer anew
        self.sink: SinkSide | None = None  # None while the repeater is off, or waits for a START
        self.unjudged: str | None = None  # why the bits cannot be followed until the next START or STOP
        self.transfer: Transfer | None = None
        self.fell = self._rose = self._sda_moved = self._condition_at = -NEVER
        self._scl_released = self._sda_released = -NEVER
        self._clock: HostBit | None = None  # SCL is high in it
        self._level = self._sda  # at the last rise
        self.noisy = False  # a spike or an early SDA edge has come since the last STOP
        self._ringing = Ringing(self._slack)
        self._rom_pulled = False  # in the last bit
        self._late_move: int | None = None  # of src_sda_oe in this low, where ROM-6's limit binds it

    def stop_judging(self, reason: str) -> None:
        self.unjudged, self.transfer, self._clock = reason, None, None
        if self.sink:
            self._rom.forget_state()

    def step(self, now: Instant, before: Instant, ahead: Iterable[Instant]) -> HostSymbol | None:
        """`ahead` begins with `now`. In one instant, SCL falls before SDA moves, and rises after it."""
        time, symbol = now.time, None
        scl_moved = now.src_scl != self._scl and self._lasts(time, ahead, "src_scl", self._scl)
        sda_moved = now.src_sda != self._sda and self._lasts(time, ahead, "src_sda", self._sda)
        if scl_moved and self._scl:
            symbol, scl_moved = self._fall(time), False
        if now.src_scl_oe != before.src_scl_oe:
            self._core_moved_scl(now, before)
        if now.src_sda_oe != before.src_sda_oe:
            self._core_moved_sda(now, before)
        if sda_moved:
            self._sda, self._sda_moved = now.src_sda, time
            if self._scl:
                symbol = self._sda_moved_under_high_scl(time, ahead)
        if scl_moved:
            self._rise(now)
        return symbol

    def rom_deadline(self, now: Instant) -> int:
        """ROM-9: when the pull of a ROM that was turned off under a high SCL must end."""
        until = self._rom.may_pull_until
        stale = now.src_sda_oe and self._clock and self._clock.time <= until and not self._rom.may_pull
        return until if stale and self._judging and self._sink_is_silent(now.time) else NEVER

    @property
    def _judging(self) -> bool:
        return self.sink is not None and not self.unjudged

    def _sink_is_silent(self, time: int) -> bool:
        """Since the last START or STOP, so that any pull on the source's SDA is the ROM's."""
        return self.sink is not None and self.sink.sda_held_until(time) < self._condition_at

    def _lasts(self, time: int, ahead: Iterable[Instant], wire: str, level: int) -> bool:
        if _next_edge(ahead, wire, level, I2C_SPIKE + self._slack) == time:
            return True
        on_scl = wire == "src_scl"
        last_edge = max(self._rose, self.fell) if on_scl else self._sda_moved
        rings = self._ringing.includes(time, on_scl, last_edge)
        if on_scl or self._scl:  # under a low SCL, SDA may move freely
            self._note_noise(next(at.time for at in ahead if getattr(at, wire) == level) - time)
            if rings:
                self.stop_judging(f"{wire} rang")
        return False

    def _note_noise(self, duration: int) -> None:
        if duration + self._slack >= I2C_CONDITION_HOLD:
            self.stop_judging("the samples are too far apart to tell noise from fast-mode traffic")
        self.noisy = True
        self._rom.at_stake.add("ROM-8")

    def _host_took(self, duration: int, standard: int, least: int, what: str) -> None:
        """The host's times show its mode. Below `least`, no rule says what a core makes of them."""
        if duration - self._slack < standard:
            self.mode = FAST_MODE
        if duration + self._slack < least:
            self.stop_judging(f"on the source's side, {what} was only {format_time(duration)}")

    def _fall(self, time: int) -> HostSymbol | None:
        self._host_took(time - self._rose, STANDARD_MODE.high, FAST_MODE.high, "SCL's high time")
        if self.transfer and time - self._condition_at - self._slack < STANDARD_MODE.start_hold:
            self.mode = FAST_MODE
        bit, self._clock = self._clock, None
        self._scl, self.fell, self._late_move = 0, time, None
        self._rom.clocked(self._level)
        if self.transfer is None:
            return IdleClocks(time)
        if bit:
            self.transfer.clocked(bit)
        return bit

    def _rise(self, now: Instant) -> None:
        time, pulled = now.time, bool(now.src_sda_oe)
        if time - self._rose - self._slack < _STANDARD_PERIOD:
            self.mode = FAST_MODE
        self._host_took(time - self.fell, STANDARD_MODE.low, FAST_MODE.low, "SCL's low time")
        self._scl, self._rose, self._level = 1, time, self._sda
        self._check_setup(time, pulled)
        if self._judging:
            self._check_pull(time, pulled)
        if transfer := self.transfer:
            rom = self._rom
            may_pull = rom.may_pull or time <= rom.may_pull_until
            self._clock = HostBit(time, transfer.turn, self._sda, pulled, may_pull, rom.rule(transfer))

    def _check_setup(self, time: int, pulled: bool) -> None:
        """PAD-4."""
        setup = time - self._sda_moved
        if setup + self._slack >= self.mode.data_setup:
            return
        if not (pulled or self._released_by_core(self._sda_moved)):
            self._host_took(setup, 0, FAST_MODE.data_setup, "SDA's set-up time")
        elif self.transfer and self.transfer.turn is Turn.TARGET:
            seen = (
                f"a target's bit was on src_sda {format_time(setup)} before SCL rose at {format_time(time)}"
            )
            allowed = f"{self.mode.name} needs {format_time(self.mode.data_setup)}"
            self._sda_fault(Violation("PAD-4", time, f"{seen}; {allowed}"), pulled)

    def _released_by_core(self, time: int) -> bool:
        return bool(self._sda) and 0 <= time - self._sda_released <= self.mode.rise + self._slack

    def _check_pull(self, time: int, pulled: bool) -> None:
        """The core's pull in a bit, as far as the sink's own bit is not needed to judge it."""
        rom, transfer, alone = self._rom, self.transfer, self._sink_is_silent(time)
        rom.judge(time, pulled, alone, transfer)
        if pulled and transfer and transfer.turn is Turn.HOST and time > rom.may_pull_until:
            seen = f"src_sda_oe was 1 when SCL rose at {format_time(time)}"
            raise Violation("PAD-2", time, f"{seen}; the host has SDA in this bit")
        rom_pulled, self._rom_pulled = self._rom_pulled, pulled and alone
        if alone and pulled != rom_pulled and self._late_move and self._late_move > rom.may_pull_until:
            delay = format_time(self._late_move - self.fell)
            seen = f"src_sda_oe moved {delay} after SCL fell at {format_time(self.fell)}"
            raise Violation("ROM-6", self._late_move, f"{seen}, with SCL not held by the core; {T_ROM_DATA}")
        if self._rom_pulled and rom.speaks:
            self._exercised.update(("ROM-6", "ROM-10") if self.sink and self.sink.tied_high else ("ROM-6",))

    def _core_moved_scl(self, now: Instant, before: Instant) -> None:
        """PAD-3: it only prolongs a low that the host began."""
        time = now.time
        if not now.src_scl_oe:
            self._scl_released = time
            return
        seen, low = f"src_scl_oe rose at {format_time(time)}", time - self.fell
        if not self.sink or (low + self._slack >= I2C_SPIKE and not before.src_scl):
            return
        if before.src_scl and time - self._scl_released < I2C_SPIKE:
            raise Violation("PAD-2", time, f"{seen}, just after it fell; the host's wire gains no clock")
        if low + self._slack >= I2C_SPIKE:
            return
        if low:
            spike = f"a low under {format_time(I2C_SPIKE)} may be a spike"
            raise Violation("PAD-6", time, f"{seen}, only {format_time(low)} after SCL fell; {spike}")
        rule = "PAD-6" if self.noisy else "PAD-3"
        raise Violation(rule, time, f"{seen} with SCL high; the core only prolongs a low that the host began")

    def _core_moved_sda(self, now: Instant, before: Instant) -> None:
        time = now.time
        if not now.src_sda_oe:
            self._sda_released = time
        if not self._scl:
            late = time - self.fell > T_ROM_DATA.high + self._slack and not before.src_scl_oe
            self._late_move = time if late else None
        elif time - self._rose > self._slack:
            rule = "ROM-8" if self.noisy else "ROM-6"
            if not (self._rom.speaks and self._sink_is_silent(time)):
                rule = "PAD-6" if self.noisy else "PAD-2"
            seen = f"{edge('src_sda_oe', now.src_sda_oe)} at {format_time(time)} with SCL high"
            fault = Violation(rule, time, f"{seen}; the host's wires gain no START or STOP")
            self._sda_fault(fault, bool(now.src_sda_oe))

    def _sda_fault(self, fault: Violation, pulled: bool) -> None:
        """ROM-9 wins over the other rules: turned off, the ROM lets go of SDA wherever SCL is."""
        if not self._judging:
            return
        if pulled or self._sda_released > self._rom.may_pull_until:
            raise fault
        self._exercised.add("ROM-9")
        self.stop_judging("the ROM, turned off, let go of SDA in a clock")

    def _sda_moved_under_high_scl(self, time: int, ahead: Iterable[Instant]) -> HostCondition | None:
        """ROM-8 and PAD-6: it is data, a START or a STOP, by how long SCL stays high."""
        start, transfer, slack = not self._sda, self.transfer, self._slack
        if self._released_by_core(time) and self._sda_released <= self._rose:
            rule = "PAD-4" if transfer and transfer.turn is Turn.TARGET else "PAD-2"
            self._sda_fault(still_rising(rule, "src", time, self._rose, self._sda_released, self.mode), False)
        hold = _next_edge(ahead, "src_scl", 1, I2C_SPIKE + slack) - time
        if hold <= I2C_DATA_LEAD + slack:
            self._note_noise(hold)
            return None
        if start and not transfer:
            self.mode = STANDARD_MODE
        elif time - self._rose - slack < (STANDARD_MODE.start_setup if start else STANDARD_MODE.stop_setup):
            self.mode = FAST_MODE
        condition = HostCondition(time, start, self._clock, needless=not (start or transfer))
        self._rom.condition(time, start, self._level, transfer)
        was_unjudged, spacing, self._condition_at = self.unjudged, time - self._condition_at, time
        self.unjudged, self._clock, self.transfer = None, None, Transfer() if start else None
        self.noisy &= start
        if min(hold, spacing) + slack < I2C_CONDITION_HOLD or time - self._rose < EDGE_RACE:
            self.stop_judging("an SDA edge was too near another edge to be surely data, a START or a STOP")
        elif time < self._ringing.until:
            self.stop_judging("SDA moved while a line rang")
        elif was_unjudged and self._released_by_core(time):  # this STOP is not the host's
            self.stop_judging(was_unjudged)
        return condition
