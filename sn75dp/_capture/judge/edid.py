"""EDID blocks, put together from however the host read them."""

from collections.abc import Callable

from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.report import Report, show_bytes

_ADDRESS, _SEGMENT_ADDRESS = 0x50, 0x30
_BLOCK = 128
_HEADER = bytes.fromhex("00 FF FF FF FF FF FF 00")
_NAME_TAG = bytes.fromhex("00 00 00 FC")
_EXTENSIONS = {0x02: "CTA-861 extension", 0x70: "DisplayID extension", 0xF0: "block map"}

Complain = Callable[[int, str, str], None]


def _monitor(block: bytes) -> str:
    maker = "".join(chr(64 + (int.from_bytes(block[8:10]) >> shift & 31)) for shift in (10, 5, 0))
    names = [block[at + 5 : at + 18] for at in range(54, 126, 18) if block.startswith(_NAME_TAG, at)]
    name = "".join(part.split(b"\n")[0].decode("latin-1") for part in names).strip(" \0")
    return (f'monitor "{name}"' if name else "a monitor with no name") + f" by {maker}" * maker.isalpha()


class _Reader:
    def __init__(self, report: Report, complain: Complain) -> None:
        self._report = report
        self._complain = complain
        self._offset: int | None = None
        self._segment = 0
        self._pieces: dict[int, dict[int, int]] = {}
        self._last_block: int | None = None  # as block 0 has it

    def take(self, transfer: Transfer) -> None:
        if transfer.acked and transfer.address == _SEGMENT_ADDRESS and not transfer.read and transfer.data:
            self._segment = transfer.data[0]
        elif transfer.acked and transfer.address == _ADDRESS and transfer.read:
            self._read(transfer)
        elif transfer.acked and transfer.address == _ADDRESS and transfer.data:
            self._offset = transfer.data[0] if len(transfer.data) == 1 else None
        if transfer.stopped:
            self._segment = 0

    def _read(self, transfer: Transfer) -> None:
        data = transfer.answer
        if self._offset is None and not data.startswith(_HEADER):
            if len(data) >= _BLOCK:
                self._report.tell(transfer.end, "EDID", "not judged: the capture lacks this read's offset")
            return
        offset = self._offset or 0
        while data:
            number, start = 2 * self._segment + offset // _BLOCK, offset % _BLOCK
            piece, data = dict(enumerate(data[: _BLOCK - start], start)), data[_BLOCK - start :]
            offset = (offset + len(piece)) % (2 * _BLOCK)
            # A read from a block's first byte is a fresh try, perhaps of another monitor.
            known = self._pieces[number] = (self._pieces.get(number, {}) if start else {}) | piece
            if len(known) == _BLOCK:
                self._judge(transfer.end, number, bytes(known[at] for at in range(_BLOCK)))
                del self._pieces[number]
        self._offset = offset

    def _judge(self, time: int, number: int, block: bytes) -> None:
        good = sum(block) % 256 == 0
        if number and not good and self._last_block is not None and number > self._last_block:
            self._report.tell(time, "EDID", f"block {number} not judged: the EDID ends before it")
            return
        headless = number == 0 and not block.startswith(_HEADER)
        kind = (
            _EXTENSIONS.get(block[0], "extension") if number else "no header" if headless else _monitor(block)
        )
        self._report.tell(time, "EDID", f"block {number}: {kind}, checksum {'good' if good else 'BAD'}")
        self._report.exercised.add("EDID")
        self._report.judged = True
        if not good:
            right = -sum(block[:-1]) % 256
            self._complain(
                time,
                "EDID",
                f"block {number} has a bad checksum: 0x{block[-1]:02X}, and its bytes need 0x{right:02X}",
            )
        elif headless:
            self._complain(time, "EDID", f"block 0 begins {show_bytes(block[:8])}, not {show_bytes(_HEADER)}")
        if number == 0:
            self._last_block = block[126] if good and not headless else None


def check_edid(transfers: list[Transfer], report: Report, complain: Complain) -> None:
    reader = _Reader(report, complain)
    for transfer in transfers:
        reader.take(transfer)
