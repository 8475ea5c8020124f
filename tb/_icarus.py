"""A way round a crash of cocotb 2.1 on Icarus. It is the kit's only use of cocotb's private names."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import cocotb
import cocotb.handle

_FIRES_AT = {"value_change": None, "rising_edge": "1", "falling_edge": "0"}


@contextmanager
def edges_told_once() -> Iterator[None]:
    """For a force or a release. Tasks that wait for an edge hear of it from us, and not from the simulator.

    Icarus reports the release of a net with one driver twice, and cocotb frees its callback after the first.
    Any signal may be that net under another name.
    """
    awaited: list[tuple[Any, str, str | None]] = []
    if cocotb.SIM_NAME.lower().startswith("icarus"):
        for handle in cocotb.handle._handle2obj.values():
            for name, level in _FIRES_AT.items():
                if (trigger := vars(handle).get(name)) and trigger._callbacks:
                    trigger._unprime()
                    awaited.append((trigger, str(trigger.signal.value), level))
    yield
    for trigger, before, level in awaited:
        after = str(trigger.signal.value)
        if after != before and level in (None, after):
            trigger._do_callbacks()
        else:
            trigger._prime()
