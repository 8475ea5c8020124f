"""The DDC repeater."""

from dataclasses import replace
from itertools import permutations, product

import cocotb

from sn75dp.models import limits
from sn75dp.models.limits import NS, US
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import TMDS, Port, SwitchBench
from sn75dp.tb.i2c_master import FAST, FAST_SHORT_LOW, LATE_DATA_TIMINGS, LEGAL_TIMINGS, STANDARD
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.draws import legal_timing, shuffled

PULLS = ("src_scl_oe", "src_sda_oe", "snk_scl_oe", "snk_sda_oe")
DRIVERS = ("host_scl", "host_sda", "monitor_scl", "monitor_sda")


async def _drive(bench: SwitchBench, driver: str, level: int) -> None:
    getattr(bench.dut, driver).value = level
    await wait(bench.rng.randrange(1300 * NS, 1800 * NS))


@covers("DDC-1", "DDC-2", "CORE-4")
async def ddc_edges_cross_in_time_at_every_clk_phase(bench: SwitchBench) -> None:
    """Each edge of each line crosses each way within its limit."""
    await bench.boot(TMDS)
    ways = (
        ("host", "snk", limits.T_SINK_LOW, limits.T_SINK_RELEASE),
        ("monitor", "src", limits.T_SOURCE_LOW, limits.T_SOURCE_RELEASE),
    )
    for (near, far, low, release), line, phase in shuffled(
        bench.rng, product(ways, ("scl", "sda"), bench.clk_phases())
    ):
        pull = bench.probe(f"{far}_{line}_oe")
        for level, crosses, window in ((0, pull.rises, low), (1, pull.falls, release)):
            await bench.at_clk_phase(phase)
            getattr(bench.dut, f"{near}_{line}").value = level
            await crosses(within=window)
            await wait(1300 * NS)


@covers("DDC-1", "DDC-2")
async def ddc_never_latches_low(bench: SwitchBench) -> None:
    """Both ends pull one line, and let go in either order."""
    await bench.boot(TMDS)
    for line in ("scl", "sda"):
        ends = (f"host_{line}", f"monitor_{line}")
        for pulls, (first, last) in product(permutations(ends), repeat=2):
            await _drive(bench, pulls[0], 0)
            with bench.expect_stable(f"src_{line}_oe"):
                await _drive(bench, pulls[1], 0)
                await _drive(bench, first, 1)
            await _drive(bench, last, 1)
            await bench.expect_free_bus()


@covers("DDC-4", "DDC-1", "DDC-2")
async def ddc_repeats_only_while_tmds_is_enabled(bench: SwitchBench) -> None:
    """In every state, the repeater pulls if TMDS is enabled, and otherwise not."""
    for state, port, i2c_en in shuffled(bench.rng, product(bench.states, Port, (1, 0))):
        await bench.enter(state, port)
        bench.i2c_en.prefer(i2c_en)
        await bench.at_clk_phase(0)  # the slowest
        for driver in DRIVERS:
            await _drive(bench, driver, 0)
        pulls = [bench.outputs[name] for name in PULLS]
        expect(f"the four pulls, {state} on {port}", pulls, [int(bench.link is TMDS)] * 4)
        if i2c_en and bench.link is TMDS:
            with bench.expect_stable(*PULLS):
                for pin in bench.movable(bench.i2c_en, bench.cad_sink, bench.priority, bench.tmds, bench.dp):
                    await pin.pulse(2 * US)
                    await bench.settle()
        await bench.at_clk_phase(0)
        for driver in DRIVERS:
            await _drive(bench, driver, 1)


@covers("DDC-4", "DDC-1", "DDC-2")
async def ddc_lets_go_when_turned_off(bench: SwitchBench) -> None:
    """A field fault: the port went away while a line was low, and the bus stayed low."""
    for side, cause in shuffled(
        bench.rng, product(("host", "monitor"), ("low power", "reset", "unplug", "handover"))
    ):
        await bench.boot(TMDS)
        for line in ("scl", "sda"):
            await _drive(bench, f"{side}_{line}", 0)
        await bench.turn_tmds_off(cause)
        expect(f"the four pulls after {cause}", [bench.outputs[name] for name in PULLS], [0] * 4)
        await bench.boot(TMDS)  # and it takes up a line that is low already
        for line in ("sda", "scl"):
            await _drive(bench, f"{side}_{line}", 1)
        await bench.expect_free_bus()


@covers("DDC-3", "DDC-1", "DDC-2")
async def ddc_traffic_gains_no_start_or_stop(bench: SwitchBench) -> None:
    """A field fault: SDA moved in the instant that SCL fell. Here both ends do that, or move at the last."""
    await bench.boot(TMDS)
    sink = bench.attach_edid_sink()
    for timing, delay in product(LEGAL_TIMINGS + LATE_DATA_TIMINGS, (0, 800 * NS)):
        skew = bench.rng.randrange(bench.clocking.clk_period)
        bench.host.timing = replace(timing, high=timing.high + skew)
        sink.data_delay = delay
        offset = bench.rng.choice((0x55, 0x2A))
        expect("the EDID bytes", await bench.host.read_at(0x50, offset, 3), sink.edid[offset : offset + 3])
        expect("the conditions at the sink", sink.conditions, ["S", "S", "P"])


@covers("DDC-2")
async def sink_stretch_reaches_the_source(bench: SwitchBench) -> None:
    """Stretches that end before, as and after the host lets SCL go, up to Linux's patience of 2.2 ms."""
    await bench.boot(TMDS)
    sink = bench.attach_edid_sink()
    bench.host.timing = FAST_SHORT_LOW
    for stretch in (*range(700 * NS, 1900 * NS, 150 * NS), 10 * US, 2100 * US):
        sink.stretch, offset = stretch + bench.rng.randrange(150 * NS), bench.rng.randrange(126)
        expect("the EDID bytes", await bench.host.read_at(0x50, offset, 2), sink.edid[offset : offset + 2])
    sink.detach()
    if bench.has_rom:
        await _sink_pulls_while_the_rom_is_addressed(bench)
    await bench.expect_free_bus()


@covers("DDC-2", "DDC-3")
async def sink_stretches_and_refuses_at_both_speeds(bench: SwitchBench) -> None:
    """A stretch after any bit, and the sink's acknowledge or its refusal, reach the host."""
    rng = bench.rng
    await bench.boot(TMDS)
    sink = bench.attach_edid_sink()
    sink.stretch_after_bit = lambda bit: bench.host.timing.low + rng.randrange(2 * US, 8 * US)
    for mode in shuffled(rng, (STANDARD, FAST)):
        bench.host.timing, offset = legal_timing(rng, mode), rng.randrange(126)
        expect("the EDID bytes", await bench.host.read_at(0x50, offset, 2), sink.edid[offset : offset + 2])
        assert not await bench.host.write(0x50, rng.randbytes(2)), "a write to the EDID was acknowledged"
        assert not await bench.host.write(rng.randrange(0x51, 0x78)), "nobody's address was acknowledged"


async def _sink_pulls_while_the_rom_is_addressed(bench: SwitchBench) -> None:
    async def stretch() -> None:
        bench.dut.monitor_scl.value = 0
        await wait(5 * US)
        bench.dut.monitor_scl.value = 1

    for reading in (1, 0):
        await bench.host.start()
        await bench.host.send(ADDRESS << 1 | reading)
        await bench.host.hold_scl_low()
        cocotb.start_soon(stretch())
        expect("the bits after a stretch", await bench.host.bits(0xFF), ADAPTOR_ID[0] if reading else 0xFF)
        await bench.host.bit(not reading)
        await bench.host.hold_scl_low()
        await _drive(bench, "monitor_sda", 0)
        expect("the bits that the sink held low", await bench.host.bits(0xFF), 0)
        await bench.host.hold_scl_low()
        await _drive(bench, "monitor_sda", 1)
        await bench.host.bit()
        await bench.host.stop()


@covers("DDC-3")
async def ddc_survives_runt_pulses(bench: SwitchBench) -> None:
    """Runts may cross or not, but must leave nothing behind."""
    await bench.boot(TMDS)
    for driver, rest, width in shuffled(
        bench.rng, product(DRIVERS, (1, 0), (5 * NS, 25 * NS, 49 * NS, 100 * NS, 200 * NS))
    ):
        await _drive(bench, driver, rest)
        getattr(bench.dut, driver).value = 1 - rest
        await wait(width)
        await _drive(bench, driver, rest)
        await _drive(bench, driver, 1)
        await bench.expect_free_bus()
    if bench.has_rom:
        await bench.expect_id()
