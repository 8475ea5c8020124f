"""A typed front to MyHDL, which ships no types. The other files import MyHDL through this one."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, cast

import myhdl

__all__ = ["Block", "Signal", "always", "always_comb", "block", "concat", "enum", "instances"]
__all__ += ["bit", "named", "state_of", "word"]

Block = Any  # what a block returns: an instance, or a list of them

if TYPE_CHECKING:
    _Arguments = ParamSpec("_Arguments")

    class Signal(int):
        """Reads like an integer, and is written through `next`."""

        next: int
        posedge: object

        def __getitem__(self, bits: int | slice) -> int: ...

    def block(function: Callable[_Arguments, Block]) -> Callable[_Arguments, Block]: ...
    def always(edge: object) -> Callable[[Callable[[], None]], Block]: ...
    def always_comb(process: Callable[[], None]) -> Block: ...
    def concat(*parts: int) -> int: ...
    def enum(*states: str) -> Any: ...
    def instances() -> Block: ...

else:
    # These inspect their caller's frame, so they cannot be wrapped.
    from myhdl import SignalType as Signal
    from myhdl import always, always_comb, block, concat, enum, instances


def bit() -> Signal:
    return cast(Signal, myhdl.Signal(False))


def word(width: int) -> Signal:
    """An unsigned vector that wraps round."""
    return cast(Signal, myhdl.Signal(myhdl.modbv(0)[width:]))


def state_of(first: object) -> Signal:
    """A state register, of the `enum` that `first` belongs to."""
    return cast(Signal, myhdl.Signal(first))


def named(**blocks: Block) -> Block:
    """Name instances by keyword. The names prefix their signals in the flat HDL."""
    for name, instance in blocks.items():
        instance.name = name
    return list(blocks.values())
