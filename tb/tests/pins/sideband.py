"""The SN75DP122A's AUX switch, DDC repeater and ROM, on wires that both ends drive."""

from dataclasses import replace

from cocotb.clock import Clock
from cocotbext.i2c import I2cMaster

from sn75dp.models._edid import ADDRESS as EDID_ADDRESS
from sn75dp.models.limits import NS, US
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS
from sn75dp.tb import EdidSink
from sn75dp.tb.bench import expect
from sn75dp.tb.i2c_master import FAST, FAST_LATE_DATA, FAST_SHORT_LOW, STANDARD
from sn75dp.tb.pins.chips import SWITCHES, Switch, Switches
from sn75dp.tb.pins.wave import check_silent, conditions
from sn75dp.tb.registry import covers

_SOURCE, _DP_SINK, _TMDS_SINK = (
    ("AUX_I2C_p", "AUX_I2C_n"),
    ("AUX_SINK_p", "AUX_SINK_n"),
    ("I2C_SCL", "I2C_SDA"),
)
_LINES = ("scl", "sda")


async def _read_cleanly(chip: Switch, monitor: EdidSink, sink: tuple[str, str]) -> None:
    """Read a byte. Neither side may gain or lose a START, a STOP or a clock, and both must end free."""
    offset = chip.rng.randrange(len(monitor.edid))
    with chip.record("host_scl", *_SOURCE, *sink) as waves:
        seen = await chip.host.read_at(EDID_ADDRESS, offset, 1)
    for scl, sda in (sink, _SOURCE):
        expect(f"the conditions on {sda}", conditions(waves[scl], waves[sda]), "SSP")
        expect(f"the number of edges on {scl}", len(waves[scl].edges), len(waves["host_scl"].edges))
        chip.expect(**{scl: 1, sda: 1})
    expect("the byte read", seen, monitor.edid[offset : offset + 1])


@covers("CAD-2", "DDC-4", board=SWITCHES)
async def switch_pins_pass_aux_both_ways(bench: Switches) -> None:
    """A Manchester request and its reply cross the switch, and so does DDC. With its port off it is open."""
    for chip in bench.corners:
        await chip.apply(DP_HPD_SINK=1)
        with chip.record(*_TMDS_SINK) as tmds:
            await chip.send_aux("source_aux", "AUX_SINK", bytes.fromhex("90000001"))  # read DPCD 0 and 1
            await chip.send_aux("sink_aux", "AUX_I2C", bytes.fromhex("00110a"))  # version 1.1, 2.7 Gb/s

            await chip.apply(CAD_SINK=1)
            adaptor = EdidSink(chip.bus("adaptor", *_DP_SINK), chip.rng.randbytes(256), stretch=3 * US)
            await _read_cleanly(chip, adaptor, _DP_SINK)
            adaptor.detach()
            rows = {"rise": "AUX switch, DDC mode", "fall": "AUX switch, DDC mode"}
            for line, source, sink in zip(_LINES, _SOURCE, _DP_SINK, strict=True):
                await chip.sweep(f"host_{line}", sink, 100 * NS, **rows)
                await chip.sweep(f"adaptor_{line}", source, 100 * NS, **rows)
        expect("the TMDS port's DDC", [wave.levels for wave in tmds.values()], ["1", "1"])

        await chip.apply(LP_n=0, TMDS_HPD_SINK=1, Priority=1)
        with chip.record(*_DP_SINK) as waves:
            for lp_n in (0, 1):
                await chip.apply(LP_n=lp_n)
                await chip.host.write(EDID_ADDRESS)
        check_silent(*waves.values())


@covers("DDC-1", "DDC-2", board=SWITCHES)
async def switch_pins_time_the_ddc_repeater(bench: Switches) -> None:
    """Each line crosses each way within its windows, and nothing stays low."""
    to_sink = {"rise": "tPLH1, DDC source to sink", "fall": "tPHL1, DDC source to sink"}
    to_source = {"rise": "tPLH2, DDC sink to source", "fall": "tPHL2, DDC sink to source"}
    for chip in bench.corners:
        await chip.apply(TMDS_HPD_SINK=1)
        # A clock that slept between edges would restart on each, and show one phase only.
        keep_awake = Clock(chip.dut.I2C_EN, 2, "us")
        keep_awake.start()
        for line, source, sink in zip(_LINES, _SOURCE, _TMDS_SINK, strict=True):
            await chip.sweep(f"host_{line}", sink, 800 * NS, **to_sink)
            await chip.sweep(f"monitor_{line}", source, 400 * NS, **to_source)
        keep_awake.stop()


@covers("DDC-3", "DDC-1", "DDC-2", board=SWITCHES)
async def switch_pins_add_no_start_or_stop(bench: Switches) -> None:
    """Zero hold and 100 ns set-up from either end, and clock stretching, survive the unequal pad delays."""
    for chip in bench.corners:
        await chip.apply(TMDS_HPD_SINK=1)
        monitor = chip.attach_edid_sink(chip.rng.randbytes(256))
        for timing, data_delay, stretch in (
            (FAST, 0, 0),
            (FAST_LATE_DATA, 1200 * NS, 0),
            (replace(FAST_SHORT_LOW, hold=10 * NS), 0, 3 * US),
            (STANDARD, 3450 * NS, 0),
        ):
            chip.host.timing, monitor.data_delay, monitor.stretch = timing, data_delay, stretch
            await _read_cleanly(chip, monitor, _TMDS_SINK)


@covers("ROM-2", "ROM-1", "ROM-9", board=SWITCHES)
async def switch_pins_give_cocotbext_i2c_the_id(bench: Switches) -> None:
    """A master that we did not write reads the adaptor ID, and gets no answer with I2C_EN low."""
    for chip, count in zip(bench.corners, (2, 2, len(ADAPTOR_ID)), strict=True):
        board = chip.dut
        # Its SCL runs at half of `speed`: 100 kHz.
        master = I2cMaster(board.AUX_I2C_n, board.host_sda, board.AUX_I2C_p, board.host_scl, speed=200e3)
        await chip.apply(TMDS_HPD_SINK=1)
        await master.write(ADDRESS, b"\x00")
        expect("the ID", bytes(await master.read(ADDRESS, count)), ADAPTOR_ID[:count])
        await master.send_stop()
        await chip.apply(I2C_EN=0)
        expect("the ID with I2C_EN low", bytes(await master.read(ADDRESS, 1)), b"\xff")
        await master.send_stop()
