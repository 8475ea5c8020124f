"""Walks a core through its states on a free clock, and looks for a signal that keeps moving.

With its inputs still, a core whose signals are the same after one more cycle will never change again.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cocotb.handle import ArrayObject, HierarchyArrayObject, HierarchyObject, RealObject, StringObject

from sn75dp.models.limits import RESET_PULSE
from sn75dp.models.rom import ADDRESS
from sn75dp.tb._runner.heartbeat import beat
from sn75dp.tb.bench import Bench
from sn75dp.tb.simtime import GRID, now, wait

ANSWER_FILE = "moving.txt"  # the signal's name, or nothing
TIMEBASE_CYCLES = 32  # in one period of timebase, which is quick here so that every wait holds an edge
_LONGEST_ARRAY = 256  # words; a longer one is a memory, and no counter
_PATIENCE = 100  # times CORE-6's budget; ports that move for longer keep a stopped clock going anyway

# A pin that the chip lacks is passed over. `-` is a level of 0.
_HOT_PLUG = """
    dp_hpd_sink hpd_in cad_sink cad_in -dp_hpd_sink -hpd_in tmds_hpd_sink dp_hpd_sink hpd_in priority_tmds
    -dp_hpd_sink -tmds_hpd_sink -priority_tmds tmds_hpd_sink -lp_n priority_tmds lp_n -tmds_hpd_sink
    dp_hpd_sink -priority_tmds -dp_hpd_sink -lp_n tmds_hpd_sink lp_n
"""
_SINK_PULLS = "-monitor_scl monitor_scl -monitor_sda monitor_sda"


def _moves() -> Iterator[tuple[str, int]]:
    """Every state of port selection, then a byte written to the ROM and one read from it."""
    words = [*_HOT_PLUG.split(), *_SINK_PULLS.split()]
    for first_byte in (ADDRESS << 1, ADDRESS << 1 | 1):
        words.append("-host_sda")
        for bit in f"{first_byte:08b}1{0xFF:08b}10":
            words += ["-host_scl", "host_sda" if bit == "1" else "-host_sda", "host_scl"]
        words.append("host_sda")
    return ((word.lstrip("-"), int(word[0] != "-")) for word in words)


def _signals(handle: Any) -> Iterator[Any]:
    if isinstance(handle, HierarchyObject | HierarchyArrayObject):
        for child in handle:
            yield from _signals(child)
    elif isinstance(handle, ArrayObject):
        for word in handle if len(handle) <= _LONGEST_ARRAY else ():
            yield from _signals(word)
    elif not isinstance(handle, RealObject | StringObject) and not getattr(handle, "is_const", True):
        yield handle


def _bits(signal: Any) -> str:
    """cocotb's `value` cannot show the X of an integer or an enum."""
    return str(signal._handle.get_signal_val_binstr()).upper()


def _clear_unknowns(signals: list[Any]) -> None:
    """A prescaler needs no reset, and would count from X to X."""
    for signal in signals:
        if "X" in _bits(signal):
            signal.value = 0


async def _until_rest_is_due(bench: Bench) -> bool:
    """Until the cycles that CORE-6 allows have passed, after the ports and after timebase alike."""
    clocking, config = bench.clocking, bench.config
    half_period, budget = clocking.timebase_period // 2, config.cycles_after_port * clocking.clk_period
    began = changed = now()
    ports = None
    while now() - changed <= budget and now() - began < _PATIENCE * budget:
        to_edge = (clocking.timebase_phase - now()) % half_period
        await wait(to_edge + (config.cycles_after_timebase + 1) * clocking.clk_period)
        if ports != (latest := str(bench.dut.sampled_ports.value)):
            ports, changed = latest, now()
    return now() - changed > budget


async def find_moving_signal(bench: Bench) -> None:
    dut, levels = bench.dut, dict[str, int]()
    signals = list(_signals(dut.core))
    for pin in ("lp_n", "i2c_en"):
        if hasattr(dut, pin):
            dut[pin].value = 1
    await wait(RESET_PULSE)
    _clear_unknowns(signals)
    await wait(GRID)
    for pin, level in [("rst_n", 1), *_moves()]:
        if not hasattr(dut, pin) or levels.get(pin) == level:
            continue
        levels[pin] = dut[pin].value = level
        beat()
        if await _until_rest_is_due(bench):
            before = [_bits(signal) for signal in signals]
            await wait(bench.clocking.clk_period)
            if moving := [s._path for s, bits in zip(signals, before, strict=True) if _bits(s) != bits]:
                Path(ANSWER_FILE).write_text(min(moving, key=len).rpartition(".core.")[2])
                return
    Path(ANSWER_FILE).touch()
