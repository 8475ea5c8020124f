"""Finding a design's signals by name, and reading their levels."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sn75dp.models import Model
from sn75dp.tb._config import Binding

PortMap = Mapping[str, Any]  # our port: a name, "!name", a handle, a level that it is tied to, or None

_STRONG = str.maketrans("LH", "01")  # VHDL's weak levels
_CLOCKS = ("clk", "timebase")  # a core's ports, but not the golden model's


def level_of(bits: str) -> int | None:
    """None if any bit is X, Z or U."""
    bits = bits.translate(_STRONG)
    return None if bits.strip("01") else int(bits, 2)


def find_name(instance: Any, name: str) -> str | None:
    """`name` as `instance` spells it: in that letter case if it can, or else in any."""
    if hasattr(instance, name):
        return name
    return next((theirs for theirs in dir(instance) if theirs.lower() == name.lower()), None)


@dataclass(frozen=True)
class Signal:
    """The design's signal for one of our ports."""

    handle: Any
    inverted: bool = False

    def read(self) -> int | None:
        level = level_of(str(self.handle.value))
        return level if level is None else self._flipped(level)

    def write(self, level: int) -> None:
        self.handle.value = self._flipped(level)

    def _flipped(self, level: int) -> int:
        return level ^ (1 << len(self.handle)) - 1 if self.inverted else level


def bind(instance: Any, model: type[Model], ports: PortMap) -> tuple[dict[str, Signal], Binding]:
    """The signal of each port of `model`, and the ports that have none. A port is never left out unasked."""
    widths = {**model.INPUTS, **model.OUTPUTS}
    if strangers := sorted(ports.keys() - {*widths, *_CLOCKS}):
        raise ValueError(f"the chip has no port {', '.join(strangers)}; its ports are {', '.join(widths)}")
    signals, tied, absent, missing = {}, {}, set(), []
    for port, width in widths.items():
        theirs = ports.get(port, port)
        if theirs is None:
            absent.add(port)
        elif isinstance(theirs, int):
            if port not in model.INPUTS or not 0 <= theirs < 1 << width:
                raise ValueError(f"{port} cannot be tied to {theirs}")
            tied[port] = theirs
        elif not isinstance(theirs, str):
            signals[port] = Signal(theirs)
        elif name := find_name(instance, theirs.removeprefix("!")):
            signals[port] = Signal(getattr(instance, name), inverted=theirs.startswith("!"))
        else:
            missing.append(theirs.removeprefix("!"))
        if port in signals and (bits := len(signals[port].handle)) != width:
            raise ValueError(f"{port} has a width of {width}, but {signals[port].handle._path} has {bits}")
    if missing:
        raise ValueError(
            f"{instance._path} has no signal {', '.join(missing)}. "
            'Say ports={"OURS": "THEIRS"}, or give a tied input its level, or a missing port None.'
        )
    return signals, Binding(frozenset(absent), tuple(tied.items()))
