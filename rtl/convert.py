"""MyHDL to Verilog or VHDL text."""

import inspect
import re
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path

from sn75dp.rtl.hdl import Block, bit, word

_SYNCHRONISER = r"\w+_sync_(?:meta|stable)"
# Vivado reads the first and Quartus the second. Each then keeps the pair whole, and close together.
_ATTRIBUTES = {
    "ASYNC_REG": "TRUE",
    "altera_attribute": "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS",
}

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
        files = {path.name: _tidy(path.read_text()) for path in sorted(Path(directory).iterdir())}
    mark = _mark_vhdl_synchronisers if vhdl else _mark_verilog_synchronisers
    return {name: mark(text) for name, text in files.items()}


def _tidy(text: str) -> str:
    """Sort sensitivity lists, which MyHDL writes in hash order, and drop runs of blank lines.

    Block names become comments: Icarus starts a thread each time that it enters a named block.
    """

    def in_order(match: re.Match[str]) -> str:
        return match[1] + ", ".join(sorted(match[2].split(", ")))

    text = re.sub(r"(always @\(|process \()([\w, ]+)", in_order, text)
    text = text.replace(") begin: ", ") begin // ")
    return re.sub(r"\n\s*\n", "\n\n", text).strip() + "\n"


def _mark_verilog_synchronisers(text: str) -> str:
    attributes = ", ".join(f'{name} = "{value}"' for name, value in _ATTRIBUTES.items())
    return re.sub(rf"(?m)^reg {_SYNCHRONISER};", rf"(* {attributes} *)\n\g<0>", text)


def _mark_vhdl_synchronisers(text: str) -> str:
    signals = re.findall(rf"(?m)^signal ({_SYNCHRONISER}):", text)
    if not signals:
        return text
    lines = []
    for name, value in _ATTRIBUTES.items():
        lines.append(f"attribute {name}: string;")
        lines += [f'attribute {name} of {signal}: signal is "{value}";' for signal in signals]
    declarations, begin, statements = text.partition("\nbegin\n")
    return "\n".join([declarations, *lines, begin + statements])


def registers(verilog: str) -> dict[str, int]:
    """Every `reg` of a core that `convert` wrote, with its width. The core's whole state is among them."""
    declared = re.findall(r"(?m)^reg (?:\[(\d+):0\] )?(\w+);", verilog)
    return {name: int(top_bit or 0) + 1 for top_bit, name in declared}


def takes(core: Callable[..., Block], option: str) -> bool:
    return option in inspect.signature(core).parameters
