"""The switch's bench on the bare core, with no harness."""

import cocotb
from cocotb.clock import Clock

from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench


@cocotb.test()
async def the_switch_bench_reads_the_id_and_an_edid(dut):
    Clock(dut.clk, 20, "ns").start()
    dut.timebase.value = 0
    bench = SwitchBench(dut)
    await bench.boot(TMDS)
    sink = bench.attach_edid_sink()
    await bench.expect_id()
    assert await bench.host.read(0x50, 1, offset=8) == sink.edid[8:9]
    await bench.expect_free_bus()
    assert "I²C 0x40 read [44 50]" in "".join(bench.story.last())
