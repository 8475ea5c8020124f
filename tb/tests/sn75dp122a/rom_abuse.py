"""The adaptor ID ROM under the traffic that has hung other targets."""

from dataclasses import replace
from itertools import product

from sn75dp.models.limits import CONTROL_PULSE, I2C_DATA_LEAD, I2C_SPIKE, MS, NS, T2, US
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.i2c_master import FAST, STANDARD
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.draws import legal_timing, short_pause, shuffled
from sn75dp.tb.tests.sn75dp122a.ddc import READ, WRITE, boot_with_a_host, switches_off

# What the host puts on SDA, bit by bit, in a write of 0x00 and in a read of one byte that it acknowledges.
WRITE_BITS = f"{WRITE:08b}1{0:08b}1"
READ_BITS = f"{READ:08b}1{0xFF:08b}0"
CUTS = [WRITE_BITS[:count] for count in range(19)] + [READ_BITS[:count] for count in range(8, 19)]


# What the ROM puts there in the same bits, and in the next.
_ROM_IN_WRITE = f"{0xFF:08b}0{0xFF:08b}01"
_ROM_IN_READ = f"{0xFF:08b}0{ADAPTOR_ID[0]:08b}1{ADAPTOR_ID[1] >> 7}"


def _cuts(bench: SwitchBench) -> list[str]:
    """Where the next clock can carry a START or STOP. A real pad shows none while the ROM holds SDA low."""

    def rom_holds_sda(bits: str) -> bool:
        return (_ROM_IN_WRITE if WRITE_BITS.startswith(bits) else _ROM_IN_READ)[len(bits)] == "0"

    return shuffled(bench.rng, (bits for bits in CUTS if not (bench.sees_own_pull and rom_holds_sda(bits))))


async def _begin(bench: SwitchBench, bits: str) -> None:
    await bench.host.start()
    for bit in bits:
        await bench.host.bit(int(bit))


async def _expect_first_byte(bench: SwitchBench) -> None:
    expect("the ROM's answer", await bench.host.read(ADDRESS, 1), ADAPTOR_ID[:1])


async def _expect_silence(bench: SwitchBench) -> None:
    """Its address with no START before it, and a byte of clocks for a read that might go on."""
    for byte in (READ, 0xFF):
        expect("the bits on SDA", await bench.host.bits(byte), byte)
        expect("the acknowledge", await bench.host.bit(), 1)


@covers("ROM-7")
async def start_counts_at_every_bit(bench: SwitchBench) -> None:
    """A repeated START at any bit of a write or a read begins a new transfer."""
    await boot_with_a_host(bench)
    for bits in _cuts(bench):
        await _begin(bench, bits)
        if bits == WRITE_BITS[:16]:  # the START's own clock would complete the offset, as 0x01
            await bench.expect_id(1)
        else:
            await _expect_first_byte(bench)


@covers("ROM-7")
async def stop_counts_at_every_bit(bench: SwitchBench) -> None:
    """A STOP at any bit of a write or a read silences the ROM until the next START."""
    await boot_with_a_host(bench)
    in_a_second_byte = [WRITE_BITS + "0" * count for count in range(1, 8 if bench.sees_own_pull else 9)]
    for bits in _cuts(bench) + in_a_second_byte:
        await _begin(bench, bits)
        await bench.host.stop()
        await _expect_silence(bench)
        await _expect_first_byte(bench)


@covers("ROM-7", "ROM-6")
async def nine_clocks_free_the_bus(bench: SwitchBench) -> None:
    """From any bit of a read, nine clocks with SDA released make the ROM let go."""
    await boot_with_a_host(bench)
    for plain, count in product((False, True), range(9, 19)):
        await bench.use_plain_pads(plain)
        await _begin(bench, READ_BITS[:count])
        for _ in range(9):
            await bench.host.bit()
        await bench.host.stop()
        await bench.expect_free_bus()
        await _expect_first_byte(bench)


@covers("ROM-6")
async def rom_is_silent_after_a_nack(bench: SwitchBench) -> None:
    """A field fault: the master kept clocking, and the target sent another byte over its STOP."""
    await boot_with_a_host(bench)
    for count in (1, 2, bench.rng.randrange(3, 15), 15, 16):
        await bench.host.read(ADDRESS, count, stop=False)
        expect("the byte after the NACK", await bench.host.receive(acknowledge=True), 0xFF)
        await _expect_silence(bench)
        await bench.host.stop()
        await bench.expect_free_bus()
    await bench.host.read(ADDRESS, 1, stop=False)
    await _expect_silence(bench)  # the very next byte is no address either
    await bench.host.stop()


@covers("ROM-8")
async def sda_just_before_scl_falls_is_data(bench: SwitchBench) -> None:
    """A field fault: with a slow SCL fall, data looked like a START or STOP."""
    await bench.boot(TMDS)
    for lead, phase in product(
        (NS, bench.rng.randrange(I2C_DATA_LEAD), I2C_DATA_LEAD - NS, I2C_DATA_LEAD), bench.clk_phases(3)
    ):
        bench.host.timing = replace(FAST, start_hold=FAST.start_hold + lead, high=US + phase, hold=-lead)
        await bench.expect_id()


@covers("ROM-8", "ROM-7")
async def conditions_count_at_the_least_hold_time(bench: SwitchBench) -> None:
    """A START or STOP counts with SCL high for just 600 ns after it."""
    await bench.boot(TMDS)
    await bench.use_plain_pads()
    for phase in shuffled(bench.rng, bench.clk_phases()):
        await bench.at_clk_phase(phase)
        await bench.expect_id(1)
        await _begin(bench, WRITE_BITS[:9])
        bench.host.timing = replace(FAST, bus_free=FAST.start_hold)  # SCL falls this soon after the STOP
        await bench.host.stop()
        await _expect_silence(bench)
        bench.host.timing = FAST
        await bench.host.stop()


@covers("ROM-8")
async def rom_ignores_spikes(bench: SwitchBench) -> None:
    """A pulse under 50 ns on either line is no clock, no START and no STOP."""
    await bench.boot(TMDS)
    for plain, width in product((False, True), (bench.rng.randrange(NS, I2C_SPIKE), I2C_SPIKE - NS)):
        await bench.use_plain_pads(plain)
        bench.host.timing = replace(STANDARD, spike=width)
        await bench.expect_id(3, offset=2)
    await bench.use_plain_pads(False)
    bench.host.timing = FAST
    for phase in bench.clk_phases():  # and a spike on an idle bus is no START
        await bench.at_clk_phase(phase)
        bench.dut.host_sda.value = 0
        await wait(I2C_SPIKE - NS)
        bench.dut.host_sda.value = 1
        await bench.settle()
        await _expect_silence(bench)
        await bench.host.stop()
    for line, level in ((bench.dut.host_scl, 1), (bench.dut.host_sda, 0)):  # nor does one undo a START
        bench.host.timing = replace(FAST, start_hold=250 * NS)
        await bench.host.start()
        line.value = 1 - level
        await wait(I2C_SPIKE - NS)
        line.value = level
        await bench.settle()
        bench.host.timing = FAST
        assert await bench.host.send(WRITE), "a spike undid the START"
        await bench.host.stop()


@covers("ROM-8")
async def sda_glitch_at_the_swap_over_is_no_stop(bench: SwitchBench) -> None:
    """A field fault: SDA bounced high between the master's last 0 and the target's acknowledge."""
    await bench.boot(TMDS)
    for plain, lead in product(
        (False, True), (0, bench.rng.randrange(I2C_SPIKE), bench.rng.randrange(I2C_SPIKE, I2C_DATA_LEAD))
    ):
        await bench.use_plain_pads(plain)
        await bench.host.start()
        await bench.host.bits(WRITE)
        bench.host.timing = replace(FAST, high=US, hold=-lead)
        assert not await bench.host.bit(), "the address was not acknowledged"
        bench.host.timing = FAST
        assert await bench.host.send(0x00), "the transfer did not go on"
        await _expect_first_byte(bench)


@covers("ROM-9")
async def rom_lets_go_of_sda_when_turned_off(bench: SwitchBench) -> None:
    """A field fault: the port went away while the target held SDA, and the bus stayed low."""
    pins = {"i2c_en": bench.i2c_en, "low power": bench.lp_n, "reset": bench.rst_n, "unplug": bench.tmds}
    causes = [cause for cause, pin in pins.items() if pin in switches_off(bench)]
    if bench.dp.movable and bench.priority.movable:
        causes.append("handover")
    for cause, bits in product(causes, (WRITE_BITS[:9], READ_BITS[:10])):
        await boot_with_a_host(bench)
        await _begin(bench, bits)
        expect("the ROM's pull", bench.outputs["src_sda_oe"], 1)
        if cause == "i2c_en":
            bench.i2c_en.set(0)
        else:
            await bench.turn_tmds_off(cause)
        await bench.expect_free_bus()


@covers("ROM-9")
async def rom_turns_off_in_every_phase_of_a_transfer(bench: SwitchBench) -> None:
    """In an address, a written byte and a read byte, and in the acknowledge of each, at both speeds."""
    rng = bench.rng
    await bench.boot(TMDS)
    pins = [pin for pin in switches_off(bench) if pin is not bench.tmds]
    for pin, mode in shuffled(rng, product(pins, (STANDARD, FAST))):
        bench.host.timing = legal_timing(rng, mode)
        inside = rng.randint(1, 8)
        cuts = [WRITE_BITS[:inside], WRITE_BITS[:9], WRITE_BITS[: 9 + inside], WRITE_BITS]
        for bits in (*cuts, READ_BITS[: 9 + inside], READ_BITS):
            await _begin(bench, bits)
            pin.toggle()
            await wait(short_pause(rng))
            await bench.host.stop()
            await bench.expect_free_bus()
            pin.toggle()
            await wait(3 * US)
        await _expect_first_byte(bench)


@covers("ROM-9", "CORE-5")
async def rom_turned_on_waits_for_a_start(bench: SwitchBench) -> None:
    """Turned off and on in the middle of a transfer, the ROM takes no further part in it."""
    await boot_with_a_host(bench)
    widths = {
        bench.i2c_en: CONTROL_PULSE,
        bench.lp_n: 2 * US,
        bench.rst_n: 500 * NS,
        bench.tmds: T2.high + MS,
    }
    for pin, bits in product(switches_off(bench), ("", WRITE_BITS[:9], READ_BITS[:10])):
        await _begin(bench, bits)  # with no bits, SDA is low under a high SCL, which is not a START
        await bench.settle()
        await pin.pulse(widths[pin])
        await wait(3 * US)
        await _expect_silence(bench)
        await _expect_first_byte(bench)
