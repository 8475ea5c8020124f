"""Opening a capture. Its content, not its name, tells the format."""

import itertools
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from sn75dp._capture.read.csv_rows import CsvReader
from sn75dp._capture.read.sigrok import SigrokReader
from sn75dp._capture.read.text import line_blocks
from sn75dp._capture.read.traces import MAX_BYTES, Reader
from sn75dp._capture.read.vcd import VcdReader
from sn75dp._errors import UsageError

_VCD = re.compile(rb"^[ \t]*\$(date|version|comment|timescale|scope|var)\s", re.I | re.M)


@contextmanager
def open_capture(
    path: Path, period: Fraction | None = None, unit: Fraction | None = None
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
        with path.open("rb") as file:
            if file.peek(4)[:4] in (b"PK\3\4", b"PK\5\6"):
                yield SigrokReader(file, period)
                return
            rest = line_blocks(file)
            head = next(rest, b"")
            blocks = itertools.chain([head], rest)
            yield (VcdReader if _VCD.search(head[:65536]) else CsvReader)(blocks, period, unit)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None
