"""Two plain cocotb tests of a design that holds a core. The golden model watches the core throughout."""

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from sn75dp.tb import EdidSink, I2cBus, I2cMaster, I2cMonitor, watch

EDID = bytes.fromhex("00ffffffffffff00").ljust(128, b"\x5a")


async def power_up(dut):
    Clock(dut.clk, 20, "ns").start()
    watch(dut.u_switch, "sn75dp122a")
    gpu = I2cBus.from_prefix(dut, "gpu", sees_own_pull=False)  # as the chip's source-side pads
    hdmi = I2cBus.from_prefix(dut, "hdmi")
    dut.dp_plugged.value = dut.hdmi_plugged.value = 0
    dut.reset.value = 1
    await Timer(500, "ns")
    dut.reset.value = 0
    await Timer(2, "us")
    return gpu, hdmi


@cocotb.test()
async def hdmi_plug_begins_a_handover(dut):
    await power_up(dut)
    dut.dp_plugged.value = 1
    await Timer(2, "us")
    assert dut.hpd.value == 1
    dut.hdmi_plugged.value = 1
    await Timer(50, "us")
    assert dut.hpd.value == 0
    assert dut.hdmi_on.value == 0


@cocotb.test()
async def gpu_reads_the_id_and_the_edid(dut):
    gpu, hdmi = await power_up(dut)
    host, seen = I2cMaster(gpu, speed=400e3), I2cMonitor(hdmi)
    EdidSink(hdmi, EDID)
    dut.hdmi_plugged.value = 1
    await Timer(2, "us")
    assert await host.read(0x40, 16, offset=0) == b"DP-HDMI ADAPTOR\x04"
    assert await host.read(0x50, 8, offset=0) == EDID[:8]
    assert [transfer.address for transfer in seen.transfers if transfer.acked] == [0x50, 0x50]
