"""The DDC and ROM rules, the bus decoder and the byte-level ROM."""

import pytest

from sn75dp.models import Sn75dp122a, limits
from sn75dp.models.i2c import Decoder, Kind
from sn75dp.models.limits import NS, US, S
from sn75dp.models.rom import ADAPTOR_ID, AdaptorRom

from .support.chips import Bus, Delays, play_122a
from .support.waves import at, broken, combine, flipped, judge, steps, wave

BIT = 2500 * NS
FIRST_BIT = 10_600 * NS  # when SCL first falls in a new Bus


def play(bus, delays=None, **options):
    return play_122a(delays, bus, **{"tmds_hpd_sink": 1} | options)


def with_rom_of(legal, faulty):
    """The legal trace, but with the ROM's pull as it is in another."""
    quiet = combine(lambda both, low: both & low, legal["src_sda_oe"], play_echo(legal))
    own = combine(lambda both, low: both & ~low, faulty["src_sda_oe"], play_echo(faulty))
    return legal | {"src_sda_oe": combine(int.__or__, quiet, own)}


def play_echo(waves):
    return combine(lambda level: 1 - level, waves["snk_sda_i"])


def misheard(bus, heard, subaddress=False, **options):
    """A core whose repeater sees `bus`, while its ROM acts on `heard`."""
    instant = Delays(src_scl_0=0, src_sda_0=0, src_sda_1=0)
    legal = play(bus, instant, subaddress=subaddress, **options)
    judged = judge(Sn75dp122a, legal, subaddress=subaddress)
    faulty = with_rom_of(legal, play(heard, instant, subaddress=subaddress))
    return judged.exercised, broken(Sn75dp122a, faulty, subaddress=subaddress).rule


def read(bus=None, count=2):
    return (bus or Bus()).start().write(0x81).read(count).stop()


@pytest.mark.parametrize(
    ("rule", "figures", "window"),
    [
        ("DDC-1", ("snk_sda_0",), limits.T_SINK_LOW),
        ("DDC-1", ("snk_scl_1",), limits.T_SINK_RELEASE),
        ("DDC-2", ("src_sda_0",), limits.T_SOURCE_LOW),
        ("DDC-2", ("src_scl_1",), limits.T_SOURCE_RELEASE),
        ("DDC-2", ("src_sda_1", "src_scl_1"), limits.T_SOURCE_RELEASE),
        ("ROM-6", ("rom",), limits.T_ROM_DATA),
    ],
)
def test_a_delay_holds_to_the_picosecond(rule, figures, window):
    bus = Bus().probe().start().write(0xA0, sink_acks=True).stop()
    model = judge(Sn75dp122a, play(bus, Delays(**dict.fromkeys(figures, window.high))))
    assert rule in model.exercised
    assert model.measured[window][1] == window.high
    assert broken(Sn75dp122a, play(bus, Delays(**{figures[0]: window.high + 1}))).rule == rule


def test_zero_delays_are_legal():
    names = [
        f"{side}_{line}_{level}" for side in ("snk", "src") for line in ("scl", "sda") for level in (0, 1)
    ]
    assert (
        "DDC-3" in judge(Sn75dp122a, play(Bus().probe(), Delays(rom=0, **dict.fromkeys(names, 0)))).exercised
    )


@pytest.mark.parametrize(
    ("hold", "figures"),
    [
        (0, {"snk_scl_0": 60 * NS, "snk_sda_0": 40 * NS}),
        (1200 * NS, {"snk_scl_1": 200 * NS, "snk_sda_1": 301 * NS}),
    ],
)
def test_a_repeater_that_reorders_legal_traffic_fails(hold, figures):
    assert broken(Sn75dp122a, play(Bus(hold=hold).probe(), Delays(**figures))).rule == "DDC-3"


def test_a_stretch_may_not_end_before_the_sinks_data_has_crossed():
    bus = Bus().start().bit(1, stretch=5 * US)
    bus.points["sink_sda"].append((bus.points["sink_scl"][-1][0] - 100 * NS, 0))
    judge(Sn75dp122a, play(bus, Delays(src_scl_1=100 * NS, src_sda_0=200 * NS)))
    assert broken(Sn75dp122a, play(bus, Delays(src_scl_1=99 * NS, src_sda_0=200 * NS))).rule == "DDC-3"


def test_early_data_is_not_held_against_the_repeater():
    judge(Sn75dp122a, play(Bus(hold=-20 * NS).probe(), Delays(snk_scl_0=100 * NS, snk_sda_0=0)))


@pytest.mark.parametrize(
    ("level", "width", "legal"), [(0, 50 * NS - 1, 1), (0, 50 * NS, 0), (1, 458 * NS, 1), (1, 460 * NS, 0)]
)
def test_only_short_pulses_may_be_swallowed(level, width, legal):
    bus = Bus() if level == 0 else Bus().start()
    waves = play(bus)
    waves["src_sda_i"] = flipped(waves["src_sda_i"], 20 * US, 20 * US + width)
    if legal:
        judge(Sn75dp122a, waves)
    else:
        violation = broken(Sn75dp122a, waves)
        assert violation.rule == "DDC-1"
        assert ("only a low under 50 ns may be dropped" in str(violation)) == (level == 0)


@pytest.mark.parametrize("port", ["src_scl_oe", "src_sda_oe"])
def test_a_glitch_just_after_a_crossing_fails(port):
    waves = play(Bus().start().bit(0), Delays(src_scl_0=0, src_sda_0=0))
    pulled = waves[port][1][0]
    assert (
        broken(Sn75dp122a, waves | {port: flipped(waves[port], pulled + NS, pulled + 2 * NS)}).rule == "DDC-2"
    )


def test_the_repeater_is_off_with_tmds_en():
    off = play(read(), dp_hpd_sink=1)
    assert "DDC-4" in judge(Sn75dp122a, off).exercised
    for port in ("snk_scl_oe", "src_sda_oe"):
        assert broken(Sn75dp122a, off | {port: play(read())[port]}).rule == "DDC-4"


@pytest.mark.parametrize(("rule", "pin"), [("DDC-4", "lp_n"), ("ROM-9", "i2c_en")])
def test_turning_off_releases_sda_within_1_us(rule, pin):
    bus, pins = Bus().start().write(0x81).bit(1), {pin: wave(1, 50 * US)}
    assert rule in judge(Sn75dp122a, play(bus, Delays(switch=US), **pins)).exercised
    assert broken(Sn75dp122a, play(bus, Delays(switch=US + 1), **pins)).rule == rule


def test_the_repeater_may_stop_just_before_tmds_en_falls_but_not_unless_it_does():
    waves = play(Bus().start(), Delays(switch=0, settle=100 * NS), lp_n=wave(1, 50 * US))
    judge(Sn75dp122a, waves | {"tmds_en": wave(0, waves["tmds_en"][1][0], 51 * US)})
    no_cause = play(Bus().start(), dp_hpd_sink=wave(0, 50 * US), priority_tmds=1)
    assert broken(Sn75dp122a, no_cause | {"snk_sda_oe": waves["snk_sda_oe"]}).rule == "DDC-1"


@pytest.mark.parametrize(
    ("rule", "bus", "heard"),
    [
        ("ROM-1", read(), Bus()),
        ("ROM-1", Bus().start().write(0x83).stop(), Bus().start().write(0x81).stop()),
        ("ROM-3", Bus().start().write(0x80).stop(), Bus()),
        ("ROM-3", Bus().start().write(0x80, 1, 2).stop(), Bus().start().write(0x80, 1).stop()),
        ("ROM-2", read(count=3), read(count=2)),
        ("ROM-6", Bus().start().write(0x81).read(1).read(1), read()),
        ("ROM-7", read(Bus().start().bit(1).bit(1)), Bus()),
        ("ROM-8", read(Bus(hold=-300 * NS)), Bus()),
    ],
)
def test_a_rom_that_mishears_fails(rule, bus, heard):
    exercised, failed = misheard(bus, heard)
    assert failed == rule
    assert rule in exercised


def test_the_rom_gives_the_id_and_then_ff():
    waves = play(Bus().start().write(0x81).read(19), plain_pads=True)
    assert {"ROM-2", "ROM-10"} <= judge(Sn75dp122a, waves).exercised
    assert "ROM-10" not in judge(Sn75dp122a, play(read())).exercised
    for byte, value in enumerate(ADAPTOR_ID + b"\xff" * 3):
        slot = FIRST_BIT + (9 + 9 * byte + byte % 8) * BIT
        assert at(waves["src_sda_oe"], slot + US) == 1 - (value >> 7 - byte % 8 & 1)
    wrong = flipped(waves["src_sda_oe"], slot + 450 * NS, slot + BIT + 450 * NS)
    assert broken(Sn75dp122a, waves | {"src_sda_oe": wrong}).rule == "ROM-2"


@pytest.mark.parametrize(("subaddress", "rule"), [(False, "ROM-4"), (True, "ROM-5")])
def test_each_rom_mode_rejects_the_other(subaddress, rule):
    waves = play(read(Bus().probe(3).start().write(0x80, 0x33, 1).stop()), subaddress=subaddress)
    assert judge(Sn75dp122a, waves, subaddress=subaddress).exercised & {"ROM-4", "ROM-5"} == {rule}
    assert (
        broken(Sn75dp122a, play(Bus().probe(3), subaddress=not subaddress), subaddress=subaddress).rule
        == rule
    )


def test_turning_off_clears_the_pointer_and_a_late_start_is_needed():
    bus = Bus().start().write(0x80, 3).stop()
    off = wave(1, bus.time, bus.time + 100 * NS)
    bus.time += 5 * US
    assert misheard(read(bus), bus, subaddress=True, i2c_en=off)[1] == "ROM-5"
    exercised, failed = misheard(read(), read(), i2c_en=wave(0, 11_001 * NS))
    assert failed == "ROM-9"
    assert "ROM-2" not in exercised


@pytest.mark.parametrize("on", [9_001 * NS, 11 * US])
@pytest.mark.parametrize("counts", [0, 1])
def test_a_start_near_turn_on_may_or_may_not_count(on, counts):
    judge(Sn75dp122a, play(read(), i2c_en=counts) | {"i2c_en": wave(0, on)})


@pytest.mark.parametrize("lead", [300 * NS, 599 * NS])
def test_an_sda_edge_between_the_two_limits_may_be_either(lead):
    waves = play(Bus().condition(0, 450 * NS).write(0x81).read(1).stop(), Delays(lead=lead))
    assert at(waves["src_sda_oe"], FIRST_BIT + 8 * BIT + US) == (lead < 450 * NS)
    judge(Sn75dp122a, waves)


@pytest.mark.parametrize("line", ["scl", "sda"])
def test_a_spike_must_be_ignored(line):
    def spiked(width):
        bus = read()
        bus.points[line] = flipped(bus.wave(line), FIRST_BIT + 1500 * NS, FIRST_BIT + 1500 * NS + width)
        return bus

    exercised, failed = misheard(spiked(50 * NS - 1), spiked(90 * NS))
    assert (failed, "ROM-8" in exercised) == ("ROM-8", True)
    for width in (50 * NS, 100 * NS):
        judge(Sn75dp122a, play(spiked(70 * NS), Delays(filter=width)))


def test_the_rom_may_not_move_sda_while_scl_is_high():
    waves = play(read())
    high = FIRST_BIT + 8 * BIT + 1500 * NS
    fault = broken(Sn75dp122a, waves | {"src_sda_oe": flipped(waves["src_sda_oe"], high, high + NS)})
    assert (fault.rule, fault.time) == ("ROM-6", high)


def decode(scl, sda):
    decoder, events = Decoder(), []
    for time, _ in steps({"scl": scl, "sda": sda}):
        events += decoder.feed(time, at(scl, time), at(sda, time))
    return events + decoder.flush(S)


@pytest.mark.parametrize("hold", [0, -300 * NS, 1300 * NS])
def test_the_decoder_reads_data_at_the_limits_and_drops_spikes(hold):
    bus = Bus(hold=hold).start().write(0xA5).stop()
    spiked = (flipped(bus.wave(line), 12 * US, 12 * US + 49 * NS) for line in ("scl", "sda"))
    events = [event for event in decode(*spiked) if event.kind != Kind.FALL]
    assert [event.kind for event in events] == [Kind.START, *[Kind.RISE] * 10, Kind.STOP]
    assert "".join(str(event.level) for event in events[1:10]) == "101001011"


def test_the_decoder_takes_an_earlier_edge_for_a_condition():
    assert decode(wave(1, 2 * US), wave(1, 1700 * NS - 1)) == [
        (1700 * NS - 1, Kind.START, 0),
        (2 * US, Kind.FALL, 0),
    ]


def test_the_byte_level_rom():
    plain, pointed = AdaptorRom(subaddress=False), AdaptorRom(subaddress=True)
    for rom in (plain, pointed):
        rom.write(b"\x0e\x01")
        rom.write(b"")
    assert plain.read(18) == b"DP-HDMI ADAPTOR\x04\xff\xff"
    assert (pointed.read(4), pointed.read(2)) == (b"R\x04\xff\xff", b"DP")
    pointed.write(b"\x80")
    assert pointed.read(1) == b"\xff"
