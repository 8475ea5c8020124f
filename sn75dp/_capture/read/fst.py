"""GTKWave's FST waves, read by pywellen.

On a damaged file pywellen may panic, abort or spin. So it runs in a process of its own, `fst_to_vcd`,
which passes on the wanted signals as a VCD.
"""

import importlib.util
import subprocess
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path

from sn75dp._capture.read.recorder import Recorder
from sn75dp._capture.read.text import line_blocks
from sn75dp._capture.read.vcd import VcdReader
from sn75dp._errors import UsageError

_HEADER_BLOCK = b"\0" + (329).to_bytes(8)  # its type and length


def is_fst(head: bytes) -> bool:
    is_packed = head.startswith(b"\xfe\0") and head[17:19] == b"\x1f\x8b"
    return is_packed or head.startswith(_HEADER_BLOCK)


def _converted(path: Path, *arguments: str) -> Iterator[bytes]:
    command = [sys.executable, "-P", "-m", "sn75dp._capture.read.fst_to_vcd", str(path), *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        try:
            yield from line_blocks(child.stdout)
            if child.wait():
                raise UsageError("its FST data is damaged or cut short, or needs too much memory to unpack")
        finally:
            child.kill()


class FstReader(VcdReader):
    def __init__(self, path: Path, unit: Fraction | None, progress: Callable[[float], None]) -> None:
        if not importlib.util.find_spec("pywellen"):
            raise UsageError(
                "reading FST takes pywellen, which is not installed and has no build for Windows; "
                "GTKWave's fst2vcd turns the file into a VCD"
            )
        super().__init__(_converted(path, "header"), unit)
        self._path, self._progress = path, progress
        self._end = int(b"".join(self._body).strip(b" #\n")) * self._header.tick

    def read(self, recorder: Recorder) -> None:
        def blocks() -> Iterator[bytes]:
            names = {self._identifiers[bit.signal].decode() for bit in recorder.wanted}
            for block in _converted(self._path, "body", *names):
                yield block
                self._progress(recorder.end / max(float(self._end), 1))

        self._body = blocks()
        super().read(recorder)
