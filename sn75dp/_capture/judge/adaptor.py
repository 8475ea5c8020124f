"""Address 0x40 as a board's wires show it: what a host concludes, and the ROM rules."""

import itertools
from collections.abc import Callable

import numpy as np

from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.report import Report, show_bytes
from sn75dp.models.limits import NS, T_ROM_DATA, format_time
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS, LAST_OFFSET, AdaptorRom

_STANDARD_DATA_DELAY = 3_450 * NS
_MODES = {
    (False,): "every read starts at 0x00 (ROM-4)",
    (True,): "subaddress: a written byte sets the pointer (ROM-5)",
    (False, True): "either: nothing here tells ROM-4 from ROM-5 (subaddress)",
}


def name_mode(fitting: tuple[bool, ...]) -> str | None:
    """`fitting` holds the values of the `subaddress` option under which the capture is legal."""
    return _MODES.get(fitting)


def _adaptor_type(byte: int) -> str:
    kind = 2 if byte & 0xF7 == 0xA0 else 1
    return f"0x{byte:02X} at offset 0x10: a host concludes a type {kind} adaptor"


def tell_probes(transfers: list[Transfer], report: Report) -> None:
    offset, answered = 0, any(t.address == ADDRESS and t.acked for t in transfers)
    for transfer in (t for t in transfers if t.address == ADDRESS):
        data, text = transfer.answer, ""
        if not transfer.acked:
            text = "no answer: " + (
                "a host gives up" if answered else "a host concludes a DVI adaptor, or none"
            )
        elif not transfer.read:
            offset = transfer.data[0] if transfer.data else offset
        elif offset == LAST_OFFSET and data:
            text = _adaptor_type(data[0])
        elif offset == 0 and data.startswith(ADAPTOR_ID):
            text = 'ID "DP-HDMI ADAPTOR": a host concludes an HDMI adaptor'
            text += f"; {_adaptor_type(data[LAST_OFFSET])}" if len(data) > LAST_OFFSET else ""
        elif offset == 0 and not ADAPTOR_ID.startswith(data):
            text = "not the adaptor ID: a host concludes a DVI adaptor, and sends no HDMI"
        offset = 0 if transfer.read else offset
        if text:
            report.tell(transfer.end, "adaptor", text)


def _misreads(transfers: list[Transfer], subaddress: bool, pointer: int = 0) -> list[tuple[Transfer, bytes]]:
    """Each read that a ROM in this mode answers otherwise, with that answer."""
    rom, found = AdaptorRom(subaddress), []
    rom.write(bytes([pointer]))
    for transfer in transfers:
        if not transfer.read:
            rom.write(transfer.data)
        elif (expected := rom.read(len(transfer.answer))) != transfer.answer:
            found.append((transfer, expected))
    return found


def _check_contents(transfers: list[Transfer], began_busy: bool, report: Report) -> tuple[bool, ...]:
    misreads = {mode: _misreads(transfers, mode) for mode in (False, True)}
    if began_busy and transfers[0].read and all(misreads.values()):
        # The write that set the pointer may have come before the capture.
        pointers = range(LAST_OFFSET + 1)
        if any(not _misreads(transfers[:1], True, pointer) for pointer in pointers):
            report.tell(transfers[0].end, "adaptor", "not judged: the capture lacks this read's offset")
            return _check_contents(transfers[1:], False, report)
    fitting = tuple(mode for mode in misreads if not misreads[mode])
    reads = [transfer for transfer in transfers if transfer.answer]
    if not reads:
        return fitting
    report.judged = True
    report.rom_mode = name_mode(fitting)
    report.exercised |= {"ROM-2", *(["ROM-5" if fitting[0] else "ROM-4"] if len(fitting) == 1 else [])}
    nearest = min(misreads, key=lambda mode: len(misreads[mode]))
    for transfer, expected in misreads[nearest]:
        seen = transfer.answer
        at = next(index for index, byte in enumerate(seen) if byte != expected[index])
        # The ROM's own bytes from the wrong place are the pointer's fault.
        shifted = len(seen) > 1 and any(seen == _from_offset(o, len(seen)) for o in range(LAST_OFFSET - 1))
        report.fail(
            transfer.time,
            ("ROM-5" if nearest else "ROM-4") if shifted else "ROM-2",
            f"0x40 did not give the adaptor ID in either ROM mode: from byte {at} of this read it gave "
            f"{show_bytes(seen[at:])}, not {show_bytes(expected[at:])}",
        )
    return fitting


def _from_offset(offset: int, count: int) -> bytes:
    rom = AdaptorRom(subaddress=True)
    rom.write(bytes([offset]))
    return rom.read(count)


def _check_acknowledges(
    probes: list[Transfer], is_on: Callable[[Transfer], bool | None], report: Report
) -> None:
    # Without the control pins, an answer just before or after shows that the ROM was on.
    linked = [(a, b) for a, b in itertools.pairwise(probes) if a.acked != b.acked and a.end == b.time]
    on = {transfer.time for pair in linked for transfer in pair}
    reads = [transfer.acked for transfer in probes if transfer.read]
    read_only = any(reads) and all(reads) and not any(t.acked for t in probes if not t.read)
    for transfer in probes:
        rule, state = "ROM-1" if transfer.read else "ROM-3", is_on(transfer)
        if transfer.acked and state is False:
            report.fail(transfer.time, "ROM-9", "0x40 answered while the control pins turn the ROM off")
        elif transfer.acked:
            report.exercised |= {"ROM-1", rule}
            if not transfer.read and 0 in transfer.acks:
                report.fail(
                    transfer.time, rule, f"0x40 did not acknowledge written byte {transfer.acks.index(0)}"
                )
            if transfer.read and transfer.data[len(transfer.answer) :].strip(b"\xff"):
                report.fail(transfer.time, "ROM-6", "0x40 went on sending after the host's NACK")
        elif state or (state is None and (transfer.time in on or read_only)):
            kind = "read" if transfer.read else "write"
            proof = "the control pins turn the ROM on" if state else "it answers the other direction"
            report.fail(transfer.time, rule, f"0x40 did not acknowledge its {kind} address, though {proof}")


def _check_data_delay(bus: Bus, report: Report) -> None:
    clocks = bus.clocks
    ours = np.array([t.address == ADDRESS and t.acked for t in bus.transfers])
    bits = np.flatnonzero(clocks.from_target & ours[clocks.transfer])
    # After a bit of the host's, a late rise may be the host letting go. Any other edge is the target's.
    bits = bits[(clocks.level[bits] == 0) | clocks.from_target[bits - 1]]
    moved = bus.sda.times[np.searchsorted(bus.sda.times, clocks.rise(bits), "right") - 1]
    delays = moved - clocks.low(bits)
    standard = bus.standard_mode[clocks.transfer[bits]]
    limits = np.where(standard, _STANDARD_DATA_DELAY, T_ROM_DATA.high)
    if (delays >= 0).any():
        report.exercised.add("ROM-6")
    if (late := delays - bus.period > limits).any():
        worst = int(np.argmax(delays - limits))
        report.fail(
            int(moved[worst]),
            "ROM-6",
            f"0x40 moved SDA {format_time(int(delays[worst]))} after SCL fell; the limit "
            f"{'at up to' if standard[worst] else 'above'} 100 kHz is {format_time(int(limits[worst]))} "
            f"(late on {int(late.sum())} of its bits)",
        )


def check_rom(bus: Bus, is_on: Callable[[Transfer], bool | None], report: Report) -> tuple[bool, ...]:
    """`is_on` gives what the control pins say of the ROM. Returns the modes that fit."""
    probes = [transfer for transfer in bus.transfers if transfer.address == ADDRESS]
    _check_acknowledges(probes, is_on, report)
    answered = [transfer for transfer in probes if transfer.acked]
    if not answered:
        return (False, True)
    _check_data_delay(bus, report)
    return _check_contents(answered, bus.began_busy and answered[0] is bus.transfers[0], report)
