"""Time and memory of `sn75dp check` on a long capture."""

import json
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np

from sn75dp.models.rom import ADAPTOR_ID

_METADATA = """[device 1]
capturefile=logic-1
samplerate=8 MHz
probe1=SCL
probe2=SDA
probe3=CLK
unitsize=1
"""
_COMMAND = """
import sys
from sn75dp._cli import main
from sn75dp._memory import peak_memory_kb
main()
print(peak_memory_kb(), file=sys.stderr)
"""
_QUARTER = 20  # samples in a quarter of a 100 kHz clock
_CHUNK = 4 << 20  # as sigrok cuts its samples


def _read(address: int, data: bytes) -> list[int]:
    """A host reads from offset 0. Each entry is a quarter of a clock, with SCL in bit 0 and SDA in bit 1."""

    def octets(values: bytes, last_ack: int) -> list[int]:
        bits = [bit for value in values for bit in (*map(int, f"{value:08b}"), 0)]
        return [2 * bit + scl for bit in [*bits[:-1], last_ack] for scl in (0, 0, 1, 1)]

    start, stop = [2, 2, 3, 3, 1, 1], [0, 0, 1, 1, *[3] * 400]
    write = octets(bytes([2 * address, 0]), 0)
    return [*start[2:], *write, *start, *octets(bytes([2 * address + 1]) + data, 1), *stop]


def _write_capture(path: Path, samples: int) -> None:
    """A host reads the EDID and probes the adaptor, over and over, beside a clock that is not judged."""
    edid = bytes.fromhex("00FFFFFFFFFFFF00") + bytes(index * 37 % 256 for index in range(119))
    edid += bytes([-sum(edid) % 256])
    loop = np.array(_read(0x50, edid) + _read(0x40, ADAPTOR_ID), np.uint8).repeat(_QUARTER)
    loop[::2] |= 4
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", _METADATA)
        for part, first in enumerate(range(0, samples, _CHUNK), 1):
            chunk = np.resize(np.roll(loop, -first), min(_CHUNK, samples - first))
            archive.writestr(f"logic-1-{part}", chunk.tobytes())


def measure(samples: int = 100_000_000) -> dict[str, float]:
    """Wall-clock `seconds` and `peak_mb` of the whole command, and the `transfers` that it decoded."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "capture.sr")
        _write_capture(path, samples)
        began = time.perf_counter()
        command = [sys.executable, "-c", _COMMAND, "check", str(path), "--json"]
        done = subprocess.run(command, capture_output=True, check=True)
        seconds = time.perf_counter() - began
    result = json.loads(done.stdout)
    if not result["passed"]:
        raise RuntimeError(
            f"the benchmark's capture did not pass: {result['error'] or result['findings'][:1]}"
        )
    peak = int(done.stderr.split()[-1]) * 1024
    return {"seconds": seconds, "peak_mb": peak / 1e6, "transfers": len(result["transfers"])}
