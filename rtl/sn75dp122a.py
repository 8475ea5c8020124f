"""SN75DP122A: a 1:2 switch, DisplayPort in, DisplayPort or TMDS out."""

from sn75dp.rtl.clocks import ClockRates
from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, named
from sn75dp.rtl.i2c_decoder import I2cEvents, I2cPads, decode_i2c, wake_on_sda
from sn75dp.rtl.i2c_target import Transfer, i2c_target
from sn75dp.rtl.id_rom import ADDRESS, id_rom
from sn75dp.rtl.inputs import synchronise
from sn75dp.rtl.plain_repeater import hold_scl, relay
from sn75dp.rtl.repeater import TO_SINK_NS, TO_SOURCE_NS, repeat
from sn75dp.rtl.selection import Selection, select_port
from sn75dp.rtl.timers import steady, ticker


@block
def sn75dp122a(
    clk: Signal,
    rst_n: Signal,
    timebase: Signal | None,
    lp_n: Signal,
    priority_tmds: Signal,
    i2c_en: Signal,
    dp_hpd_sink: Signal,
    tmds_hpd_sink: Signal,
    cad_sink: Signal,
    src_scl_i: Signal,
    src_sda_i: Signal,
    snk_scl_i: Signal,
    snk_sda_i: Signal,
    hpd: Signal,
    hpd_oe: Signal,
    cad: Signal,
    cad_oe: Signal,
    dp_en: Signal,
    tmds_en: Signal,
    aux_ddc: Signal,
    src_scl_oe: Signal,
    src_sda_oe: Signal,
    snk_scl_oe: Signal,
    snk_sda_oe: Signal,
    clocks: ClockRates,
    subaddress: bool,
    plain_pads: bool,
) -> Block:
    """DisplayPort 1:2 switch: port selection, CAD, DDC repeater and adaptor ID ROM."""
    t1_ticks = clocks.ticks("T1", low_ms=2, nominal_ms=3.5, high_ms=4.7)
    t2_ticks = clocks.ticks("T2", low_ms=170, nominal_ms=255.5, high_ms=400)

    running, tick, awake, rom_wanted, rom_on, rom_pull = (bit() for _ in range(6))
    priority_pin, skip_t1, prefer_tmds, dp_plugged, tmds_plugged = (bit() for _ in range(5))
    selection, src, snk, i2c, transfer = Selection(), I2cPads(), I2cPads(), I2cEvents(), Transfer()

    parts = named(
        rst_sync=synchronise(clk, rst_n, running),
        lp_sync=synchronise(clk, lp_n, awake),
        priority_sync=synchronise(clk, priority_tmds, priority_pin),
        i2c_en_sync=synchronise(clk, i2c_en, rom_wanted),
        dp_sync=synchronise(clk, dp_hpd_sink, dp_plugged),
        tmds_sync=synchronise(clk, tmds_hpd_sink, tmds_plugged),
        src_scl_sync=synchronise(clk, src_scl_i, src.scl),
        src_sda_sync=synchronise(clk, src_sda_i, src.sda),
        snk_scl_sync=synchronise(clk, snk_scl_i, snk.scl),
        snk_sda_sync=synchronise(clk, snk_sda_i, snk.sda),
        ticker=ticker(clk, running, timebase, tick, clocks),
        t1=steady(clk, tick, skip_t1, priority_pin, prefer_tmds, t1_ticks),
        sel=select_port(
            clk, running, tick, awake, prefer_tmds, dp_plugged, tmds_plugged, selection, t2_ticks
        ),
    )
    if plain_pads:
        rom_awake, host_scl, holding_scl = bit(), bit(), bit()
        parts += named(
            hold=hold_scl(holding_scl, src_scl_oe, src.scl, host_scl),
            decoder=decode_i2c(clk, selection.tmds_link, host_scl, src.sda, i2c, clocks),
            relay=relay(clk, selection.tmds_link, i2c, src, snk, clocks),
            waker=wake_on_sda(clk, rom_on, i2c, rom_awake),
        )
    else:
        rom_awake, holding_scl = rom_on, src_scl_oe
        parts += named(
            decoder=decode_i2c(clk, rom_on, src.scl, src.sda, i2c, clocks),
            to_sink=repeat(clk, src, snk, clocks, TO_SINK_NS),
            to_source=repeat(clk, snk, src, clocks, TO_SOURCE_NS),
        )
    parts += named(
        target=i2c_target(clk, rom_awake, i2c, transfer, rom_pull, ADDRESS),
        rom=id_rom(clk, rom_awake, transfer, subaddress),
    )

    @always_comb
    def modes() -> None:
        skip_t1.next = not running or not awake
        rom_on.next = selection.tmds_link and rom_wanted

    @always_comb
    def outputs() -> None:
        hpd.next = selection.hpd
        hpd_oe.next = selection.made
        # CAD-1 leaves no time for a synchroniser, so cad_sink meets gates only.
        cad.next = selection.is_tmds or (selection.made and cad_sink)
        cad_oe.next = selection.made
        dp_en.next = selection.dp_link
        tmds_en.next = selection.tmds_link
        aux_ddc.next = selection.dp_link and cad_sink

    @always(clk.posedge)
    def pull_wires() -> None:
        """Straight from flip-flops, so that no wire glitches. They clear with tmds_en (DDC-4)."""
        if selection.tmds_link_next:
            holding_scl.next = src.pull_scl
            src_sda_oe.next = src.pull_sda or rom_pull
            snk_scl_oe.next = snk.pull_scl
            snk_sda_oe.next = snk.pull_sda
        else:
            holding_scl.next = 0
            src_sda_oe.next = 0
            snk_scl_oe.next = 0
            snk_sda_oe.next = 0

    return parts, modes, outputs, pull_wires
