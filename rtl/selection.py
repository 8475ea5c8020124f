"""Which sink port the SN75DP122A serves (SEL-1 to SEL-10)."""

from dataclasses import dataclass, field

from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, named
from sn75dp.rtl.timers import timer


@dataclass
class Selection:
    """Registered, so that they can be outputs, but for `tmds_link_next`: `tmds_link` a cycle early."""

    made: Signal = field(default_factory=bit)
    is_tmds: Signal = field(default_factory=bit)
    hpd: Signal = field(default_factory=bit)
    dp_link: Signal = field(default_factory=bit)
    tmds_link: Signal = field(default_factory=bit)
    tmds_link_next: Signal = field(default_factory=bit)


@block
def select_port(
    clk: Signal,
    running: Signal,
    tick: Signal,
    awake: Signal,
    prefer_tmds: Signal,
    dp_plugged: Signal,
    tmds_plugged: Signal,
    selection: Selection,
    t2_ticks: int,
) -> Block:
    """One T2 timer serves both the unplug and the hand-over, since a hand-over restarts it."""
    own_plugged, other_plugged, other_before, tmds_wins = bit(), bit(), bit(), bit()
    handover, challenged, restart, expired, choosing = bit(), bit(), bit(), bit(), bit()

    @always_comb
    def sides() -> None:
        own_plugged.next = tmds_plugged if selection.is_tmds else dp_plugged
        other_plugged.next = dp_plugged if selection.is_tmds else tmds_plugged
        tmds_wins.next = tmds_plugged and (prefer_tmds or not dp_plugged)

    @always_comb
    def challenge() -> None:
        challenged.next = other_plugged and prefer_tmds != selection.is_tmds

    @always_comb
    def time_t2() -> None:
        """T2 times a low on the selected pin (SEL-4), or a hand-over until its pin moves (SEL-7)."""
        if not awake or not selection.made:
            restart.next = 1
        elif handover:
            restart.next = other_plugged != other_before
        else:
            restart.next = own_plugged or challenged

    @always_comb
    def choose() -> None:
        choosing.next = not selection.made or expired or not awake

    @always_comb
    def look_ahead() -> None:
        selection.tmds_link_next.next = (
            (running and awake and tmds_wins) if choosing else (running and selection.is_tmds)
        )

    @always(clk.posedge)
    def decide() -> None:
        other_before.next = other_plugged
        selection.tmds_link.next = selection.tmds_link_next
        if not running:
            handover.next = 0
            selection.made.next = 0
            selection.is_tmds.next = 0
            selection.hpd.next = 0
            selection.dp_link.next = 0
        elif choosing:
            """The winner of this moment takes over (SEL-2, SEL-4, SEL-8, SEL-10)."""
            handover.next = 0
            selection.made.next = dp_plugged or tmds_plugged
            selection.is_tmds.next = tmds_wins
            selection.hpd.next = dp_plugged or tmds_plugged
            selection.dp_link.next = awake and dp_plugged and not tmds_wins
        else:
            """The port stays (SEL-3), with hpd forced low through a hand-over (SEL-6)."""
            handover.next = handover or challenged
            selection.hpd.next = own_plugged and not handover and not challenged
            selection.dp_link.next = not selection.is_tmds

    t2 = named(t2=timer(clk, tick, restart, expired, t2_ticks))
    return sides, challenge, time_t2, t2, choose, look_ahead, decide
