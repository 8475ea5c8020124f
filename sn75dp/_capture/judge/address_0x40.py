"""Which rules hold at 0x40: all of the ROM's for our chip, fewer for another adaptor, none for a stranger."""

from functools import partial

from sn75dp._capture.capture import Capture
from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.judge import rom
from sn75dp._capture.judge.adaptor import Device, check_other_adaptor, identify, tell_probes
from sn75dp._capture.judge.plugs import Plugs
from sn75dp._capture.report.result import Report
from sn75dp.models.rom import ADDRESS, LAST_OFFSET


def rom_is_on(capture: Capture, transfer: Transfer) -> bool | None:
    level = partial(capture.steady_level, transfer=transfer)
    if level("dp_hpd_sink") == 1 and level("cad_sink") != 0 and level("tmds_en") != 1:
        return None  # an adaptor on the DisplayPort side may be the one that answers
    if 0 in (level("i2c_en"), level("tmds_en"), level("lp_n")):
        return False
    # HPD is high only for the selected port, and only the TMDS sink can be the cause.
    selected = (level("hpd"), level("tmds_hpd_sink"), level("dp_hpd_sink"), level("lp_n")) == (1, 1, 0, 1)
    return True if level("i2c_en") == 1 and (selected or level("tmds_en") == 1) else None


def _lacks_offset(transfer: Transfer, bus: Bus | None) -> bool:
    """The write that set this read's offset may have come before the capture."""
    is_first = bus is not None and bus.began_busy and transfer is bus.transfers[0] and transfer.read
    return is_first and not rom.is_from_offset(transfer.answer, range(1))


def _first_probes(probes: list[Transfer]) -> list[Transfer]:
    """The accesses from offset 0, which a host gives up on if they are refused."""
    found, offset = [], b""
    for transfer in probes:
        if not transfer.read:
            offset = transfer.data[:1]
        if offset in (b"", b"\0"):
            found.append(transfer)
        if transfer.read:
            offset = b""
    return found


def check_address_0x40(
    transfers: list[Transfer],
    plugs: Plugs,
    report: Report,
    is_on: rom.RomIsOn = lambda _: None,
    strict: bool = False,
    bus: Bus | None = None,
) -> tuple[list[Transfer], list[Transfer]]:
    """`strict` says that our chip is there. Returns the transfers that it answered, and another adaptor's."""
    ours: list[Transfer] = []
    others: list[Transfer] = []
    for probes in plugs.sessions([transfer for transfer in transfers if transfer.address == ADDRESS]):
        answered = [transfer for transfer in probes if transfer.acked]
        if answered and _lacks_offset(answered[0], bus):
            unplaced = answered.pop(0)
            report.tell(unplaced.end, "adaptor", "not judged: the capture lacks this read's offset")
            if strict and not rom.is_from_offset(unplaced.answer, range(LAST_OFFSET + 1)):
                answered.insert(0, unplaced)
            else:
                probes.remove(unplaced)
        device = identify(answered)
        if strict or device is Device.OUR_ROM or any(map(is_on, probes)):
            tell_probes(probes, Device.OUR_ROM, report)
            rom.check_acknowledges(probes, is_on, report)
            rom.check_contents(answered, report)
            ours += answered
            continue
        tell_probes(probes, device, report)
        if device is not Device.OTHER:
            refusals = Report()  # no rule of our ROM is exercised by another maker's
            rom.check_acknowledges(_first_probes(probes), lambda _: None, refusals)
            for finding in refusals.findings:
                report.fail(finding.time, finding.rule, finding.message, finding.about)
        if device not in (Device.OTHER, Device.SILENT):
            check_other_adaptor(answered, device, report)
            others += answered
    return ours, others
