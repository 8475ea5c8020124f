"""SN75DP118: a 1:1 DisplayPort repeater."""

from sn75dp.rtl.clocks import ClockRates
from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, named
from sn75dp.rtl.inputs import synchronise
from sn75dp.rtl.timers import ticker, timer


@block
def sn75dp118(
    clk: Signal,
    rst_n: Signal,
    timebase: Signal | None,
    lp_n: Signal,
    hpd_in: Signal,
    cad_in: Signal,
    cad_inv: Signal,
    hpd_out: Signal,
    hpd_oe: Signal,
    cad_out: Signal,
    cad_oe: Signal,
    link_en: Signal,
    clocks: ClockRates,
) -> Block:
    """DisplayPort 1:1 repeater: HPD, CAD and the link's power state."""
    unplug_ticks = clocks.ticks("tT", low_ms=200, nominal_ms=255.5, high_ms=400)
    running, tick, awake, plugged, active, repeated, restart, expired = (bit() for _ in range(8))

    parts = named(
        rst_sync=synchronise(clk, rst_n, running),
        lp_sync=synchronise(clk, lp_n, awake),
        hpd_sync=synchronise(clk, hpd_in, plugged),
        ticker=ticker(clk, running, timebase, tick, clocks),
        unplug=timer(clk, tick, restart, expired, unplug_ticks),
    )

    @always(clk.posedge)
    def decide() -> None:
        """Active from a plug (REP-1) until a low of tT (REP-3) or low power (REP-5)."""
        if not running or not awake or expired:
            active.next = 0
            repeated.next = 0
        else:
            active.next = active or plugged
            repeated.next = plugged

    @always_comb
    def outputs() -> None:
        restart.next = plugged or not active
        hpd_out.next = repeated
        hpd_oe.next = active
        # REP-4 leaves no time for a synchroniser, so the CAD pins meet gates only.
        cad_out.next = active and cad_in != cad_inv
        cad_oe.next = active
        link_en.next = active

    return parts, decide, outputs
