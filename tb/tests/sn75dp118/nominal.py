"""Our core's documented values, to the cycle. Other correct cores differ, so `--dut` leaves these out."""

from sn75dp.models.limits import MS, T_T, US
from sn75dp.tb.benches.sn75dp118 import RepeaterBench
from sn75dp.tb.nominal import expect_cycles, expect_ticks
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now

T_T_NOMINAL = 255 * MS + 500 * US


@covers("REP-2", "REP-3", nominal=True)
async def repeater_nominal_values(bench: RepeaterBench) -> None:
    await bench.boot(plugged=False)
    for pin in (bench.sink, bench.lp_n, bench.lp_n, bench.rst_n, bench.rst_n, bench.sink):
        await expect_cycles(bench, pin.toggle, "hpd_out", 3)
    for phase in bench.timebase_phases():
        await bench.boot()
        await bench.at_timebase_phase(phase)
        bench.sink.unplug()
        expect_ticks(bench, "tT", now(), await bench.hpd_oe.falls(within=T_T), T_T_NOMINAL)
