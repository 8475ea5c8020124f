"""A user's tests, written from the docs of release 0.1. Do not bring this file up to date."""

from dataclasses import replace

from sn75dp.models.limits import MS, NS, T2, T_PD_HPD, US
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait


@covers("SEL-6", "SEL-8")
async def hdmi_monitor_takes_over(bench: SwitchBench) -> None:
    await bench.boot(DP, priority=TMDS)
    bench.tmds.plug()
    await bench.hpd.falls(within=T_PD_HPD)
    await bench.hpd.rises(within=T2)
    await bench.expect_link(TMDS)
    await bench.expect_id(16)


@covers("SEL-5", random=True)
async def moves_every_pin(bench):
    await bench.boot(DP)
    for _ in range(bench.plan.length):
        await bench.at_clk_phase(bench.rng.choice([0, 5 * NS]))
        await bench.at_timebase_phase(100 * US)
        with bench.still():
            bench.i2c_en.toggle()
            await bench.tmds.pulse(5 * MS)
            await bench.priority.pulse(1 * MS)
    bench.cad_sink.set(1)
    bench.lp_n.set(0)
    await wait(2 * US)
    expect("the link", bench.outputs["dp_en"], 0)


@covers("ROM-2", "DDC-2", nominal=True)
async def talks_i2c(bench):
    await bench.boot(TMDS)
    host, monitor = bench.host, bench.attach_monitor(1)
    monitor.stretch, monitor.data_delay = 3 * US, 200 * NS
    expect("a write", await host.write(0x40, b"\x00"), True)
    expect("a refused write", await host.write(0x41, b"\x00"), False)
    expect("a refused read", await host.read(0x41, 1), None)
    expect("the EDID", await host.read_at(0x50, 1, 2), monitor.edid[1:3])
    monitor.detach()
    host.timing = replace(host.timing, hold=100 * NS, spike=20 * NS)
    expect("the ID", await host.read(0x40, 2, False), b"DP")
    await host.start()
    expect("a bit", await host.bit(1), 1)
    await host.stop()
