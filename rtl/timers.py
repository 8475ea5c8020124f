"""Millisecond timers. They count ticks of the timebase, so they stand still between ticks (CORE-6)."""

from sn75dp.rtl.clocks import ClockRates
from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, instances, named, word
from sn75dp.rtl.inputs import synchronise


@block
def timer(clk: Signal, tick: Signal, clear: Signal, expired: Signal, ticks: int) -> Block:
    """`expired` strobes on every `ticks`-th tick since `clear`, which wins over it."""
    last = ticks - 1
    count = word(last.bit_length())

    @always_comb
    def compare() -> None:
        expired.next = tick and count == last and not clear

    @always(clk.posedge)
    def advance() -> None:
        if clear or expired:
            count.next = 0
        elif tick:
            count.next = count + 1

    return instances()


@block
def steady(clk: Signal, tick: Signal, bypass: Signal, pin: Signal, level: Signal, ticks: int) -> Block:
    """`level` takes `pin`'s value once `pin` has held it for `ticks` ticks, or at once under `bypass`."""
    held, agrees, expired = bit(), bit(), bit()
    parts = named(timer=timer(clk, tick, agrees, expired, ticks))

    @always_comb
    def choose() -> None:
        level.next = pin if bypass else held
        agrees.next = bypass or pin == held

    @always(clk.posedge)
    def follow() -> None:
        if bypass or expired:
            held.next = pin

    return parts, choose, follow


@block
def ticks_from_pin(clk: Signal, timebase: Signal, tick: Signal) -> Block:
    """`tick` strobes after each rising edge of `timebase`."""
    level, before = bit(), bit()

    @always(clk.posedge)
    def remember() -> None:
        before.next = level

    @always_comb
    def detect() -> None:
        tick.next = level and not before

    return named(sync=synchronise(clk, timebase, level)), remember, detect


@block
def ticks_from_clk(clk: Signal, running: Signal, tick: Signal, cycles: int) -> Block:
    """`tick` strobes every `cycles` cycles. This never rests, so CORE-6 does not hold with it."""
    last = cycles - 1
    count = word(last.bit_length())

    @always(clk.posedge)
    def divide() -> None:
        tick.next = count == last
        if not running or count == last:
            count.next = 0
        else:
            count.next = count + 1

    return instances()


@block
def ticker(clk: Signal, running: Signal, timebase: Signal | None, tick: Signal, clocks: ClockRates) -> Block:
    """One `tick` a timebase period: from the pin, or divided from `clk` on a core without that pin."""
    if timebase is None:
        return named(divider=ticks_from_clk(clk, running, tick, clocks.cycles_per_tick))
    return named(pin=ticks_from_pin(clk, timebase, tick))
