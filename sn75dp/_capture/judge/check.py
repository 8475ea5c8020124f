"""Judging a capture: each part of it goes to the checker that can tell."""

from functools import partial
from typing import NamedTuple

from sn75dp._capture.capture import CORE_ONLY, Capture
from sn75dp._capture.decode.detect import trial_decode
from sn75dp._capture.decode.dp_aux import carried_transfers, pair_packets
from sn75dp._capture.decode.edid import assemble
from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.judge.adaptor import Device, tell_probes
from sn75dp._capture.judge.address_0x40 import check_address_0x40, rom_is_on
from sn75dp._capture.judge.edid import check_edid, holds_edid
from sn75dp._capture.judge.golden import check_ports, has_plain_pads
from sn75dp._capture.judge.host_timing import check_host_data, check_host_timing, is_crawling
from sn75dp._capture.judge.hotplug import tell_hotplug
from sn75dp._capture.judge.plugs import Plugs
from sn75dp._capture.judge.repeater import check_repeater
from sn75dp._capture.judge.residents import name_residents
from sn75dp._capture.judge.rom import check_data_delay
from sn75dp._capture.judge.silence import check_aux_answers, check_edid_answers
from sn75dp._capture.judge.stuck import check_stuck
from sn75dp._capture.judge.unsteady_plug import check_plug
from sn75dp._capture.judge.volts import check_volts
from sn75dp._capture.judge.wrapper import check_wrapper
from sn75dp._capture.load import Recording
from sn75dp._capture.names import CHIP_PORTS, WIDTHS, listing
from sn75dp._capture.read.formats import Progress
from sn75dp._capture.report.result import Report
from sn75dp._capture.report.words import plural
from sn75dp.models import _edid, rom
from sn75dp.models._chips import CHIPS
from sn75dp.models.limits import NS, format_time

_AUX_PERIOD = 170 * NS
_INSIDE_THE_CHIP = (
    "rst_n",
    "dp_en",
    "tmds_en",
    "link_en",
    "aux_ddc",
    "_oe",
    "_i",
)  # how such ports' names end


class Rules(NamedTuple):
    """What the user says of the chip."""

    has_our_rom: bool = False
    plain_pads: bool = False


def _check_monitor(transfers: list[Transfer], plugs: Plugs, of_core: bool, report: Report) -> None:
    """A testbench may play any monitor, or none, and the model shows whether the core changed its bytes."""
    traffic = assemble(transfers)
    if not holds_edid(traffic):
        text = "0x50 holds no EDID, so it is not judged: it may be another memory, such as a DIMM's"
        time = next(transfer.time for transfer in transfers if transfer.address == _edid.ADDRESS)
        (report.warn if plugs.known else report.tell)(time, "EDID", text)
        return
    name_residents(transfers, report)
    blocks = check_edid(traffic, plugs, report, report.warn if of_core else report.fail)
    if not of_core:
        check_edid_answers(transfers, blocks, plugs, report)


def _check_core_bus(capture: Capture, bus: Bus, rules: Rules, report: Report) -> None:
    """The golden model has judged these ports. What is left is their story, and the host's timing."""
    tell_probes([t for t in bus.transfers if t.address == rom.ADDRESS], Device.OUR_ROM, report)
    _check_monitor(bus.transfers, Plugs(capture), True, report)
    if not report.count("failure"):
        check_wrapper(capture, report)
    if not rules.plain_pads:  # then the inputs show what the host drove, without the repeater's echo
        host = Bus(capture.traces["src_scl_i"], capture.traces["src_sda_i"], capture.period, capture.end)
        check_host_timing(host, report)
        check_host_data(host, 0, report)


def _check_wires(capture: Capture, bus: Bus, rules: Rules, report: Report) -> None:
    plugs, of_core = Plugs(capture), bool(capture.traces.keys() & CORE_ONLY)
    _check_monitor(bus.transfers, plugs, False, report)
    for (scl, sda), side in capture.buses.items():
        check_volts(side, capture.analog.get(scl), capture.analog.get(sda), report)
        # AUX rests with AUX+ low and AUX- high.
        if not of_core and (side.transfers or scl != "src_scl"):
            check_stuck(side, plugs, report)
        if scl == "snk_scl" and side is not bus:
            check_repeater(capture, bus, side, rules.plain_pads, report)
    scl, sda = next(pair for pair, side in capture.buses.items() if side is bus)
    # The ROM is on the source's side, so on the sink's the control pins say nothing of 0x40.
    has_pins = capture.chip == "sn75dp122a" and not scl.startswith("snk_")
    is_on = partial(rom_is_on, capture) if has_pins else lambda _: None
    strict = rules.has_our_rom or "src_sda_oe" in capture.traces
    ours, others = check_address_0x40(bus.transfers, plugs, report, is_on, strict, bus)
    check_host_timing(bus, report)
    if bus.transfers and not is_crawling(bus) and not rules.plain_pads:
        rise_time = capture.analog[sda].edge_time(rising=True) if sda in capture.analog else 0
        check_host_data(bus, rise_time, report)
        if ours and check_data_delay(bus, ours, rise_time, report.fail):
            report.exercised.add("ROM-6")
        if others:
            check_data_delay(bus, others, rise_time, report.warn)


def _check_aux(capture: Capture, report: Report) -> list[Transfer]:
    """Returns the transfers that AUX carried."""
    transactions, strays = pair_packets(capture.packets, capture.end)
    if not transactions and not strays:
        return []
    if strays and capture.period > _AUX_PERIOD:
        report.note("AUX needs a sample rate of 6 MHz or more; a slower one loses packets")
    report.transactions += transactions
    transfers, plugs = carried_transfers(transactions, strays), Plugs(capture, on_aux=True)
    check_aux_answers(transactions, strays, plugs, report)
    _check_monitor(transfers, plugs, False, report)
    check_address_0x40(transfers, plugs, report)
    return transfers


def _check_part(capture: Capture, rules: Rules, report: Report, progress: Progress) -> None:
    tell_hotplug(capture.traces, capture.slack, capture.end, report)
    check_ports(capture, rules.plain_pads, report, progress)
    transfers = _check_aux(capture, report)
    if bus := capture.bus:
        report.transfers += bus.transfers
        transfers += bus.transfers
        if bus.began_busy and bus.transfers:
            report.note("The capture starts inside a transfer, which is left out")
        (_check_core_bus if capture.has_core_bus else _check_wires)(capture, bus, rules, report)
    if not capture.traces.keys() & CORE_ONLY:  # a testbench shakes its plugs on purpose
        check_plug(capture, [t.time for t in transfers if t.address == _edid.ADDRESS and t.answer], report)


def _check_capture(capture: Capture, rules: Rules, progress: Progress) -> Report:
    report = Report(notes=[*capture.notes])
    if not rules.plain_pads and has_plain_pads(capture):
        rules = rules._replace(plain_pads=True)
        report.note("The core sees its own pull on the source's SCL, so it is judged as with --plain-pads")
    report.rules = CHIPS[capture.chip].rules(rules.plain_pads)
    of_core = capture.traces.keys() & CORE_ONLY
    pins = (port for port in CHIP_PORTS[capture.chip] if of_core or not port.endswith(_INSIDE_THE_CHIP))
    report.missing_pins = [pin for pin in pins if pin not in capture.traces]
    for port, channel in capture.misfits.items():
        why = f"it has {plural(channel.width, 'bit')}, and {port} has {WIDTHS[port]}"
        why = why if channel.width else "the file holds no levels for it"
        report.warn(capture.start, "CHANNEL", f"{channel.name!r} is not judged: {why}; --map names another")
    for start, end in capture.gaps:
        length = f"of {format_time(end - start)}" if end > start else "of unknown length"
        report.tell(start, "gap", f"the recording pauses: a gap {length} is not judged")
    for part in capture.parts():
        _check_part(part, rules, report, progress)
    return report


def check(recording: Recording, rules: Rules, progress: Progress = lambda _: None) -> tuple[Report, Capture]:
    """The verdict on every instance, with the timeline of one: the first that fails, or else the busiest."""
    captures = recording.captures
    reports = [_check_capture(capture, rules, progress) for capture in captures]
    edges = [sum(len(trace.times) for trace in capture.traces.values()) for capture in captures]
    shown = max(range(len(captures)), key=lambda at: (reports[at].count("failure") > 0, edges[at]))
    report = reports[shown]
    report.notes[:0] = recording.notes
    if len(captures) > 1:
        names = ", ".join(capture.name for capture in captures)
        report.note(f"Judged: {names}. Shown: {captures[shown].name}; --scope or --chip picks another")
    for capture, other in zip(captures, reports, strict=True):
        if other is not report:
            report.absorb(other, capture.name)
    return report, captures[shown]


def why_nothing(recording: Recording, capture: Capture) -> str:
    bus = capture.bus
    if bus and bus.transfers:
        return "no transfer reads the adaptor ID or a whole EDID block"
    if capture.packets:
        return "no request on AUX is acknowledged"
    if bus and trial_decode(bus.sda, bus.scl, bus.period):
        return "SCL and SDA look swapped; swap them back with --map scl=CHANNEL --map sda=CHANNEL"
    if bus:
        return "SCL and SDA carry no I2C transfer" + (
            "; --threshold moves the level" if capture.analog else ""
        )
    cause = (
        "no rule applies to these pins alone"
        if capture.traces
        else "no name is a port's and no wire carries I2C or AUX"
    )
    return f"{cause}. The channels are {listing(recording.channels)}; name them with --map PORT=CHANNEL"
