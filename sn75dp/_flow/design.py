"""A design is everything to compile, held by content, so that it can be cached and sent to a worker."""

import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._flow.generate import core_files, core_verilog, pin_model_files
from sn75dp._flow.process import run_tool
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb._config import Binding
from sn75dp.tb._runner.harness import TOP, harness
from sn75dp.tb.bench import Bench
from sn75dp.tb.benches._core import bench_for
from sn75dp.tb.registry import Board

MAX_SOURCE_MB = 64
HARNESS_FILE = "sn75dp_harness.v"
_REFERENCE = re.compile(rb'((?:`include|\$readmem[bh]\s*\()\s*")([^"\n]+)"')


@dataclass(frozen=True)
class Source:
    name: str  # a plain file name
    text: bytes
    compiled: bool = True  # or else another file includes or reads it


@dataclass(frozen=True)
class Design:
    chip: str
    config: CoreConfig
    top: str
    bench: type[Bench]
    sources: tuple[Source, ...]
    parameters: tuple[tuple[str, str], ...] = ()
    binding: Binding = field(default_factory=Binding)


def own_design(chip: str, config: CoreConfig) -> Design:
    """Our core. We know its registers, so the clock stops as soon as they are still."""
    verilog = core_verilog(chip, config)
    registers = re.findall(r"^reg (?:\[(\d+):0\] )?(\w+);", verilog, re.MULTILINE)
    state = [(name, int(top_bit or 0) + 1) for top_bit, name in registers]
    return core_design(chip, config, _as_sources({f"{chip}.v": verilog}), state)


def core_design(
    chip: str, config: CoreConfig, sources: Iterable[Source], state: Sequence[tuple[str, int]] = ()
) -> Design:
    """Any core in its harness; a black box unless `state` lists its registers."""
    top = Source(HARNESS_FILE, harness(chip, config, state).encode())
    return Design(chip, config, TOP, bench_for(chip), (top, *sources))


def board_design(board: Board, config: CoreConfig) -> Design:
    files = {**pin_model_files(board.chip, config), **{path.name: path.read_text() for path in board.sources}}
    return Design(
        board.chip, config, board.top, board.bench, _as_sources(files), tuple(board.parameters.items())
    )


def vhdl_sources(chip: str, config: CoreConfig) -> tuple[Source, ...]:
    """Our VHDL, turned into Verilog by GHDL's synthesis."""
    if not shutil.which("ghdl"):
        raise UsageError("--vhdl needs GHDL, and `ghdl` is not on PATH")
    files = core_files(chip, config, vhdl=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in files.items():
            Path(scratch, name).write_text(text)
        command = ["ghdl", "--synth", "--std=08", "--out=verilog", *files, "-e", chip]
        status, log = run_tool(command, Path(scratch))
    if status != 0:
        raise UsageError(f"GHDL could not synthesise {chip}:\n{log.strip()}")
    return _as_sources({f"{chip}.v": log[log.index("module ") :]})


def read_sources(paths: Iterable[Path]) -> tuple[Source, ...]:
    """A user's files, with those that they include or load, side by side under plain names."""
    names: dict[Path, str] = {}
    sources = []

    def add(path: Path, compiled: bool) -> str:
        if (real := path.resolve()) in names:
            return names[real]
        name = re.sub(r"^\W|[^\w.-]", "_", path.name, flags=re.ASCII)
        while name in (*names.values(), HARNESS_FILE):
            name = f"_{name}"
        names[real] = name

        def follow(match: re.Match[bytes]) -> bytes:
            named = match[2].decode(errors="replace")
            found = next((file for file in (path.parent / named, Path(named)) if file.is_file()), None)
            return match[1] + add(found, compiled=False).encode() + b'"' if found else match[0]

        sources.append(Source(name, _REFERENCE.sub(follow, _read(path)), compiled))
        return name

    for path in paths:
        add(path, compiled=True)
    return tuple(sources)


def chips_in(sources: Sequence[Source]) -> list[str]:
    """The chips whose module `sources` define."""
    text = re.sub(rb"(?s)//[^\n]*|/\*.*?\*/", b" ", b"\n".join(source.text for source in sources))
    return [chip for chip in CHIPS if re.search(rb"\bmodule\s+\\?%b\b" % chip.encode(), text)]


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            text = file.read(MAX_SOURCE_MB * 2**20 + 1)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    if len(text) > MAX_SOURCE_MB * 2**20:
        raise UsageError(f"{path} is past the limit of {MAX_SOURCE_MB} MB for a source file")
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):  # editors save these; simulators do not read them
        text = text.decode("utf-16", errors="replace").encode()
    return text.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _as_sources(files: Mapping[str, str]) -> tuple[Source, ...]:
    return tuple(Source(name, text.encode(), not name.endswith(".vh")) for name, text in files.items())
