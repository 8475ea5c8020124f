"""The other devices that live on DDC."""

from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.report.result import Report
from sn75dp._capture.report.words import plural
from sn75dp.models._edid import SEGMENT_ADDRESS

_RESIDENTS = {
    SEGMENT_ADDRESS: ("segment pointer", "it picks a pair of EDID blocks"),
    0x37: ("DDC/CI", "the monitor's brightness, input and other controls"),
    0x3A: ("HDCP", "content protection"),
    0x54: ("SCDC", "HDMI 2.0's status and control"),
}


def name_residents(transfers: list[Transfer], report: Report) -> None:
    for address, (name, purpose) in _RESIDENTS.items():
        if own := [transfer for transfer in transfers if transfer.address == address]:
            report.residents[address] = name
            refused = sum(not transfer.acked for transfer in own)
            count = plural(len(own), "transfer") + (f", {refused:,} refused" if refused else "")
            report.tell(own[0].time, "DDC", f"0x{address:02X}, {name} ({purpose}): {count}")
