"""Time and memory of `sn75dp check` on long captures."""

import importlib.util
import itertools
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sn75dp.models._edid import BLOCK, HEADER, checksum
from sn75dp.models.rom import ADAPTOR_ID

_METADATA = """[device 1]
capturefile=logic-1
samplerate=8 MHz
probe1=SCL
probe2=SDA
probe3=CLK
unitsize=1
"""
_DECLARATIONS = """$timescale 1 ns $end
$scope module top $end
$var wire 1 ! scl $end
$var wire 1 " sda $end
$var wire 1 % clk $end
$var reg 4 & count [3:0] $end
$upscope $end
$enddefinitions $end
"""
_CHECK = """
from sn75dp._cli import main
main()
"""
_COSTS = """
import sys, time
from sn75dp._memory import peak_memory_kb
print(time.process_time(), peak_memory_kb(), file=sys.stderr)
"""
_LOAD = """
import sys, pywellen
print([len(var.signal) for var in pywellen.Waveform(sys.argv[1]).all_vars() if var.name in ("scl", "sda")])
"""
_QUARTER = 20  # samples in a quarter of a 100 kHz clock
_QUARTER_NS = 2500
_HALF_CLK_NS = 10
_CHUNK = 4 << 20  # as sigrok cuts its samples


def _read(address: int, data: bytes) -> list[int]:
    """A host reads from offset 0. Each entry is a quarter of a clock, with SCL in bit 0 and SDA in bit 1."""

    def octets(values: bytes, last_ack: int) -> list[int]:
        bits = [bit for value in values for bit in (*map(int, f"{value:08b}"), 0)]
        return [2 * bit + scl for bit in [*bits[:-1], last_ack] for scl in (0, 0, 1, 1)]

    start, stop = [2, 2, 3, 3, 1, 1], [0, 0, 1, 1, *[3] * 400]
    write = octets(bytes([2 * address, 0]), 0)
    return [*start[2:], *write, *start, *octets(bytes([2 * address + 1]) + data, 1), *stop]


def _traffic() -> list[int]:
    """A host probes the adaptor and reads the EDID. Each capture holds this over and over."""
    edid = HEADER + bytes(index * 37 % 256 for index in range(BLOCK - len(HEADER) - 1))
    return _read(0x40, ADAPTOR_ID) + _read(0x50, edid + bytes([checksum(edid)]))


def _write_sr(path: Path, samples: int) -> None:
    """Beside the bus is a clock that is not judged."""
    loop = np.array(_traffic(), np.uint8).repeat(_QUARTER)
    loop[::2] |= 4
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", _METADATA)
        for part, first in enumerate(range(0, samples, _CHUNK), 1):
            chunk = np.resize(np.roll(loop, -first), min(_CHUNK, samples - first))
            archive.writestr(f"logic-1-{part}", chunk.tobytes())


def _vcd_pieces(with_clock: bool) -> Iterator[str]:
    yield _DECLARATIONS
    before = 0
    for quarter, wires in enumerate(itertools.cycle(_traffic())):
        time, moved, before = quarter * _QUARTER_NS, wires ^ before, wires
        if moved:
            scl, sda = f"{wires & 1}!\n" if moved & 1 else "", f'{wires >> 1}"\n' if moved & 2 else ""
            yield f"#{time}\n{scl}{sda}"
        for half in range(1, _QUARTER_NS // _HALF_CLK_NS + 1) if with_clock else ():
            count = "" if half % 16 else f"b{half // 16:b} &\n"
            yield f"#{time + half * _HALF_CLK_NS - 1}\n{half % 2}%\n{count}"


def _write_vcd(path: Path, size: int, with_clock: bool) -> None:
    with path.open("w", encoding="ascii", newline="") as file:
        for piece in _vcd_pieces(with_clock):
            if (size := size - file.write(piece)) <= 0:
                return


def _timed(code: str, *arguments: str) -> tuple[dict[str, float], bytes]:
    """What a new process takes, start-up included, and its output."""
    began = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code + _COSTS, *arguments], capture_output=True, check=True)
    seconds = time.perf_counter() - began
    cpu, peak_kb = map(float, done.stderr.split()[-2:])
    return {"seconds": seconds, "cpu_s": cpu, "peak_mb": peak_kb * 1024 / 1e6}, done.stdout


def _check(path: Path) -> dict[str, float]:
    costs, output = _timed(_CHECK, "check", str(path), "--json")
    result = json.loads(output)
    if not result["passed"]:
        cause = result["error"] or result["findings"][:1]
        raise RuntimeError(f"the benchmark's capture did not pass: {cause}")
    return costs | {"transfers": len(result["transfers"])}


def measure(samples: int = 100_000_000) -> dict[str, float]:
    """Wall-clock `seconds` and `peak_mb` of the whole command on a .sr, and the `transfers` in it."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "capture.sr")
        _write_sr(path, samples)
        return _check(path)


def measure_vcd(size: int = 50_000_000, with_clock: bool = True, runs: int = 3) -> dict[str, float] | None:
    """Seconds of the whole command, and of a process that only loads the bus with pywellen.

    Both use threads, so each has its wall-clock and its CPU time: the least of `runs`, taken in turns.
    A simulator's waves are mostly clock. Without one, every change in the file is decoded and judged.
    """
    if not importlib.util.find_spec("pywellen"):
        return None
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "waves.vcd")
        _write_vcd(path, size, with_clock)
        turns = [{"check": _check(path), "pywellen": _timed(_LOAD, str(path))[0]} for _ in range(runs)]
    return {
        f"{name}_{unit}": min(turn[name][cost] for turn in turns)
        for name in ("check", "pywellen")
        for unit, cost in (("s", "seconds"), ("cpu_s", "cpu_s"))
    }
