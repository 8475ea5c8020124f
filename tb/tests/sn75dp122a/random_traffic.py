"""Seeded random tests. The golden model judges each edge; the tests check that the core ends up well."""

from dataclasses import replace

import cocotb

from sn75dp.models.limits import I2C_DATA_LEAD, I2C_SPIKE, MS, NS, T1, T2, US
from sn75dp.models.rom import ADDRESS
from sn75dp.tb.benches.sn75dp122a import TMDS, Port, SwitchBench
from sn75dp.tb.i2c_master import FAST, FAST_LATE_DATA, STANDARD
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait, wait_until
from sn75dp.tb.tests.draws import legal_timing, near, random_pause


@covers("SEL-3", "SEL-10", random=True)
async def random_plugs_priority_and_low_power(bench: SwitchBench) -> None:
    """Control pins move at random, with pauses about each limit of the rules."""
    rng = bench.rng
    await bench.boot(*rng.sample(list(Port), rng.randrange(3)), priority=rng.choice(list(Port)))
    pins = bench.movable(*[bench.dp, bench.tmds, bench.priority] * 3, bench.cad_sink)
    for _ in range(80 * bench.length):
        luck = rng.random()
        if luck < 0.02:
            await bench.reset()
        elif bench.lp_n.movable and luck < (0.07 if bench.lp_n.level else 0.4):
            bench.lp_n.toggle()
        else:
            rng.choice(pins).toggle()
        await wait(random_pause(rng, T1, T2))
    await bench.come_to_rest()


@covers("SEL-4", "SEL-8", "SEL-9", random=True)
async def random_races_with_timer_expiry(bench: SwitchBench) -> None:
    """Time an expiry, start the same timer at the same timebase phase, and move a pin just as it is due."""
    rng = bench.rng

    async def start(timer: str, port: Port, phase: int) -> int:
        await bench.enter("outranked" if timer == "handover" else "preferred", port)
        await bench.at_timebase_phase(phase)
        {"unplug": bench.sink[port], "handover": bench.sink[port.other], "t1": bench.priority}[timer].toggle()
        started = now()
        await bench.settle()
        return started

    for timer in ["unplug", "handover", "t1"] * bench.length:
        port, phase = rng.choice(list(Port)), rng.randrange(bench.clocking.timebase_period)
        started = await start(timer, port, phase)
        due = await (bench.hpd.falls(within=T1) if timer == "t1" else bench.hpd.rises(within=T2)) - started
        for pin in rng.sample(bench.movable(bench.dp, bench.tmds, bench.priority, bench.lp_n), 3):
            await wait_until(await start(timer, port, phase) + near(rng, due))
            pin.toggle()
            await bench.come_to_rest()


@covers("ROM-1", "DDC-1", "DDC-2", random=True)
async def random_i2c_traffic_with_hot_plugs(bench: SwitchBench) -> None:
    """Legal transfers to the ROM, the display and nobody, while control pins pulse."""
    rng, host = bench.rng, bench.host
    await bench.boot(TMDS, priority=TMDS)
    sink = bench.attach_edid_sink()
    disturbance = cocotb.start_soon(_disturb(bench))
    for _ in range(14 * bench.length):
        host.timing, sink.stretch = legal_timing(rng), rng.choice((0, 0, rng.randrange(8 * US)))
        address = rng.choice((ADDRESS, ADDRESS, ADDRESS, 0x50, rng.randrange(128)))
        if rng.random() < 0.5:
            await host.read(address, rng.randint(1, 5), stop=rng.random() < 0.7)
        else:
            await host.write(address, bytes(rng.choices(range(0x14), k=rng.randrange(3))), rng.random() < 0.5)
    await host.stop()
    disturbance.cancel()
    sink.detach()
    await bench.boot(TMDS)
    await bench.expect_id()


@covers("ROM-7", "ROM-8", random=True)
async def random_i2c_abuse(bench: SwitchBench) -> None:
    """Spikes, early data, and transfers that end at any bit in any way."""
    rng, host = bench.rng, bench.host
    await bench.boot(TMDS)
    for _ in range(12 * bench.length):
        early = replace(STANDARD, hold=-rng.randrange(I2C_DATA_LEAD))
        spiky = replace(STANDARD, spike=rng.randrange(NS, I2C_SPIKE))
        host.timing = rng.choice((early, spiky, FAST_LATE_DATA, legal_timing(rng, FAST)))
        reading = rng.getrandbits(1)
        bits = f"{ADDRESS << 1 | reading:08b}1"
        for _ in range(2):
            bits += f"11111111{rng.random() < 0.2:d}" if reading else f"{rng.randrange(0x14):08b}1"
        await host.start()
        for bit in bits[: rng.randint(0, len(bits))]:
            await host.bit(int(bit))
        while bench.sees_own_pull and await _rom_holds_sda(bench):
            await host.bit()  # a real pad shows no START or STOP until the ROM lets go
        ending = rng.random()
        if ending < 0.4:
            await host.stop()
        elif ending < 0.5 and bench.i2c_en.movable:
            await bench.i2c_en.pulse(2 * US)
            await wait(2 * US)
    await bench.expect_id(offset=rng.randrange(0x14))


async def _rom_holds_sda(bench: SwitchBench) -> bool:
    """In the next bit."""
    await bench.host.hold_scl_low()
    return bool(bench.outputs["src_sda_oe"])


async def _disturb(bench: SwitchBench) -> None:
    rng = bench.rng
    pins = bench.movable(bench.dp, bench.tmds, bench.priority, bench.cad_sink, bench.i2c_en, bench.lp_n)
    while pins:
        await wait(rng.randrange(MS // 2))
        pin = rng.choice(pins)
        await pin.pulse(rng.randrange(100 * NS, 20 * US))
