"""MyHDL to Verilog or VHDL text."""

import inspect
import re
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path

from sn75dp.rtl.hdl import Block, bit, word

_converter = threading.Lock()  # MyHDL keeps its state in globals


def convert(
    core: Callable[..., Block], widths: Mapping[str, int], options: Mapping[str, object], vhdl: bool
) -> dict[str, str]:
    """File names and their text. Each argument of `core` is an option, or else a port."""
    arguments = {
        name: options[name] if name in options else word(widths[name]) if name in widths else bit()
        for name in inspect.signature(core).parameters
    }
    with _converter, tempfile.TemporaryDirectory() as directory:
        settings = {} if vhdl else {"testbench": False, "timescale": "1ns/1ps"}
        core(**arguments).convert(
            hdl="VHDL" if vhdl else "Verilog",
            path=directory,
            name=core.__name__,
            no_myhdl_header=True,
            **settings,
        )
        return {path.name: _tidy(path.read_text()) for path in sorted(Path(directory).iterdir())}


def _tidy(text: str) -> str:
    """Sort sensitivity lists, which MyHDL writes in hash order, and drop runs of blank lines.

    Block names become comments: Icarus starts a thread each time that it enters a named block.
    """

    def in_order(match: re.Match[str]) -> str:
        return match[1] + ", ".join(sorted(match[2].split(", ")))

    text = re.sub(r"(always @\(|process \()([\w, ]+)", in_order, text)
    text = text.replace(") begin: ", ") begin // ")
    return re.sub(r"\n\s*\n", "\n\n", text).strip() + "\n"


def takes(core: Callable[..., Block], option: str) -> bool:
    return option in inspect.signature(core).parameters
