"""The ROM rules, as a board's wires show them at address 0x40."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.report.result import Complain, Report
from sn75dp._capture.report.words import show_bytes
from sn75dp.models.limits import NS, T_ROM_DATA, format_time
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS, LAST_OFFSET, AdaptorRom

STANDARD_DATA_DELAY = 3_450 * NS  # tVD;DAT; fast mode's is the ROM's own limit

RomIsOn = Callable[[Transfer], bool | None]  # as the control pins say, if they do


class Misread(NamedTuple):
    transfer: Transfer
    expected: bytes


def misreads_by_mode(transfers: list[Transfer]) -> dict[bool, list[Misread]]:
    """For each value of `subaddress`, the reads that our ROM answers otherwise."""
    found: dict[bool, list[Misread]] = {}
    for subaddress in (False, True):
        rom, found[subaddress] = AdaptorRom(subaddress), []
        for transfer in transfers:
            if not transfer.read:
                rom.write(transfer.data)
            elif (expected := rom.read(len(transfer.answer))) != transfer.answer:
                found[subaddress].append(Misread(transfer, expected))
    return found


def is_from_offset(data: bytes, offsets: range) -> bool:
    """Our ROM gives these bytes from one of these offsets."""
    rom = AdaptorRom(subaddress=True)
    for offset in offsets:
        rom.write(bytes([offset]))
        if rom.read(len(data)) == data:
            return True
    return False


def fail_misread(misread: Misread, subaddress: bool, report: Report) -> None:
    transfer, expected = misread
    seen = transfer.answer[: len(expected)]
    at = next(index for index, byte in enumerate(seen) if byte != expected[index])
    rule, cause = "ROM-2", ""
    if len(seen) > 1 and is_from_offset(seen, range(LAST_OFFSET - 1)):
        rule, cause = "ROM-5" if subaddress else "ROM-4", "; these are its bytes, from the wrong offset"
    elif not seen.strip(b"\xff"):
        cause = "; it acknowledged, and then left SDA high"
    elif not any(seen):
        cause = "; a host takes zeros for a DVI adaptor"
    elif expected[0] in ADAPTOR_ID and all(
        byte & ~right == 0 for byte, right in zip(seen, expected, strict=True)
    ):
        cause = "; bits are only pulled low, so two devices may be answering at once"
    report.fail(
        transfer.time,
        rule,
        f"0x40 did not give the adaptor ID: from byte {at} of this read it gave "
        f"{show_bytes(seen[at:])}, not {show_bytes(expected[at:])}{cause}",
        (transfer.time, transfer.end),
    )


def check_contents(transfers: list[Transfer], report: Report) -> None:
    """Our ROM's, in whichever mode fits better."""
    if not any(transfer.answer for transfer in transfers):
        return
    misreads = misreads_by_mode(transfers)
    fitting = tuple(mode for mode in misreads if not misreads[mode])
    report.judged = True
    report.narrow_rom_modes(fitting)
    report.exercised |= {"ROM-2", *(["ROM-5" if fitting[0] else "ROM-4"] if len(fitting) == 1 else [])}
    nearest = min(misreads, key=lambda mode: len(misreads[mode]))
    for misread in misreads[nearest]:
        fail_misread(misread, nearest, report)


def check_acknowledges(probes: list[Transfer], is_on: RomIsOn, report: Report) -> None:
    # Without the control pins, an answer just before or after shows that the ROM was on.
    linked = [(a, b) for a, b in itertools.pairwise(probes) if a.acked != b.acked and a.end == b.time]
    on = {transfer.time for pair in linked for transfer in pair}
    reads = [transfer.acked for transfer in probes if transfer.read]
    read_only = any(reads) and all(reads) and not any(t.acked for t in probes if not t.read)
    for transfer in probes:
        rule, state, fault = "ROM-1" if transfer.read else "ROM-3", is_on(transfer), ""
        if transfer.acked and state is False:
            rule, fault = "ROM-9", "answered while the control pins turn the ROM off"
        elif transfer.acked:
            report.exercised |= {"ROM-1", rule}
            if not transfer.read and 0 in transfer.acks:
                fault = f"did not acknowledge written byte {transfer.acks.index(0)}"
            elif transfer.read and transfer.data[len(transfer.answer) :].strip(b"\xff"):
                rule, fault = "ROM-6", "went on sending after the host's NACK"
        elif state or (state is None and (transfer.time in on or read_only)):
            proof = "the control pins turn the ROM on" if state else "it answers the other direction"
            fault = f"did not acknowledge its {'read' if transfer.read else 'write'} address, though {proof}"
        if fault:
            report.fail(transfer.time, rule, f"0x40 {fault}", (transfer.time, transfer.end))


def check_data_delay(bus: Bus, transfers: list[Transfer], rise_time: int, complain: Complain) -> bool:
    """ROM-6's limit, in these transfers. A slow rise is the board's doing. Returns whether SDA moved."""
    bits, starts = bus.bits, {transfer.time for transfer in transfers}
    ours = np.array([t.address == ADDRESS and t.time in starts for t in bus.transfers])
    own = np.flatnonzero(bits.from_target & ours[bits.transfer])
    # After a bit of the host's, a late rise may be the host letting go. Any other edge is the target's.
    own = own[(bits.level[own] == 0) | bits.from_target[own - 1]]
    moved = bus.last_data_edge(own)
    delays = moved - bits.low(own)
    standard = bus.standard_mode[bits.transfer[own]]
    limits = np.where(standard, STANDARD_DATA_DELAY, T_ROM_DATA.high)
    excess = delays - limits - bus.period - np.where(bits.level[own], 2 * rise_time, 0)
    if (excess > 0).any():
        worst = int(excess.argmax())
        complain(
            int(moved[worst]),
            "ROM-6",
            f"0x40 moved SDA {format_time(int(delays[worst]))} after SCL fell; the limit "
            f"{'at up to' if standard[worst] else 'above'} 100 kHz is {format_time(int(limits[worst]))} "
            f"(late on {int((excess > 0).sum())} of its bits)",
        )
    return bool((delays >= 0).any())
