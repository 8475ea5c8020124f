"""The EDID: each whole block that the host read, and what is wrong with a bad one."""

from collections.abc import Iterator

from sn75dp._capture.decode.edid import EXTENSIONS, MAX_SHIFT, Block, EdidTraffic, Write, count_blocks
from sn75dp._capture.judge.plugs import PULL_OUT, Plugs
from sn75dp._capture.report.result import Complain, Report
from sn75dp._capture.report.words import plural, show_bytes
from sn75dp.models._edid import BLOCK, HEADER, checksum
from sn75dp.models.limits import format_time

_OPENINGS = (b"\x02\x03", b"\x70\x12", b"\x70\x13", b"\x70\x20")  # of CTA-861 and DisplayID blocks
_DEAD_TAIL = 8  # bytes alike at a block's end, checksum and all, are no data

_Cause = tuple[str, int]  # and the byte that shows it


def _shift(block: Block, good: Block | None) -> str | None:
    """How a block is shifted, against a good read of it or against how such a block begins."""
    data = block.data
    for start in [good.data[:16]] if good else _OPENINGS if block.number else [HEADER]:
        if data.startswith(start):
            continue
        for count in range(1, MAX_SHIFT + 1 if len(start) > 2 else 2):
            if data.startswith(start, count):
                return f"it is shifted late by {plural(count, 'byte')}, as when an EEPROM repeats its first"
            if count <= len(start) - 6 and data.startswith(start[count:]):
                return f"it is shifted early by {plural(count, 'byte')}, as when an EEPROM skips its first"
        bits, right = (f"{int.from_bytes(part):0{8 * len(start)}b}" for part in (data[: len(start)], start))
        if len(start) > 2 and (bits[1:] == right[:-1] or bits[:-1] == right[1:]):
            return "it is shifted by a bit, so a clock was gained or lost"
    if block.number and data[0] == 0x03 and 4 <= data[1] < BLOCK:  # a CTA-861 block without its tag
        return "it looks shifted early by 1 byte, as when an EEPROM skips its first"
    return None


def _looks_like_edid(block: Block) -> bool:
    data = block.data
    if data.startswith(_OPENINGS) or (
        block.number and _shift(block, None) and data[1:].startswith(_OPENINGS)
    ):
        return True
    right = sum(byte == expected for byte, expected in zip(data, HEADER, strict=False))
    has_header = right >= 6 and data[:8] != b"\xff" * 8  # any erased memory has six of its bytes
    is_cut = data.rstrip(b"\0") in (HEADER[:length] for length in range(2, 7))
    stuck_bit = data[0] == data[7] != data[1] and len({*data[1:7]}) == 1
    has_version = data[18] == 1 and data[19] <= 4 and bool(block.maker)
    shifted = _shift(block._replace(number=0), None)
    return not block.is_blank and bool(has_header or is_cut or stuck_bit or has_version or shifted)


def holds_edid(traffic: EdidTraffic) -> bool:
    """False if 0x50 shows itself to be some other memory, such as a DIMM's. A blank one may be an EDID's."""
    if any(map(_looks_like_edid, traffic.blocks)):
        return True
    is_programmed = any(
        write.offset == 0 and not HEADER.startswith(write.data[:8]) for write in traffic.writes
    )
    return all(block.is_blank for block in traffic.blocks) and not is_programmed


def _differences(block: Block, other: Block) -> list[int]:
    return [at for at in range(BLOCK) if block.data[at] != other.data[at]]


def _compared(block: Block, other: Block) -> _Cause:
    places = _differences(block, other)
    at = places[0]
    text = (
        f"the reads differ in {plural(len(places), 'byte')}: byte {at} is 0x{block.data[at]:02X} here, "
        f"and 0x{other.data[at]:02X} in the read at {format_time(other.start)}"
    )
    if len(places) > 4 and all(block.data[at] & ~other.data[at] == 0 for at in places):
        text += "; bits are only pulled low, so two devices may be answering at once"
    return text, at


class _Judge:
    def __init__(self, traffic: EdidTraffic, plugs: Plugs, report: Report, complain: Complain) -> None:
        self._plugs, self._report, self._complain = plugs, report, complain
        self._writes = iter(traffic.writes)
        self._next_write = next(self._writes, None)
        self._written: dict[int, Write] = {}  # by offset
        # The latest good read of each block. Until there is one, the first that is still to come.
        self._good = {block.number: block for block in reversed(traffic.blocks) if self._is_sound(block)}
        self._base = next((block for block in traffic.blocks if block.number == 0 and block.has_header), None)
        self.most_blocks = 0

    @staticmethod
    def _is_sound(block: Block) -> bool:
        return block.checksum_good and not block.is_blank and block.has_header == (block.number == 0)

    def _count(self) -> int | None:
        return count_blocks(self._base, self._good.get(1)) if self._base else None

    def _note_writes(self, until: int) -> None:
        while (write := self._next_write) and write.time < until:
            self._written |= dict.fromkeys(range(write.offset, write.offset + len(write.data)), write)
            self._next_write = next(self._writes, None)

    def _overwritten(self, block: Block) -> _Cause | None:
        for at, byte in enumerate(block.data):
            offset = block.number * BLOCK + at
            if (write := self._written.get(offset)) and write.data[offset - write.offset] == byte:
                good = self._good.get(block.number)
                if not (good and good.data[at] == byte):
                    return f"the host wrote 0x{byte:02X} over byte {at} at {format_time(write.time)}", at
        return None

    def _causes(self, block: Block) -> Iterator[_Cause | None]:
        """The likeliest first."""
        data, good = block.data, self._good.get(block.number)
        live = len(data.rstrip(data[-1:])) if data[-1] in (0x00, 0xFF) else BLOCK
        dead = f"every byte from {live} on reads 0x{data[-1]:02X}"
        unplug = self._plugs.unplug_between(
            block.start, block.end + (PULL_OUT if live <= BLOCK - _DEAD_TAIL else 0)
        )
        if unplug is not None and (live or unplug < block.end):
            cause = f"an unplug at {format_time(unplug)} cut the read"
            yield (f"{cause}, and {dead}", live) if live < BLOCK - 1 else (cause, BLOCK - 1)
        if block.is_blank:
            yield f"it is blank: every byte is 0x{data[0]:02X}, as in an EEPROM that was never written", 0
        yield self._overwritten(block)
        if shift := _shift(block, good):
            yield shift, 0
        if data[-1] == 0xFF and live <= BLOCK - _DEAD_TAIL:
            yield f"{dead}: the monitor stopped driving SDA, as after an unplug", live
        if good and not self._plugs.unplug_between(*sorted((good.start, block.start))):
            yield _compared(block, good)

    def _repeat(self, block: Block) -> str | None:
        """Why this block is only another one again, if it is."""
        twins = (n for n, other in self._good.items() if n < block.number and other.data == block.data)
        twin = 0 if block.number and block.has_header else next(twins, None)
        if twin is None:
            return None
        cause = "the monitor ignores the offset"
        if block.number >= 2 and (block.number - twin) % 2 == 0:
            cause = "the segment pointer has no effect"
            if block.pointer_dropped:
                cause = "the host sent STOP after the segment pointer, which returns it to 0"
        return (
            f"block {block.number} is a copy of block {twin}, a repeat that a checksum cannot show: {cause}"
        )

    def _fault(self, block: Block) -> _Cause | None:
        if repeat := self._repeat(block):
            return repeat, 0
        if self._is_sound(block):
            return None
        fault, at = f"block {block.number} holds no data", 0
        if not block.checksum_good:
            fault = f"block {block.number} has a bad checksum: 0x{block.data[-1]:02X}"
            fault, at = f"{fault}, and its bytes need 0x{checksum(block.data[:-1]):02X}", BLOCK - 1
        elif not block.number:
            fault = f"block 0 begins {show_bytes(block.data[:8])}, not {show_bytes(HEADER)}"
        cause = next(filter(None, self._causes(block)), None)
        return (f"{fault}; {cause[0]}", cause[1]) if cause else (fault, at)

    def _check_change(self, block: Block) -> None:
        """A monitor may change its EDID, but must pulse HPD to say so."""
        before = self._good[block.number]
        if before.data == block.data or self._overwritten(block):
            return
        text, at = _compared(block, before)
        if self._plugs.steady(before.start, block.end):
            self._complain(
                block.end,
                "EDID",
                f"block {block.number} changed while HPD stayed high; {text}",
                _round(block, at),
            )
        elif not self._plugs.known:
            text = f"block {block.number} changed, which is right only after an unplug; {text}"
            self._report.warn(block.end, "EDID", text, _round(block, at))

    def judge(self, block: Block) -> None:
        self._note_writes(block.start)
        if block.number == 0 and block.has_header and (block.checksum_good or 0 not in self._good):
            self._base = block
        count, fault = self._count(), self._fault(block)
        # Past its end, an EEPROM reads blank or starts again.
        if fault and block.number >= (count or (1 if block.is_blank or block.has_header else 256)):
            why = "the EDID ends before it" if count else "without block 0, the EDID may end before it"
            self._report.tell(block.end, "EDID", f"block {block.number} not judged: {why}")
            return
        self._report.tell(block.end, "EDID", f"block {block.number}: {_describe(block)}")
        self._report.exercised.add("EDID")
        self._report.judged = True
        if fault:
            self._complain(block.end, "EDID", fault[0], _round(block, fault[1]))
        else:
            self._check_change(block)
            self._good[block.number] = block
            self.most_blocks = max(self.most_blocks, self._count() or 0)


def _round(block: Block, byte: int) -> tuple[int, int]:
    return block.time_of(byte - 3), block.time_of(byte + 5)


def _describe(block: Block) -> str:
    if block.number:
        kind = EXTENSIONS.get(block.data[0], "extension")
    elif not block.has_header:
        kind = "no header"
    else:
        kind = f'monitor "{block.monitor}"' if block.monitor else "a monitor with no name"
        kind += f" by {block.maker}" if block.maker else ""
    return f"{kind}, checksum {'good' if block.checksum_good else 'BAD'}"


def check_edid(traffic: EdidTraffic, plugs: Plugs, report: Report, complain: Complain) -> int:
    """Returns how many blocks the EDID has, or 0 if that is not known."""
    for transfer in traffic.unplaced:
        report.tell(transfer.end, "EDID", "not judged: the capture lacks this read's offset")
    judge = _Judge(traffic, plugs, report, complain)
    for block in traffic.blocks:
        judge.judge(block)
    if traffic.writes and traffic.blocks:
        first, count = traffic.writes[0], sum(len(write.data) for write in traffic.writes)
        report.warn(
            first.time,
            "EDID",
            f"the host wrote {plural(count, 'byte')} to the EDID, from offset {first.offset}",
        )
    return judge.most_blocks
