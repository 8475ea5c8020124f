"""A design is everything to compile, held by content, so that it can be cached and sent to a worker."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from sn75dp._flow.generate import core_verilog, pin_model_files
from sn75dp.models._chips import CoreConfig
from sn75dp.tb._config import Binding
from sn75dp.tb._runner.harness import TOP, harness
from sn75dp.tb.bench import Bench
from sn75dp.tb.benches._core import bench_for
from sn75dp.tb.registry import Board

HARNESS_FILE = "sn75dp_harness.v"
WRAPPER_FILE = "sn75dp_wrapper.v"  # round a user's core, to give it our ports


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
    return core_design(chip, config, as_sources({f"{chip}.v": verilog}), state)


def core_design(
    chip: str,
    config: CoreConfig,
    sources: Iterable[Source],
    state: Sequence[tuple[str, int]] = (),
    module: str | None = None,
) -> Design:
    """Any core in its harness; a black box unless `state` lists its registers."""
    top = Source(HARNESS_FILE, harness(chip, config, state, module).encode())
    return Design(chip, config, TOP, bench_for(chip), (top, *sources))


def board_design(board: Board, config: CoreConfig) -> Design:
    files = {**pin_model_files(board.chip, config), **{path.name: path.read_text() for path in board.sources}}
    return Design(
        board.chip, config, board.top, board.bench, as_sources(files), tuple(board.parameters.items())
    )


def as_sources(files: Mapping[str, str]) -> tuple[Source, ...]:
    return tuple(Source(name, text.encode(), not name.endswith(".vh")) for name, text in files.items())
