"""Text files as people save them, turned into blocks of whole lines that end in a line feed."""

import codecs
from collections.abc import Iterator
from typing import IO

import numpy as np

from sn75dp._capture.read.traces import MAX_LINE
from sn75dp._errors import UsageError

FOREIGN = "it is not a sigrok .sr, VCD, FST or CSV capture"

_BLOCK = 1 << 20  # small enough for the processor's cache, and no larger than MAX_LINE


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = bytes(byte == 0 for byte in head[:4])
    return {b"\0\1\0\1": "utf-16-le", b"\1\0\1\0": "utf-16-be"}.get(zeros)


def _narrow(file: IO[bytes]) -> Iterator[bytes]:
    block = file.read(max(_BLOCK, 4))
    encoding = _wide_encoding(block)
    if encoding is None:
        yield block.removeprefix(codecs.BOM_UTF8)
        yield from iter(lambda: file.read(_BLOCK), b"")
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while block:
            yield decoder.decode(block).encode()
            block = file.read(_BLOCK)
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise UsageError(f"its {encoding.upper()} text is damaged or cut short") from None


def _line_feeds(block: bytes) -> bytes:
    """CRLF and CR become LF. This is several times faster than `bytes.replace` on short lines."""
    codes = np.frombuffer(block, np.uint8)
    if ((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any():
        return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block.translate(None, b"\r") + (b"\n" if block.endswith(b"\r") else b"")


def line_blocks(file: IO[bytes]) -> Iterator[bytes]:
    rest, after_return = b"", False
    for block in _narrow(file):
        if b"\0" in block:
            raise UsageError(f"{FOREIGN}, or it is damaged: it holds binary data")
        if after_return:
            block = block.removeprefix(b"\n")
        after_return = block.endswith(b"\r")
        if b"\r" in block:
            block = _line_feeds(block)
        cut = block.rfind(b"\n") + 1
        if len(rest) + (block.find(b"\n") if cut else len(block)) > MAX_LINE:
            raise UsageError(f"it has a line longer than the limit of {MAX_LINE >> 20} MiB")
        if cut:
            yield rest + block[:cut]
            rest = b""
        rest += block[cut:]
    if rest := rest.removesuffix(b"\x1a"):
        yield rest + b"\n"


def decode(text: bytes) -> str:
    """Only names and units can be outside ASCII, so a wrong guess at a code page changes no level."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")
