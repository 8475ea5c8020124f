"""Opening a capture. Its content, not its name, tells the format."""

import io
import itertools
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from sn75dp._capture.read.csv_rows import CsvReader
from sn75dp._capture.read.fst import FstReader, is_fst
from sn75dp._capture.read.recorder import Reader
from sn75dp._capture.read.sigrok import SigrokReader
from sn75dp._capture.read.text import line_blocks
from sn75dp._capture.read.traces import MAX_BYTES
from sn75dp._capture.read.vcd import VcdReader
from sn75dp._errors import UsageError

Progress = Callable[[float], None]  # is told the part that is done, from 0 to 1

_VCD = re.compile(rb"^[ \t]*\$(date|version|comment|timescale|scope|var)\s", re.I | re.M)
_OTHER_FORMATS = {
    b"GHDLwave": "it is in GHDL's own GHW format; write waves with --vcd or --fst",
    b"<SALEAE>": "it is a Saleae binary export; export the raw data as CSV",
    b"\x1f\x8b": "it is packed with gzip; unpack it first",
}


class _WatchedFile(io.BufferedReader):
    def __init__(self, path: Path, size: int, progress: Progress) -> None:
        super().__init__(io.FileIO(path))
        self._size, self._progress = size, progress

    def read(self, size: int | None = -1) -> bytes:
        self._progress(self.tell() / self._size)
        return super().read(size)


@contextmanager
def open_capture(
    path: Path,
    period: Fraction | None = None,
    unit: Fraction | None = None,
    progress: Progress = lambda _: None,
) -> Iterator[Reader]:
    """A reader, good for one pass. `period` and `unit` stand in for what the file states."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise UsageError("it is not a plain file")
        if status.st_size > MAX_BYTES:
            raise UsageError(f"it is larger than the limit of {MAX_BYTES >> 30} GiB")
        if status.st_size == 0:
            raise UsageError("it is empty")
        with _WatchedFile(path, status.st_size, progress) as file:
            magic = file.peek(32)
            if other := next((why for mark, why in _OTHER_FORMATS.items() if magic.startswith(mark)), None):
                raise UsageError(other)
            if magic.startswith((b"PK\3\4", b"PK\5\6")):
                yield SigrokReader(file, period)
            elif is_fst(magic):
                yield FstReader(path, unit, progress)
            else:
                rest = line_blocks(file)
                head = next(rest, b"")
                blocks = itertools.chain([head], rest)
                yield (
                    VcdReader(blocks, unit) if _VCD.search(head[:65536]) else CsvReader(blocks, period, unit)
                )
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None
