"""The repeater for plain pads, with transfers cut short, stuck sinks, noise, and the port turned off."""

from itertools import product

import cocotb

from sn75dp.models._pads_limits import RECOVERY_CLOCKS
from sn75dp.models.limits import I2C_DATA_LEAD, I2C_SPIKE, NS, US
from sn75dp.models.rom import ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.sn75dp122a.plain_pads_support import (
    EDID_ADDRESS,
    FAST,
    NOBODY,
    PULLS,
    SPEEDS,
    STANDARD,
    attach_sink,
    begin,
    boot,
    expect_edid,
    expect_id,
    expect_rest,
    hold_sda,
    levels_of,
    pull_sink_wire,
    retime_host,
    set_bus,
)

WRITE, READ = EDID_ADDRESS << 1, EDID_ADDRESS << 1 | 1
QUICK_CAUSES = ("low power", "reset")  # of turning the repeater off
CAUSES = (*QUICK_CAUSES, "unplug", "handover")
RECOVERY_TIME = 200 * US  # for nine clocks, which come on top of PAD-5's 100 µs


async def _end_with(bench: SwitchBench, condition: str) -> None:
    """A STOP; or a START, and a short transfer that shows both sides in step."""
    if condition == "START":
        assert await bench.host.write(EDID_ADDRESS), "the sink did not answer after the START"
    else:
        await bench.host.stop()


@covers("PAD-1", "ROM-7")
async def plain_pads_pass_a_start_or_stop_in_every_bit_of_the_host_s(bench: SwitchBench) -> None:
    """The host breaks off in each bit of an address and of a written byte, and in its own acknowledge."""
    write = levels_of(WRITE, bench.rng.randrange(256))
    cuts = [write[:count] for count in range(18) if count % 9 != 8]
    for first, speed in enumerate(bench.rng.sample((STANDARD, FAST), 2)):
        await boot(bench, speed)
        sink = attach_sink(bench, speed)
        for levels, condition in product([*cuts[first::2], levels_of(READ, 0xFF)[:17]], ("STOP", "START")):
            await begin(bench, levels)
            await _end_with(bench, condition)
        await expect_edid(bench, sink)
        await expect_rest(bench)
        sink.detach()


@covers("PAD-1", "PAD-5")
async def plain_pads_pass_a_start_or_stop_in_every_bit_of_a_target_s(bench: SwitchBench) -> None:
    """The host breaks off where the sink sends a 1. The sink goes on to send 0s, and must be clocked free."""
    for speed in (STANDARD, FAST):
        await boot(bench, speed)
        sink = attach_sink(bench, speed)
        for count, condition in product(range(8), ("STOP", "START")):
            bit = 0x80 >> count
            ones = [offset for offset in range(128) if sink.edid[offset] & bit]
            await bench.host.write(EDID_ADDRESS, bytes([min(ones, key=lambda at: sink.edid[at] % bit)]))
            await begin(bench, levels_of(READ) + [1] * count)
            await _end_with(bench, condition)
        for condition in ("STOP", "START"):
            await begin(bench, levels_of(NOBODY << 1)[:8])
            await _end_with(bench, condition)
        await expect_rest(bench)
        sink.detach()


@covers("PAD-5", "ROM-7")
async def plain_pads_free_both_sides_in_nine_clocks(bench: SwitchBench) -> None:
    """From each point of a byte read from the sink or the ROM, the host gives nine clocks and a STOP."""
    speed = bench.rng.choice(SPEEDS)
    await boot(bench, speed)
    sink = attach_sink(bench, speed)
    for address, count in product((EDID_ADDRESS, ADDRESS), range(9)):
        await begin(bench, levels_of(address << 1 | 1) + [1] * (count + RECOVERY_CLOCKS))
        await bench.host.stop()
        await expect_rest(bench)
    await expect_edid(bench, sink)
    await expect_id(bench)


@covers("PAD-5", "PAD-1")
async def plain_pads_clock_a_stuck_sink_until_it_lets_go(bench: SwitchBench) -> None:
    """The sink holds SDA for one to nine clocks when a START is due, and again when a STOP is."""
    for speed, clocks in product((STANDARD, FAST), range(1, RECOVERY_CLOCKS + 1)):
        await boot(bench, speed)
        cocotb.start_soon(hold_sda(bench, clocks))
        await wait(5 * US)
        assert not await bench.host.write(NOBODY, stop=False), "the sink still held SDA after the START"
        await bench.host.hold_scl_low()
        stop = cocotb.start_soon(bench.host.stop())
        if bench.dut.snk_scl.value:
            await bench.dut.snk_scl.falling_edge
        cocotb.start_soon(hold_sda(bench, clocks))
        await stop
        await wait(RECOVERY_TIME)
        await expect_rest(bench)


@covers("PAD-5")
async def plain_pads_go_on_past_a_sink_that_never_lets_go(bench: SwitchBench) -> None:
    """After nine clocks the host is served, and reads 0s. All is well again once the sink recovers."""
    for speed in SPEEDS:
        await boot(bench, speed)
        pull_sink_wire(bench, "sda", True)
        await wait(5 * US)
        expect("the answer through a stuck sink", await bench.host.read(NOBODY, 1), b"\x00")
        await wait(2 * RECOVERY_TIME)
        pull_sink_wire(bench, "sda", False)
        await expect_rest(bench)
        await expect_id(bench, 1)
        await expect_rest(bench)


@covers("PAD-1", "PAD-5", "ROM-7")
async def plain_pads_survive_a_start_with_a_stop_straight_after(bench: SwitchBench) -> None:
    """Linux tests the bus so. It comes on an idle bus, several times over, and inside a transfer."""
    speed = bench.rng.choice(SPEEDS)
    await boot(bench, speed)
    sink = attach_sink(bench, speed)
    for inside, clock, times, rest in product((False, True), (False, True), (1, 3), (False, True)):
        if inside:
            await bench.host.write(EDID_ADDRESS, stop=False)
        for _ in range(times):
            await bench.host.start()
            await bench.host.stop(clock)
        if rest:
            await expect_rest(bench)
        await _end_with(bench, "START")
    await expect_edid(bench, sink)
    await expect_rest(bench)


@covers("PAD-6", "ROM-8")
async def plain_pads_ignore_spikes(bench: SwitchBench) -> None:
    """Spikes on both of the host's wires, in each half of each bit. A slow wire would widen them."""
    await boot(bench, STANDARD)
    sink = attach_sink(bench, STANDARD)
    for width in (bench.rng.randrange(NS, I2C_SPIKE), I2C_SPIKE - NS):
        set_bus(bench, STANDARD, src_scl=0, src_sda=0)
        retime_host(bench, hold=0, spike=width)
        await expect_edid(bench, sink)
        await expect_id(bench)
        await expect_rest(bench)
    with bench.expect_stable(*PULLS):
        for wire, phase in product((bench.dut.host_scl, bench.dut.host_sda), bench.clk_phases()):
            await bench.at_clk_phase(phase)
            wire.value = 0
            await wait(I2C_SPIKE - NS)
            wire.value = 1
            await wait(10 * US)


@covers("PAD-6", "ROM-8")
async def plain_pads_take_early_sda_as_data(bench: SwitchBench) -> None:
    """SDA moves up to 300 ns before SCL falls, and the sink must see neither a START nor a STOP."""
    await boot(bench, FAST)
    sink = attach_sink(bench, FAST)
    for speed, lead in product((STANDARD, FAST), (bench.rng.randrange(NS, I2C_DATA_LEAD), I2C_DATA_LEAD)):
        set_bus(bench, speed, src_sda=0)
        timing = bench.host.timing
        retime_host(bench, hold=-lead, high=timing.high + lead, start_hold=timing.start_hold + lead)
        await expect_edid(bench, sink)
        await expect_id(bench)
        await expect_rest(bench)


@covers("PAD-6", "DDC-4")
async def plain_pads_wait_for_a_start_when_turned_on(bench: SwitchBench) -> None:
    """The port comes on in the middle of a transfer, with each mix of levels on the host's wires."""
    speed = bench.rng.choice(SPEEDS)
    await boot(bench, speed)
    sink = attach_sink(bench, speed)
    for levels, scl_low in product(([], [1], [1, 0]), (False, True)):
        bench.lp_n.set(0)
        await wait(3 * US)
        with bench.expect_stable(*PULLS):
            await begin(bench, levels)
            if scl_low:
                await bench.host.hold_scl_low()
            await wait(3 * US)
            bench.lp_n.set(1)
            await wait(3 * US)
            assert not await bench.host.send(READ), "an address with no START before it was acknowledged"
            await bench.host.stop()
        await expect_edid(bench, sink, 1)
        await expect_rest(bench)


@covers("DDC-4", "PAD-6", "PAD-5")
async def plain_pads_let_go_when_turned_off_in_any_phase(bench: SwitchBench) -> None:
    """The port goes off at a random instant of each part of a transfer. Back on, it frees the sink."""
    rng, host = bench.rng, bench.host
    await boot(bench, FAST)
    sink = attach_sink(bench, FAST)
    read = levels_of(READ, 0xFF)
    for speed in SPEEDS:
        cuts = [read[: rng.randrange(1, 7)], read[:8], read[: rng.randrange(10, 16)], read[:17]]
        for levels in (*cuts, levels_of(WRITE, 0x00)[: rng.randrange(10, 16)], None):
            set_bus(bench, speed)
            if levels is None:
                await host.write(EDID_ADDRESS)
            else:
                await begin(bench, levels)
                await host.hold_scl_low()
                await wait(rng.randrange(12 * US))
            await bench.turn_tmds_off(rng.choice(QUICK_CAUSES))
            expect("the four pulls", [bench.outputs[name] for name in PULLS], [0] * len(PULLS))
            await host.stop()
            await bench.boot(TMDS)
            await expect_edid(bench, sink, 1)
            await expect_rest(bench)


@covers("DDC-4", "PAD-6")
async def plain_pads_let_go_when_turned_off_while_the_sink_holds_a_wire(bench: SwitchBench) -> None:
    """The port goes off for each cause while the core waits out a stretch, or clocks a stuck sink."""
    rng = bench.rng
    for speed, wire in product(SPEEDS, ("scl", "sda")):
        await boot(bench, speed)
        pull_sink_wire(bench, "sda", wire == "sda")
        await wait(5 * US)
        transfer = cocotb.start_soon(bench.host.write(NOBODY))
        await bench.dut.snk_scl.falling_edge
        pull_sink_wire(bench, wire, True)
        await wait(rng.randrange(15 * US, 20 * US) if wire == "sda" else 200 * US)
        await bench.turn_tmds_off(rng.choice(QUICK_CAUSES if wire == "sda" else CAUSES))
        expect("the four pulls", [bench.outputs[name] for name in PULLS], [0] * len(PULLS))
        await transfer
        pull_sink_wire(bench, wire, False)
        await expect_rest(bench)
