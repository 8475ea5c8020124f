"""From end to end, as a graphics card lives it."""

from pathlib import Path

from sn75dp.models.limits import T2
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.edid import build_edid
from sn75dp.tb.pins.chips import SWITCHES, Switches
from sn75dp.tb.registry import covers

EDID_FILE = "edid.bin"  # a job may bring a real monitor's
EDID_READ_FILE = "edid_read.bin"
_EXTENSION_COUNT = 126


@covers("SEL-6", "SEL-8", "CAD-1", "ROM-2", "DDC-1", "DDC-2", board=SWITCHES)
async def hdmi_monitor_takes_over_from_displayport(bench: Switches) -> None:
    """The source sees an unplug and a replug, reads CAD, the adaptor ID and the EDID, and sends video."""
    chip = bench.corners[-1]  # the slowest
    edid = Path(EDID_FILE).read_bytes() if Path(EDID_FILE).exists() else build_edid(bench.rng)

    await chip.apply(DP_HPD_SINK=1, Priority=1)
    chip.expect(HPD=1, CAD=0)
    await chip.send_aux("source_aux", "AUX_SINK", bytes.fromhex("800100010a84"))  # four lanes of 2.7 Gb/s
    await chip.send_aux("sink_aux", "AUX_I2C", b"\x00")
    await chip.send_prbs7(chip.DP)

    chip.attach_edid_sink(edid)
    with chip.record("HPD") as waves:
        await chip.apply(TMDS_HPD_SINK=1)
        await chip.reaches("HPD", 1, within=T2)
    expect("HPD", waves["HPD"].levels, "101")
    unplug, replug = waves["HPD"].edges
    assert T2.low <= replug.time - unplug.time <= T2.high, f"HPD was low for the wrong time; {T2}"
    chip.expect(CAD=1)

    expect("the adaptor ID", await chip.host.read_at(ADDRESS, 0, len(ADAPTOR_ID)), ADAPTOR_ID)
    read = await chip.host.read_edid(0)
    assert read, "the monitor did not answer"
    for block in range(1, 1 + read[_EXTENSION_COUNT]):
        read += await chip.host.read_edid(block) or b""
    Path(EDID_READ_FILE).write_bytes(read)
    expect("the EDID", read, edid)
    await chip.send_video()
