"""What a host and a sink do in the tests of the plain-pads model."""

from sn75dp.models.limits import MS, NS, US

from .pads_board import NOBODY, ROM, SINK

REST = 400 * US


def _expect(host, address, wanted):
    seen = yield from host.read(address, len(wanted))
    host.misread = host.misread or seen != wanted


def reads_the_sink(host, sink):
    yield from host.write(SINK, 0xA5)
    yield from _expect(host, SINK, sink.data)
    yield from host.stop()
    yield from host.write(NOBODY)
    yield from host.stop()


def reads_the_rom(host, sink):
    yield from _expect(host, ROM, b"DP-")
    yield from host.write(ROM, 0x00, 0x07)
    yield from _expect(host, ROM, b"DP")
    yield from host.stop()


def reads_the_rom_alone(host, sink):
    host.board.sink_tied_high = True
    yield from reads_the_rom(host, sink)


def reads_the_rom_slowly(host, sink):
    host.low = 60 * US
    yield from reads_the_rom(host, sink)


def reads_the_rom_with_early_data(host, sink):
    host.lead = 300 * NS
    yield from reads_the_rom(host, sink)


def breaks_off_and_reads_the_rom(host, sink):
    yield from host.start()
    yield from host.byte(0xFF, count=3)
    yield from reads_the_rom(host, sink)


def reads_two_adaptors(host, sink):
    sink.address, sink.data = ROM, b"\x0f\xf0"
    yield from _expect(host, ROM, b"\x04\x50")
    yield from host.stop()


def writes_an_offset(host, sink):
    yield from host.write(ROM, 0x03)
    yield from host.read(ROM, 2)
    yield from host.stop()


def meets_stretches(host, sink):
    for sink.stretch in (5 * US, 30 * US, MS):
        yield from _expect(host, SINK, sink.data[:1])
    yield from host.stop()


def breaks_off_its_own_bits(host, sink):
    for count in (0, 1, 7):
        for ending in (host.stop, host.start):
            yield from host.write(SINK)
            yield from host.byte(0xB2, count=count)
            yield from ending()
    yield from host.stop()


def breaks_off_a_read(host, sink):
    """In the 1 of 0x80, so that seven 0s follow; and in the 1 of 0xC3 that another follows."""
    for sink.data in (b"\x80", b"\xc3", b"\xaa"):
        for ending in (host.stop, host.start):
            yield from host.read(SINK, 0)
            yield from ending()
            yield from host.write(SINK)
    yield from host.stop()


def clocks_the_bus_free(host, sink):
    for address in (SINK, ROM):
        for count in (0, 3, 8):
            yield from host.read(address, 0)
            for _ in range(count + 9):
                yield from host.bit()
            yield from host.stop()
            yield REST


def tests_the_bus(host, sink):
    for clock in (False, True, False):
        yield from host.start()
        yield from host.stop(clock)
    yield from host.write(SINK)
    yield from host.start()
    yield from host.stop(clock=False)
    yield REST
    yield from reads_the_sink(host, sink)


def clocks_an_idle_bus(host, sink):
    for _ in range(2):
        yield from host.byte(ROM << 1 | 1)
        yield from host.stop()
        yield from reads_the_rom(host, sink)


def meets_a_stuck_sink(host, sink):
    for clocks in (1, 4, 9):
        sink.stick(clocks)
        yield 5 * US
        yield from _expect(host, SINK, sink.data[:1])
        yield from host.stop()
        yield REST


def meets_a_dead_sink(host, sink):
    sink.stick(1000)
    yield 5 * US
    yield from _expect(host, NOBODY, b"\x00")
    yield from host.stop()
    yield REST
    sink.stick(0)
    yield REST
    yield from reads_the_sink(host, sink)


def makes_spikes(host, sink):
    host.spike = 49 * NS
    yield from reads_the_sink(host, sink)


def sends_early_data(host, sink):
    host.lead = 300 * NS
    yield from reads_the_sink(host, sink)


def is_turned_off_and_on(host, sink):
    pins = host.board.pins
    yield from host.read(SINK, 0)
    yield from host.byte(0xFF, count=2)
    pins["tmds_en"] = 0
    yield 5 * US
    yield from host.byte(0x00)
    pins["tmds_en"] = 1
    yield 5 * US
    yield from host.byte(SINK << 1)
    yield from reads_the_sink(host, sink)


def has_the_rom_turned_off(host, sink):
    yield from host.read(ROM, 0)
    yield from host.bit()
    host.board.pins["i2c_en"] = 0
    yield 5 * US
    yield from _expect(host, ROM, b"\xff")
    yield from host.stop()
    yield REST
    host.board.pins["i2c_en"] = 1
    yield 5 * US
    yield from reads_the_rom(host, sink)


WELL_BEHAVED = (
    reads_the_sink,
    reads_the_rom,
    reads_the_rom_alone,
    reads_the_rom_slowly,
    reads_the_rom_with_early_data,
    breaks_off_and_reads_the_rom,
    reads_two_adaptors,
    writes_an_offset,
    meets_stretches,
    breaks_off_its_own_bits,
    breaks_off_a_read,
    clocks_the_bus_free,
    tests_the_bus,
    clocks_an_idle_bus,
    meets_a_stuck_sink,
    meets_a_dead_sink,
    sends_early_data,
    is_turned_off_and_on,
)
