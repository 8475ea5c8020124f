"""EDID blocks, put together from however the host read them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sn75dp._capture.decode.i2c import Transfer
from sn75dp.models._edid import ADDRESS, BLOCK, HEADER, SEGMENT_ADDRESS, checksum

_NAME_TAG = bytes.fromhex("00 00 00 FC")
_CTA = 0x02
MAX_SHIFT = 4  # bytes by which a faulty EEPROM's data is taken to slip
EXTENSIONS = {_CTA: "CTA-861 extension", 0x70: "DisplayID extension", 0xF0: "block map"}


class Block(NamedTuple):
    number: int  # that the host asked for
    data: bytes
    start: int
    end: int
    pointer_dropped: bool  # the host sent STOP between the segment pointer and this read

    @property
    def checksum_good(self) -> bool:
        return self.data[-1] == checksum(self.data[:-1])

    @property
    def has_header(self) -> bool:
        return self.data.startswith(HEADER)

    @property
    def is_blank(self) -> bool:
        return self.data in (bytes(BLOCK), b"\xff" * BLOCK)

    @property
    def maker(self) -> str:
        """Three letters, or nothing if the field holds none."""
        letters = "".join(chr(64 + (int.from_bytes(self.data[8:10]) >> shift & 31)) for shift in (10, 5, 0))
        return letters if letters.isalpha() and self.data[8] < 0x80 else ""

    @property
    def monitor(self) -> str:
        parts = (
            self.data[at + 5 : at + 18] for at in range(54, 126, 18) if self.data.startswith(_NAME_TAG, at)
        )
        return "".join(part.split(b"\n")[0].decode("latin-1") for part in parts).strip(" \0")

    def time_of(self, byte: int) -> int:
        """About when that byte was read."""
        return self.start + (self.end - self.start) * byte // BLOCK


class Write(NamedTuple):
    """Bytes that the host wrote into the EEPROM."""

    time: int
    offset: int  # from the start of block 0
    data: bytes


def count_blocks(base: Block, first_extension: Block | None) -> int:
    """As Linux counts: HDMI 2.1's HF-EEODB, if it opens the first extension, overrides byte 126."""
    if base.data[126] and first_extension:
        tag, revision, timings_at, _, kind, extended_tag, count = first_extension.data[:7]
        is_override = kind >> 5 == 7 and kind & 31 >= 2 and extended_tag == 0x78
        if tag == _CTA and revision >= 3 and timings_at >= 7 and is_override and count:
            return 1 + count
    return 1 + base.data[126]


@dataclass
class EdidTraffic:
    blocks: list[Block] = field(default_factory=list)
    writes: list[Write] = field(default_factory=list)
    unplaced: list[Transfer] = field(default_factory=list)  # long reads from an offset that is not known


class _Assembler:
    def __init__(self) -> None:
        self.found = EdidTraffic()
        self._offset: int | None = None
        self._segment = 0
        self._pointer_dropped = False
        self._pointer_used = True
        self._pieces: dict[int, tuple[int, dict[int, int]]] = {}  # by block: when it began, and its bytes

    def take(self, transfer: Transfer) -> None:
        if transfer.acked and transfer.address == SEGMENT_ADDRESS and not transfer.read and transfer.data:
            self._segment, self._pointer_used, self._pointer_dropped = transfer.data[0], False, False
        elif transfer.acked and transfer.address == ADDRESS and transfer.read:
            self._read(transfer)
            self._pointer_used |= bool(transfer.data)
        elif transfer.acked and transfer.address == ADDRESS and transfer.data:
            self._write(transfer)
        elif transfer.address == ADDRESS and not transfer.acked:
            self._pointer_used = True  # the host starts again
        if transfer.stopped and self._pointer_used:
            self._segment = 0
        self._pointer_dropped = bool(self._segment) and (self._pointer_dropped or transfer.stopped)
        if transfer.cut:
            self._offset = None

    def _write(self, transfer: Transfer) -> None:
        offset, data = transfer.data[0], transfer.data[1:]
        self._offset = None if data else offset
        if data and transfer.stopped:  # otherwise it is the second byte of a larger EEPROM's address
            self.found.writes.append(Write(transfer.time, 2 * BLOCK * self._segment + offset, data))

    def _read(self, transfer: Transfer) -> None:
        data = transfer.answer
        if self._offset is None and HEADER not in data[: len(HEADER) + MAX_SHIFT]:
            if len(data) >= BLOCK:
                self.found.unplaced.append(transfer)
            return
        offset, done = self._offset or 0, 0
        while done < len(data):
            number, first = 2 * self._segment + offset // BLOCK, offset % BLOCK
            piece = dict(enumerate(data[done : done + BLOCK - first], first))
            began, ended = (
                transfer.time + (transfer.end - transfer.time) * at // len(data)
                for at in (done, done + len(piece))
            )
            offset, done = (offset + len(piece)) % (2 * BLOCK), done + len(piece)
            # A read from a block's first byte is a fresh try, perhaps of another monitor.
            began, known = self._pieces.pop(number, (began, {})) if first else (began, {})
            known |= piece
            self._pieces[number] = began, known
            if len(known) == BLOCK:
                whole = bytes(map(known.__getitem__, range(BLOCK)))
                self.found.blocks.append(Block(number, whole, began, ended, self._pointer_dropped))
                del self._pieces[number]
        self._offset = offset


def assemble(transfers: list[Transfer]) -> EdidTraffic:
    assembler = _Assembler()
    for transfer in transfers:
        assembler.take(transfer)
    return assembler.found
