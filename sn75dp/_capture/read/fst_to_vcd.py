"""A program that writes part of an FST file as VCD. It runs only where pywellen does, so not on Windows.

fst_to_vcd FILE header           the declarations, and the last time stamp
fst_to_vcd FILE body NUMBER...   the changes of these variables
"""

import contextlib
import faulthandler
import gzip
import heapq
import itertools
import struct
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

_MEMORY = 2 << 30
_PATIENCE = 20  # seconds without output, and as many more for each megabyte of the file
_BATCH = 100_000  # lines
_BLACKOUT, _PACKED = 2, 254  # types of block


def _varint(data: Iterator[int]) -> int:
    value = shift = 0
    while (byte := next(data)) & 0x80:
        value, shift = value | (byte & 0x7F) << shift, shift + 7
    return value | byte << shift


def _marks(file: IO[bytes] | gzip.GzipFile) -> list[tuple[int, str]]:
    """What pywellen does not tell: the first time, then each `$dumpoff` and `$dumpon`, and the last time."""
    _, length, start, end = struct.unpack(">BQQQ", file.read(25))
    file.seek(1 + length)
    marks = []
    while head := file.read(9):
        kind, length = struct.unpack(">BQ", head)
        if length < 8:
            raise ValueError("the file was never finished")
        if kind != _BLACKOUT:
            file.seek(length - 8, 1)
            continue
        data, time = iter(file.read(length - 8)), 0
        for _ in range(_varint(data)):
            keyword = "$dumpon $end" if next(data) else "$dumpoff $end"
            time += _varint(data)
            marks.append((time, keyword))
    return [(start, ""), *marks, (end, "")]


def _declarations(parent: Any, variables: list[Any]) -> Iterator[str]:
    """A variable's identifier is its place in `variables`."""
    for variable in parent.vars():
        kind = "real" if variable.is_real else "string" if variable.is_string else "wire"
        yield f"$var {kind} {variable.bitwidth or 1} {len(variables)} {variable.name} $end"
        variables.append(variable)
    for scope in parent.scopes():
        yield f"$scope module {scope.name} $end"
        yield from _declarations(scope, variables)
        yield "$upscope $end"


def _changes(variable: Any, identifier: str) -> Iterator[tuple[int, str]]:
    letter = "r" if variable.is_real else "b"
    for time, value in variable.signal:
        yield time, f"{letter}{f'{value:b}' if isinstance(value, int) else value} {identifier}"


def _lines(path: Path, part: str, wanted: Sequence[str]) -> Iterator[str]:
    import pywellen

    with path.open("rb") as file:
        is_packed = file.read(17)[0] == _PACKED
        if not is_packed:
            file.seek(0)
        marks = _marks(gzip.GzipFile(fileobj=file) if is_packed else file)
    waves = pywellen.Waveform(str(path), multi_threaded=False)
    variables: list[Any] = []
    declarations = list(_declarations(waves, variables))
    if part == "header":
        yield f"$version {waves.version} $end $timescale {waves.timescale.factor} {waves.timescale.unit} $end"
        yield from declarations
        yield f"$enddefinitions $end #{marks[-1][0]}"
    else:
        signals = (_changes(variables[int(identifier)], identifier) for identifier in wanted)
        yield from (f"#{time} {text}" for time, text in heapq.merge(marks, *signals, key=lambda c: c[0]))


def main(name: str, part: str, *wanted: str) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # macOS may refuse
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    path = Path(name)
    lines = _lines(path, part, wanted)
    while True:
        faulthandler.dump_traceback_later(_PATIENCE * (1 + path.stat().st_size / 1e6), exit=True)
        if not (batch := list(itertools.islice(lines, _BATCH))):
            return
        sys.stdout.buffer.write("\n".join([*batch, ""]).encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
