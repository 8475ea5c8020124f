"""Judging a capture: each part of it goes to the checker that can tell."""

import bisect
from functools import partial

from sn75dp._capture.capture import Capture
from sn75dp._capture.channels import CHIPS, listing, trial_decode
from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.judge.adaptor import check_rom, tell_probes
from sn75dp._capture.judge.edid import check_edid
from sn75dp._capture.judge.golden import check_ports
from sn75dp._capture.judge.host_timing import check_host_timing
from sn75dp._capture.judge.hotplug import tell_hotplug
from sn75dp._capture.report import Report, show_bytes
from sn75dp.models.limits import T_SETTLE
from sn75dp.models.rom import ADDRESS

_BOARD_PINS = {
    "sn75dp122a": (
        "hpd",
        "dp_hpd_sink",
        "tmds_hpd_sink",
        "priority_tmds",
        "lp_n",
        "cad",
        "cad_sink",
        "i2c_en",
    ),
    "sn75dp118": ("hpd_out", "hpd_in", "lp_n", "cad_out", "cad_in", "cad_inv"),
}


def _steady_level(capture: Capture, port: str, transfer: Transfer) -> int | None:
    """A pin's level, if it was captured and held from before the transfer to its end."""
    if (trace := capture.traces.get(port)) is None:
        return None
    span = (transfer.time - T_SETTLE.high - capture.period, transfer.end + capture.period)
    first, last = trace.times.searchsorted(span, "right")
    return int(trace.levels[last - 1]) if max(first, 1) == last else None


def _rom_is_on(capture: Capture, transfer: Transfer) -> bool | None:
    level = partial(_steady_level, capture, transfer=transfer)
    if 0 in (level("i2c_en"), level("tmds_en"), level("lp_n")):
        return False
    # HPD is high only for the selected port, and only the TMDS sink can be the cause.
    selected = (level("hpd"), level("tmds_hpd_sink"), level("dp_hpd_sink"), level("lp_n")) == (1, 1, 0, 1)
    return True if level("i2c_en") == 1 and (selected or level("tmds_en") == 1) else None


def _check_repeater(capture: Capture, source: Bus, sink: Bus, report: Report) -> None:
    """With both sides' wires, each transfer on the sink's side must be the source's own."""
    starts = [transfer.time for transfer in source.transfers]
    controls = capture.traces.keys() & {"lp_n", "hpd", "tmds_en"}
    for copy in sink.transfers:
        index = bisect.bisect(starts, copy.time + capture.period) - 1
        if index < 0 or (original := source.transfers[index]).cut or copy.time > original.end:
            continue
        if any(_steady_level(capture, port, original) is None for port in controls):
            continue  # the repeater may have been switched on the way
        report.exercised |= {"DDC-1", "DDC-2", "DDC-3"}
        # The ROM answers on the source's side only, so its bytes never reach the sink.
        same_bytes = original.address == ADDRESS or (copy.data, copy.acks) == (original.data, original.acks)
        if (copy.address, copy.read, copy.clocks) != (original.address, original.read, original.clocks):
            rule = "DDC-3"
        elif not same_bytes:
            rule = "DDC-2" if copy.read or copy.data == original.data else "DDC-1"
        else:
            continue
        source_saw, sink_saw = (
            f"0x{t.address:02X} [{show_bytes(t.data)}] in {t.clocks} clocks, {sum(t.acks)} acknowledged"
            for t in (original, copy)
        )
        report.fail(copy.time, rule, f"the source's side has {source_saw}; the sink's has {sink_saw}")


def why_nothing(capture: Capture, bus: Bus | None) -> str:
    if bus and bus.transfers:
        return "no transfer reads the adaptor ID or a whole EDID block"
    if bus and trial_decode(bus.sda, bus.scl, bus.period):
        return "SCL and SDA look swapped; swap them back with --map scl=CHANNEL --map sda=CHANNEL"
    if bus:
        return "SCL and SDA carry no I2C transfer"
    cause = (
        "no rule applies to these pins alone"
        if capture.traces
        else "no name is a port's and no pair carries I2C"
    )
    return f"{cause}. The channels are {listing(capture.channels)}; name them with --map PORT=CHANNEL"


def check(capture: Capture, report: Report) -> tuple[Bus | None, tuple[bool, ...]]:
    """Fill `report`. Returns the bus that was judged, and the values of `subaddress` that fit."""
    report.notes += capture.notes
    report.rules = CHIPS[capture.chip].RULES
    report.missing_pins = [pin for pin in _BOARD_PINS.get(capture.chip, ()) if pin not in capture.traces]
    buses = capture.buses()
    bus = next((bus for bus in buses.values() if bus.transfers), next(iter(buses.values()), None))
    report.transfers = bus.transfers if bus else []
    tell_hotplug(capture.traces, capture.period, capture.end, report)
    modes = check_ports(capture, report.transfers, report)
    if bus:
        if bus.began_busy:
            report.notes.append("The capture starts inside a transfer, which is left out")
        tell_probes(bus.transfers, report)
        check_host_timing(capture.host_bus() or bus, report)
        # A testbench may send any bytes as an EDID, and the model has shown whether the core changed them.
        check_edid(bus.transfers, report, report.warn if capture.has_core_bus else report.fail)
        sink = buses.get("snk_scl")
        if not capture.has_core_bus:
            # The ROM is on the source's side, so on the sink's the control pins say nothing of 0x40.
            modes = check_rom(bus, (lambda _: None) if bus is sink else partial(_rom_is_on, capture), report)
        if sink and sink is not bus:
            _check_repeater(capture, bus, sink, report)
    return bus, modes
