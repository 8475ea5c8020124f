"""Matches what the sink sees with what the host did: PAD-1, PAD-2's levels, and PAD-5's nine clocks.

A core may forward each symbol at once or store several, and may drop or add some. So the match keeps every
position that still fits both sides, and fails when none is left.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sn75dp.models._pads_limits import RECOVERY_CLOCKS
from sn75dp.models._pads_symbols import (
    HostBit,
    HostCondition,
    HostSymbol,
    IdleClocks,
    SinkBit,
    SinkCondition,
    SinkSymbol,
    Turn,
    condition_name,
)
from sn75dp.models._waveform import Violation, Waveform
from sn75dp.models.limits import format_time


class _Position(NamedTuple):
    host: int  # the first symbol of each side that is not yet matched
    sink: int
    clocks: int = 0  # that the sink has had while this host symbol, a START or STOP, was due


def _describe(symbol: HostSymbol | SinkSymbol) -> str:
    if isinstance(symbol, HostCondition | SinkCondition):
        return f"{condition_name(symbol.start)} at {format_time(symbol.time)}"
    return f"clock at {format_time(symbol.time)}"


def _wrong_level(host: HostBit, sink: SinkBit) -> Violation | None:
    """What is wrong if these two are the same bit."""
    if host.turn is Turn.HOST:
        if sink.pulled != bool(host.level):
            return None
        rule = "PAD-1"
        fault = f"snk_sda_oe was {sink.pulled:d}, but the host had sent a {host.level}"
    elif sink.pulled:
        # As on a shared bus, the sink may see a low that the host or the ROM makes.
        if not host.level and (host.rom_may_pull or not host.pulled):
            return None
        rule, fault = "PAD-1", f"snk_sda_oe was 1, but the bit is {host.turn.value}"
    elif sink.level and host.pulled and not host.rom_may_pull:
        rule, fault = host.stray_pull_rule, "the sink and the ROM sent a 1, but src_sda_oe was 1"
    elif not sink.level and not host.pulled and host.turn is Turn.TARGET:
        rule, fault = "PAD-2", "the sink sent a 0, but src_sda_oe was 0"
    else:
        return None
    if host.turn is Turn.TARGET and sink.stretched and sink.time > host.time:
        rule, fault = "PAD-3", f"{fault}; the core did not wait out the sink's stretch"
    where = f"in the host's {_describe(host)} and the sink's {_describe(sink)}"
    return Violation(rule, max(host.time, sink.time), f"{where}, {fault}")


def _clocks_allowed(due: HostCondition, bit: SinkBit) -> int:
    """PAD-5's nine; the condition's own clock and PAD-1's late one; and a last try at the condition."""
    own = 0 if due.clock is None else 1 if due.clock.turn is Turn.HOST else 2
    return RECOVERY_CLOCKS + own + bit.attempt


def _was_held(due: HostCondition, bit: SinkBit) -> bool:
    """Whether the sink held SDA during this clock or as it began, with the condition due."""
    return bit.held_until >= max(due.time, bit.fell)


class Order:
    """`noisy` says whether this transfer has had a spike or an early SDA edge, which puts PAD-6 at stake."""

    def __init__(self, waveform: Waveform, noisy: Callable[[], bool]) -> None:
        self._exercised, self._noisy = waveform.exercised, noisy
        self._host: list[HostSymbol] = []
        self._sink: list[SinkSymbol] = []
        self._positions = {_Position(0, 0)}
        self._in_transfer = False
        self._given_up: HostCondition | None = None  # since the sink last saw a START or STOP

    def host_sent(self, symbol: HostSymbol) -> None:
        if isinstance(symbol, HostCondition):
            self._in_transfer = symbol.start
        elif isinstance(symbol, IdleClocks) and self._host and isinstance(self._host[-1], IdleClocks):
            return
        self._host.append(symbol)
        self._match()

    def sink_saw(self, symbol: SinkSymbol) -> None:
        self._sink.append(symbol)
        self._match()
        if isinstance(symbol, SinkCondition):
            self._given_up = None

    def owed(self) -> str | None:
        """The first of the host's symbols that the sink has still to see."""
        furthest = max(self._positions).host
        return _describe(self._host[furthest]) if furthest < len(self._host) else None

    def _match(self) -> None:
        reached, unexplored = set(self._positions), list(self._positions)
        while unexplored:
            new = set(self._moves(unexplored.pop())) - reached
            reached |= new
            unexplored += new
        waiting = [position for position in reached if self._may_wait(position)]
        if not waiting:
            fault = self._explain(max(reached, key=lambda position: (position.sink, -position.host)))
            if self._noisy():
                raise Violation("PAD-6", fault.time, f"after a spike or an early SDA edge, {fault.message}")
            raise fault
        host, sink = min(waiting).host, min(position.sink for position in waiting)
        del self._host[:host], self._sink[:sink]
        self._positions = {_Position(at.host - host, at.sink - sink, at.clocks) for at in waiting}

    def _may_wait(self, position: _Position) -> bool:
        """The sink may be any way behind, or one bit ahead, as a target's bit is fetched first."""
        unmatched = self._sink[position.sink :]
        if not unmatched:
            return True
        one_ahead = position.host == len(self._host) and len(unmatched) == 1
        return one_ahead and self._in_transfer and isinstance(unmatched[0], SinkBit)

    def _moves(self, position: _Position) -> Iterator[_Position]:
        host, sink, _ = position
        if host == len(self._host):
            return
        due = self._host[host]
        seen = self._sink[sink] if sink < len(self._sink) else None
        if isinstance(due, HostCondition):
            yield from self._moves_at_condition(position, due, seen)
        elif isinstance(due, IdleClocks):  # they are no bits, so they may be passed on or not
            yield _Position(host + 1, sink)
            if isinstance(seen, SinkBit):
                yield _Position(host, sink + 1)
        elif isinstance(seen, SinkBit) and not _wrong_level(due, seen):
            self._credit(due, seen)
            yield _Position(host + 1, sink + 1)

    def _moves_at_condition(
        self, position: _Position, due: HostCondition, seen: SinkSymbol | None
    ) -> Iterator[_Position]:
        host, sink, clocks = position
        following = self._host[host + 1] if host + 1 < len(self._host) else None
        droppable = due.start and isinstance(following, HostCondition) and not following.start
        if droppable or due.needless:
            yield _Position(host + 1, sink)
        if droppable:
            yield _Position(host + 2, sink)
        if isinstance(seen, SinkCondition) and seen.start == due.start:
            yield _Position(host + 1, sink + 1)
        if not isinstance(seen, SinkBit):
            return
        # PAD-1: the sink has had the condition's own clock as a bit, so the condition comes one clock late.
        may_be_late = due.clock is not None and (droppable or due.clock.turn is not Turn.HOST)
        if may_be_late and due.clock and not clocks and not _wrong_level(due.clock, seen):
            yield _Position(host, sink + 1, 1)
        # PAD-5: a clock to free SDA. After nine in vain, the core goes on without the condition.
        if _was_held(due, seen) and clocks < _clocks_allowed(due, seen):
            yield _Position(host, sink + 1, clocks + 1)
            if seen.held_until > seen.time and clocks + 1 >= RECOVERY_CLOCKS:
                self._given_up = due
                yield _Position(host + 1, sink + 1)

    def _credit(self, host: HostBit, sink: SinkBit) -> None:
        if host.turn is Turn.HOST:
            self._exercised.add("PAD-1")
        elif host.turn is Turn.TARGET and not (sink.level or sink.pulled):
            self._exercised.add("PAD-2")
        if sink.stretched:
            self._exercised.add("PAD-3")
        if self._noisy():
            self._exercised.add("PAD-6")

    def _explain(self, position: _Position) -> Violation:
        seen = self._sink[position.sink]
        saw = f"the sink saw a {_describe(seen)}"
        due = self._host[position.host] if position.host < len(self._host) else None
        if self._given_up:
            held = f"it held SDA when the host's {_describe(self._given_up)} was due"
            return Violation(
                "PAD-5", seen.time, f"{saw} out of step; {held}, and is clocked up to nine times"
            )
        if due is None:
            return Violation("PAD-1", seen.time, f"{saw} that the host had not sent")
        if isinstance(seen, SinkBit):
            if isinstance(due, HostBit) and (fault := _wrong_level(due, seen)):
                return fault
            if isinstance(due, HostCondition) and position.clocks > (due.clock is not None):
                allowed = f"when the host's {_describe(due)} is due, it is clocked up to nine times"
                message = f"{saw}, after {position.clocks} to free SDA; {allowed}, and only until it lets go"
                return Violation("PAD-5", seen.time, message)
        return Violation("PAD-1", seen.time, f"{saw} where the host's {_describe(due)} was due")
