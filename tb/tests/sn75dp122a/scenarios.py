"""The datasheet's eight scenario cases, each told once. The report draws these."""

from sn75dp.models.limits import MS, T1, T2, T_PD_HPD
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.draws import interrupt, short_pause


@covers("SEL-10", "SEL-1")
async def scenario_1_1_plug_in_low_power(bench: SwitchBench) -> None:
    """With LP low, a plug reaches HPD but enables no link."""
    await bench.boot(low_power=True)
    await bench.expect_idle()
    await wait(short_pause(bench.rng))
    bench.dp.plug()
    await bench.hpd.rises(within=T_PD_HPD)
    await bench.expect_link(None)


@covers("SEL-2", "SEL-1")
async def scenario_1_2_plug_from_idle(bench: SwitchBench) -> None:
    """With LP high, a plug selects its port at once, whatever the priority."""
    await bench.boot(priority=TMDS)
    await bench.expect_idle()
    await wait(short_pause(bench.rng))
    bench.dp.plug()
    await bench.hpd.rises(within=T_PD_HPD)
    await bench.expect_link(DP)


@covers("SEL-3", "SEL-4")
async def scenario_2_1_interrupt_then_unplug(bench: SwitchBench) -> None:
    """One port: an interrupt is repeated, and a low of T2 makes the core idle."""
    await bench.boot(DP)
    with bench.expect_stable("dp_en"):
        await bench.dp.pulse(interrupt(bench.rng))
        await bench.hpd.rises(within=T_PD_HPD)
    await wait(bench.rng.randrange(4 * MS, 8 * MS))
    bench.dp.unplug()
    await bench.hpd_oe.falls(within=T2)
    await bench.expect_idle()


@covers("SEL-3", "SEL-4")
async def scenario_2_2_unplug_falls_to_the_other_port(bench: SwitchBench) -> None:
    """Both ports: an interrupt is repeated, and a low of T2 selects the other port."""
    await bench.boot(DP, TMDS, priority=DP)
    await bench.dp.pulse(interrupt(bench.rng))
    await bench.expect_link(DP)
    await wait(bench.rng.randrange(4 * MS, 8 * MS))
    bench.dp.unplug()
    await bench.hpd.falls(within=T_PD_HPD)
    await bench.hpd.rises(within=T2)
    await bench.expect_link(TMDS)


@covers("SEL-5")
async def scenario_3_1_other_port_is_ignored(bench: SwitchBench) -> None:
    """While the selected port has priority, the other port moves nothing."""
    await bench.boot(DP, priority=DP)
    with bench.expect_stable():
        bench.tmds.plug()
        await wait(T2.high + MS)
        await bench.tmds.pulse(interrupt(bench.rng))
        await wait(bench.rng.randrange(4 * MS, 8 * MS))
        bench.tmds.unplug()
        await wait(T2.high + MS)


@covers("SEL-6", "SEL-7", "SEL-8")
async def scenario_3_2_priority_plug_hands_over(bench: SwitchBench) -> None:
    """A plug on the port with priority forces HPD low for T2, and its interrupt restarts T2."""
    await bench.boot(DP, priority=TMDS)
    bench.tmds.plug()
    await bench.hpd.falls(within=T_PD_HPD)
    await wait(bench.rng.randrange(100 * MS, 165 * MS))
    await bench.tmds.pulse(interrupt(bench.rng))
    await bench.expect_link(DP)
    await bench.hpd.rises(within=T2)
    await bench.expect_link(TMDS)


@covers("SEL-9")
async def scenario_4_1_priority_with_one_port(bench: SwitchBench) -> None:
    """With one port plugged, the priority pin moves nothing."""
    await bench.boot(DP, priority=DP)
    with bench.expect_stable():
        for _ in range(2):
            bench.priority.toggle()
            await wait(T2.high + bench.rng.randrange(5 * MS, 15 * MS))


@covers("SEL-9", "SEL-6", "SEL-8", "CORE-1")
async def scenario_4_2_priority_with_both_ports(bench: SwitchBench) -> None:
    """With both ports plugged, a new priority starts a hand-over after T1."""
    await bench.boot(DP, TMDS, priority=DP)
    await wait(bench.rng.randrange(MS))
    bench.priority.set(TMDS)
    await bench.hpd.falls(within=T1)
    await bench.hpd.rises(within=T2)
    await bench.expect_link(TMDS)
    if bench.has("cad"):
        expect("cad", bench.cad.level, 1)
