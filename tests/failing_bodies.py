"""cocotb tests that must fail on a correct core. The simulator imports them from here."""

import gc

from sn75dp.models.limits import MS, T_PD_HPD
from sn75dp.tb.simtime import wait


async def waits_for_ever(bench):
    await bench.boot()
    await bench.dut.sampled_ports.value_change


async def misses_an_edge(bench):
    await bench.boot()
    await bench.hpd.rises(within=T_PD_HPD)


async def sees_a_move(bench):
    await bench.boot()
    with bench.expect_stable("hpd"):
        bench.dp.plug()
        await wait(MS)


async def wants_the_wrong_link(bench):
    await bench.boot()
    await bench.expect_link(1)


async def reports_the_collector(bench):
    raise AssertionError(f"collecting: {gc.isenabled()}")
