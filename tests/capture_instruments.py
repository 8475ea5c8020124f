"""A `Board` as oscilloscopes and FPGA analysers export it."""

import numpy as np
from capture_support import zipped

from sn75dp.models.limits import NS, S


def volts(board, rate=2_500_000, low=0.15, high=5.0, rise=0, noise=0.01, ringing=0):
    """A column for each pin. `rise` is an RC's time from 30 % to 70 %; the rest are parts of the swing."""
    levels = board.samples(rate).astype(float)
    index = np.arange(len(levels))[:, None]
    moved = np.maximum.accumulate(np.where(np.diff(levels, axis=0, prepend=levels[:1]), index, -(10**9)))
    age = (index - moved + 0.5) * S / rate
    if rise:
        levels *= 1 - np.exp(-age * np.log(7 / 3) / rise)
    levels += ringing * (2 * levels - 1) * np.exp(-age / (500 * NS)) * np.cos(age / (50 * NS))
    return low + (high - low) * (levels + np.random.default_rng(1).normal(0, noise, levels.shape))


def _table(head, samples, rate, time, value, end=""):
    rows = (
        ",".join([*filter(None, [time(n, n / rate - 1e-4)]), *map(value.format, row)]) + end
        for n, row in enumerate(samples.tolist())
    )
    return "\n".join([*head, *rows, ""])


def _row(first, cell, samples):
    return ",".join([first, *(cell.format(n + 1) for n in range(samples.shape[1]))])


def tektronix(samples, rate):
    head = ["Model,MSO54", "Firmware Version,2.1", "", _row("Waveform Type", "ANALOG", samples)]
    head += ["Horizontal Units,s", f"Sample Interval,{1 / rate:g}", f"Record Length,{len(samples)}"]
    head += [_row("Probe Attenuation", "10", samples), _row("Vertical Units", "V", samples)]
    head += [_row("", "", samples), _row("Label", "", samples), _row("TIME", "CH{}", samples)]
    return _table(head, samples, rate, lambda _, t: f"{t:.6e}", "{:.3g}")


def keysight(samples, rate):
    head = [_row("x-axis", "{}", samples), _row("second", "Volt", samples)]
    table = _table(head, samples, rate, lambda _, t: f"{t:+.6E}", "{:+.3E}")
    return table + _row(f"{len(samples) / rate - 1e-4:+.6E}", "", samples) + "\n"


def rigol(samples, rate, indexed=True):
    head = [_row("X", "CH{}", samples) + ",Start,Increment,"]
    head += [_row("Sequence", "Volt", samples) + f",-1.000000e-04,{1 / rate:e}"]
    return _table(head, samples, rate, lambda n, _: str(n) if indexed else "", "{:.2e}", ",")


def siglent(samples, rate):
    head = [f"Record Length,Analog:{len(samples)}", f"Sample Interval,CH1:{1 / rate:E}"]
    head += ["Vertical Units,CH1:V", "Horizontal Units,us", "Horizontal Scale,200.0"]
    head += [_row("Source", "CH{}", samples), _row("Second", "Value", samples)]
    return _table(head, samples, rate, lambda _, t: f" {t:.11f}", " {:.5f}")


def saleae(samples, rate, triggered=False):
    head = [_row("Trigger [s],Time [s]" if triggered else "Time [s]", "Ch{}", samples)]
    return _table(head, samples, rate, lambda n, t: f"{t:.9f}" + triggered * f",{n / rate:.9f}", "{:.3f}")


def analog_sr(samples, rate):
    count = samples.shape[1]
    metadata = f"[device 1]\nsamplerate={rate}\ntotal analog={count}\n"
    members = {"version": "2", "metadata": metadata + "".join(f"analog{n + 1}=A{n}\n" for n in range(count))}
    for n, column in enumerate(samples.T.astype("<f4"), 1):
        members |= {
            f"analog-1-{n}-{m}": part.tobytes() for m, part in enumerate(np.array_split(column, 11), 1)
        }
    return zipped(members)


SCOPES = {
    "tektronix": tektronix,
    "keysight": keysight,
    "rigol": rigol,
    "rigol with no index": lambda *given: rigol(*given, indexed=False),
    "siglent": siglent,
    "saleae": saleae,
    "saleae with a trigger column": lambda *given: saleae(*given, triggered=True),
    "analog sr": analog_sr,
}


def _in_radix(row, radix):
    """A row of levels as one bus, with the first pin in its highest bit."""
    value = int("".join(map(str, row)), 2)
    signed = value - (row[0] << len(row))
    texts = {"HEX": f"{value:0{(len(row) + 3) // 4}x}", "BIN": f"{value:0{len(row)}b}", "OCT": f"{value:o}"}
    return texts.get(radix[:3].upper(), str(signed if radix.upper().startswith("SIGNED") else value))


def vivado_csv(board, rate, radix=None, window=10**9):
    """With a radix, the pins are one bus, `i2c`."""
    names = [f"top/i2c[{len(board.edges) - 1}:0]"] if radix else [f"top/u0/{name}" for name in board.edges]
    lines = [",".join(["Sample in Buffer,Sample in Window,TRIGGER", *names])]
    lines += [",".join(["Radix - UNSIGNED,UNSIGNED,UNSIGNED", *[radix or "HEX"] * len(names)])]
    for n, row in enumerate(board.samples(rate).tolist()):
        cells = [_in_radix(row, radix)] if radix else row
        lines.append(",".join(map(str, [n, n % window, int(n == 9), *cells])))
    return "\n".join([*lines, ""])


def vivado_vcd(board, rate, as_bus=False):
    lines, before = ["$date 2025 $end", "$timescale\n\t1ps\n$end", "$scope module dut $end"], None
    count = len(board.edges)
    singles = [f"$var reg 1 {chr(34 + n)} u0/{name} $end" for n, name in enumerate(board.edges)]
    lines += [f'$var reg {count} " u0/i2c [{count - 1}:0] $end'] if as_bus else singles
    lines += ["$upscope $end", "$enddefinitions $end"]
    for n, row in enumerate(board.samples(rate).tolist()):
        if row != before:
            singles = [f"{level}{chr(34 + at)}" for at, level in enumerate(row)]
            lines += [f"#{n}", *([f'b{_in_radix(row, "BIN")} "'] if as_bus else singles)]
        before = row
    return "\n".join([*lines, f"#{n}", ""])


def signaltap(board, rate, radix=None):
    count = len(board.edges)
    names = [f"top:u0|i2c[{count - 1}..0]"] if radix else [f"top:u0|{name}" for name in board.edges]
    members = ", ".join(f"top:u0|i2c[{n}]" for n in reversed(range(count)))
    lines = ["Groups:", f"{names[0]} =, {members}, {radix}" if radix else "", "", "Data:"]
    lines += [", ".join(["time unit: ns", *names]) + ",", "-65, " + "X, " * len(names)]
    for n, row in enumerate(board.samples(rate).tolist(), -64):
        lines.append(", ".join(map(str, [n, *([_in_radix(row, radix)] if radix else row)])) + ",")
    return "\n".join([*lines, ""])
