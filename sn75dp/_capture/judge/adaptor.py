"""Address 0x40: who answers there, and what a host concludes. Linux's dual-mode helper is the reference."""

from enum import Enum
from typing import NamedTuple

from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.judge import rom
from sn75dp._capture.report.result import Report
from sn75dp.models.rom import ADAPTOR_ID, LAST_OFFSET

_ID_LENGTH = len(ADAPTOR_ID)
_PROBE_LENGTHS = range(_ID_LENGTH, 33)  # of the hosts' first read
_TYPE_1_ANSWERS = (0x00, 0xFF, ADAPTOR_ID[0])  # at offset 0x10
_OUI, _NAME, _MAX_CLOCK, _OUTPUT_OFF = range(0x11, 0x14), range(0x14, 0x1A), 0x1D, 0x20


class Device(Enum):
    OUR_ROM = "a type 1 HDMI adaptor"
    TYPE_1 = "a type 1 HDMI adaptor, but not an SN75DP122A"
    TYPE_2 = "a type 2 adaptor"
    DVI = "a DVI adaptor, which answers with zeros"
    UNKNOWN = "neither an adaptor's ID nor zeros"
    OTHER = "some other device, which is not judged"
    SILENT = "nothing read"


class _Access(NamedTuple):
    transfer: Transfer
    offset: int  # in a device with registers, whose pointer runs on
    data: bytes

    @property
    def registers(self) -> dict[int, int]:
        return dict(enumerate(self.data, self.offset))

    @property
    def is_probe(self) -> bool:
        return self.transfer.read and self.offset == 0 and len(self.data) in _PROBE_LENGTHS


def _accesses(answered: list[Transfer]) -> list[_Access]:
    accesses, offset = [], 0
    for transfer in answered:
        data = transfer.answer
        if not transfer.read and transfer.data:
            offset, data = transfer.data[0], transfer.data[1:]
        if data:
            accesses.append(_Access(transfer, offset, data))
        offset = (offset + len(data)) % 256
    return accesses


def _is_type_2(byte: int) -> bool:
    return byte in (0xA0, 0xA8)


def _resembles_id(read: _Access) -> bool:
    for start in (0, read.offset):
        same = [byte == right for byte, right in zip(read.data, ADAPTOR_ID[start:], strict=False)]
        if sum(same) >= max(4, len(same) / 2):
            return True
    return False


def _wrong_ids(answered: list[Transfer], identity: bytes) -> tuple[list[rom.Misread], bool]:
    """What any maker's adaptor must get right: the ID's bytes, with or without an offset that works."""
    by_mode = {
        mode: [
            rom.Misread(t, right.rstrip(b"\xff"))
            for t, right in found
            if not t.answer.startswith(right.rstrip(b"\xff"))
        ]
        for mode, found in rom.misreads_by_mode(answered).items()
    }
    reads = [access for access in _accesses(answered) if access.transfer.read]
    parts = ((read.transfer, identity[read.offset :][: len(read.data)]) for read in reads)
    by_pointer = [
        rom.Misread(transfer, part) for transfer, part in parts if not transfer.answer.startswith(part)
    ]
    options = [(by_mode[False], False), (by_mode[True], True)] if any(identity) else []
    return min([*options, (by_pointer, True)], key=lambda option: len(option[0]))


def identify(answered: list[Transfer]) -> Device:
    accesses = _accesses(answered)
    reads = [access for access in accesses if access.transfer.read]
    offsets = {transfer.data[0] for transfer in answered if not transfer.read and transfer.data}
    if not reads:
        return Device.SILENT if not accesses and offsets <= {0, LAST_OFFSET} else Device.OTHER
    fits_ours = not all(rom.misreads_by_mode(answered).values())
    if fits_ours and (LAST_OFFSET in offsets or any(read.data.strip(b"\xff") for read in reads)):
        return Device.OUR_ROM
    id_bytes = sum(len(read.data[: max(_ID_LENGTH - read.offset, 0)]) for read in reads)
    has_id = any(map(_resembles_id, reads)) or (id_bytes > 1 and not _wrong_ids(answered, ADAPTOR_ID)[0])
    probes = [read for read in reads if read.is_probe]
    has_zeros = any(not any(probe.data[:_ID_LENGTH]) for probe in probes)
    if any(_is_type_2(read.registers.get(LAST_OFFSET, 0)) for read in reads) and (
        has_id or probes or not id_bytes
    ):
        return Device.TYPE_2
    return (
        Device.TYPE_1 if has_id else Device.DVI if has_zeros else Device.UNKNOWN if probes else Device.OTHER
    )


def _conclusions(read: _Access) -> list[str]:
    found = []
    if read.offset == 0 and read.data.startswith(ADAPTOR_ID):
        found.append('ID "DP-HDMI ADAPTOR": a host concludes an HDMI adaptor')
    elif read.is_probe and not any(read.data[:_ID_LENGTH]):
        found.append("zeros for an ID: a host concludes a DVI adaptor")
    elif read.offset == 0 and not ADAPTOR_ID.startswith(read.data):
        found.append("not the adaptor ID: a host concludes a DVI adaptor, and sends no HDMI")
    if (byte := read.registers.get(LAST_OFFSET)) is not None:
        kind = {0xA0: "type 2 adaptor", 0xA8: "type 2 adaptor, for DVI"}.get(byte, "type 1 adaptor")
        found.append(f"0x{byte:02X} at offset 0x10: a host concludes a {kind}")
    return found


def _type_2_registers(access: _Access) -> list[str]:
    registers, found = access.registers, []
    if registers.keys() >= {*_OUI}:
        found.append(f"maker's OUI {bytes(map(registers.__getitem__, _OUI)).hex('-').upper()}")
    if registers.keys() >= {*_NAME}:
        name = bytes(map(registers.__getitem__, _NAME)).decode("latin-1").strip("\0 ")
        found.append(f'device name "{name}"')
    if registers.get(_MAX_CLOCK, 0) not in (0x00, 0xFF):
        found.append(f"TMDS clock up to {2.5 * registers[_MAX_CLOCK]:g} MHz")
    if _OUTPUT_OFF in registers:
        state = "off" if registers[_OUTPUT_OFF] & 1 else "on"
        found.append(
            f"TMDS output is {state}" if access.transfer.read else f"the host turns the TMDS output {state}"
        )
    return found


def tell_probes(probes: list[Transfer], device: Device, report: Report) -> None:
    answered = [transfer for transfer in probes if transfer.acked]
    if device is Device.OTHER:
        report.tell(answered[0].end, "adaptor", f"0x40 is {device.value}: its traffic is no adaptor's")
        return
    outcome = "a host gives up" if answered else "a host concludes a DVI adaptor, or none"
    for transfer in (transfer for transfer in probes if not transfer.acked):
        report.tell(transfer.end, "adaptor", f"no answer: {outcome}")
    for access in _accesses(answered):
        if device is Device.OUR_ROM and access.data.startswith(ADAPTOR_ID):
            access = access._replace(offset=0)  # its pointer does not run on
        found = _conclusions(access) if access.transfer.read else []
        if found := found + (_type_2_registers(access) if device is Device.TYPE_2 else []):
            report.tell(access.transfer.end, "adaptor", "; ".join(found))


def check_other_adaptor(answered: list[Transfer], device: Device, report: Report) -> None:
    """One that is not our chip is held only to what hosts need of it."""
    reads = [access for access in _accesses(answered) if access.transfer.read]
    zeros = not any(map(_resembles_id, reads)) and any(
        r.is_probe and not any(r.data[:_ID_LENGTH]) for r in reads
    )
    wrong, subaddress = _wrong_ids(answered, bytes(_ID_LENGTH) if zeros else ADAPTOR_ID)
    for misread in wrong:
        if zeros:
            misread = misread._replace(expected=ADAPTOR_ID[: len(misread.expected)])
        rom.fail_misread(misread, subaddress, report)
    report.judged = True
    if not wrong:
        report.note(f"At 0x40: {device.value}. It is held only to what hosts need, unless --chip is given")
    odd = (read for read in reads if read.registers.get(LAST_OFFSET, 0) not in _TYPE_1_ANSWERS)
    if device in (Device.TYPE_1, Device.DVI) and (read := next(odd, None)):
        report.warn(
            read.transfer.time,
            "ADAPTOR",
            f"0x{read.registers[LAST_OFFSET]:02X} at offset 0x10 is the answer of neither type of adaptor; "
            "a host takes it for type 1, and keeps TMDS to 165 MHz",
        )
