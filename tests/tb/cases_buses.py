"""cocotb tests of the master, the monitor and the EDID sink, with no core between them."""

import random
from dataclasses import replace

import cocotb
import cocotbext.i2c
import pytest
from cocotb.triggers import Timer, gather

from sn75dp.models.limits import MS, NS, US, S
from sn75dp.tb import EdidSink, I2cBus, I2cMaster, I2cMonitor, Nack
from sn75dp.tb.simtime import now

EDID = random.Random(1).randbytes(512)
each_form = cocotb.parametrize(prefix=["floating", "pulled", "pair"])


def parts(dut, prefix, speed=400e3, **master):
    dut.hold_scl.value = dut.hold_sda.value = 0
    bus = I2cBus.from_prefix(dut, prefix)
    return I2cMaster(bus, speed, **master), I2cMonitor(bus), EdidSink(bus, EDID)


def summary(monitor):
    return [(t.address, t.read, t.acked, t.data) for t in monitor.transfers]


@cocotb.test()
@each_form
async def a_read_with_an_offset_is_two_transfers(dut, prefix):
    host, seen, sink = parts(dut, prefix)
    assert await host.read(0x50, 3, offset=7) == EDID[7:10]
    assert summary(seen) == [(0x50, False, True, b"\x07"), (0x50, True, True, EDID[7:10])]
    assert sink.conditions == ["S", "S", "P"]


@cocotb.test()
@each_form
async def a_nack_is_raised_after_a_stop(dut, prefix):
    host, seen, _ = parts(dut, prefix)
    with pytest.raises(Nack, match="address 0x51"):
        await host.read(0x51, 1, offset=0)
    with pytest.raises(Nack, match="byte 2 of 3"):
        await host.write(0x50, b"\x01\x02\x03")
    assert summary(seen) == [(0x51, False, False, b""), (0x50, False, True, b"\x01\x02")]
    assert await host.read(0x50, 1) == EDID[1:2]


@cocotb.test()
@each_form
async def the_design_may_stretch_up_to_the_limit(dut, prefix):
    host, _, _ = parts(dut, prefix, stretch_limit=MS)

    async def stretch(duration):
        await Timer(5500, "ns")  # in the second bit's low
        dut.hold_scl.value = 1
        await Timer(duration, "ps")
        dut.hold_scl.value = 0

    started = now()
    cocotb.start_soon(stretch(900 * US))
    assert await host.read(0x50, 1, offset=9) == EDID[9:10]
    assert now() - started > 900 * US
    started = now()
    cocotb.start_soon(stretch(2 * MS))
    with pytest.raises(TimeoutError, match="SCL was held low for 1 ms"):
        await host.write(0x50)
    assert MS < now() - started < MS + 20 * US


@cocotb.test()
@each_form
async def a_bus_stuck_low_is_not_taken_for_an_acknowledge(dut, prefix):
    host, _, _ = parts(dut, prefix, stretch_limit=MS)
    dut.hold_sda.value = 1
    await Timer(1, "us")
    with pytest.raises(TimeoutError, match="SDA is held low"):
        await host.write(0x23)


@cocotb.test()
@cocotb.parametrize(wire=["floating_scl", "PULLED_SCL"])
async def a_task_of_the_user_sees_each_edge_of_an_inout_wire_once(dut, wire):
    host, _, _ = parts(dut, wire.partition("_")[0])
    await Timer(1, "us")
    rises = []

    async def count():
        while True:
            await getattr(dut, wire).rising_edge
            rises.append(now())

    cocotb.start_soon(count())
    await host.write(0x50, b"\x00")
    assert len(rises) == len(set(rises)) == 9 + 9 + 1


@cocotb.test()
@cocotb.parametrize(speed=[10e3, 100e3, 400e3, 1e6])
async def speed_is_the_frequency_of_scl(dut, speed):
    host, seen, _ = parts(dut, "pair", speed)
    cocotb.start_soon(host.write(0x50, b"\x00"))
    falls = []
    while len(falls) < 9:
        await dut.pair_scl_i.falling_edge
        falls.append(now())
    assert falls[-1] - falls[0] == 8 * round(S / speed)
    assert (await seen.wait_for_recv()).data == b"\x00"


@cocotb.test()
async def a_later_block_comes_through_the_segment_pointer_and_stretches(dut):
    host, _, sink = parts(dut, "pair")
    sink.stretch_after_bit = lambda bit: 3 * US if bit in (0, 8) else 0
    assert await host.read_edid(3) == EDID[384:]
    assert await host.read(0x50, 2, offset=128) == EDID[128:130], "a STOP clears the segment"


@cocotb.test()
async def the_monitor_reads_through_spikes_and_early_data(dut):
    dut.hold_scl.value = dut.hold_sda.value = 0
    bus = I2cBus.from_prefix(dut, "pair")
    host, seen = I2cMaster(bus), I2cMonitor(bus)
    host.timing = replace(host.timing, spike=40 * NS, hold=-200 * NS)
    await Timer(1, "us")
    await host.start()
    assert not await host.send_byte(0x2A << 1)
    await host.send_byte(0x55)
    await host.bits(0xFF, 3)
    await host.stop()
    assert summary(seen) == [(0x2A, False, False, b"\x55")]


@cocotb.test()
async def two_buses_on_one_prefix_are_one_bus_and_two_tasks_take_turns(dut):
    EdidSink(I2cBus.from_prefix(dut, "pair"), EDID)
    host = I2cMaster(I2cBus.from_prefix(dut, "pair"), 400e3)
    answers = await gather(host.read(0x50, 2, offset=1), host.read(0x50, 2, offset=9))
    assert list(answers) == [EDID[1:3], EDID[9:11]]


@cocotb.test()
@cocotb.parametrize(sees_own_pull=[True, False])
async def a_pad_sees_its_own_pull_only_if_asked(dut, sees_own_pull):
    bus = I2cBus.from_prefix(dut, "pair", sees_own_pull=sees_own_pull)
    dut.hold_sda.value = 1
    await Timer(1, "ns")
    assert (dut.pair_sda_i.value, bus.sda_line.level) == (int(not sees_own_pull), 0)


@cocotb.test()
async def our_master_and_sink_work_with_parts_that_others_wrote(dut):
    bus = I2cBus(dut, scl="scl", sda="sda", scl_out="our_scl", sda_out="our_sda")
    theirs = dut.sda, dut.their_sda, dut.scl, dut.their_scl
    sink = EdidSink(bus, EDID)
    await Timer(1, "us")
    master = cocotbext.i2c.I2cMaster(*theirs, speed=400e3)
    await master.write(0x50, b"\x20")
    assert await master.read(0x50, 2) == EDID[0x20:0x22]
    await master.send_stop()
    sink.detach()
    cocotbext.i2c.I2cMemory(*theirs, addr=0x33)
    host = I2cMaster(bus, 400e3)
    await host.write(0x33, b"\x04abc")
    assert await host.read(0x33, 3, offset=4) == b"abc"


@cocotb.test()
async def bad_calls_name_their_cause(dut):
    with pytest.raises(ValueError, match="neither ddc_scl_i and ddc_scl_oe, nor a wire ddc_scl"):
        I2cBus.from_prefix(dut, "ddc")
    bus = I2cBus.from_prefix(dut, "pair")
    with pytest.raises(ValueError, match="1 Hz to 1 MHz"):
        I2cMaster(bus, speed=0)
    with pytest.raises(ValueError, match="seven bits"):
        await I2cMaster(bus).write(0xA0)
