"""Synthetic captures, in every form that `sn75dp check` reads."""

import argparse
import contextlib
import io
import json
import random
import zipfile
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from sn75dp._check import command
from sn75dp._errors import UsageError
from sn75dp.models.limits import NS, US, S

ID = b"DP-HDMI ADAPTOR\x04"
DATA = Path(__file__).parents[2] / "shared" / "data"
SPEEDS = {
    "10 kHz": {"low": 50 * US, "high": 50 * US},
    "100 kHz": {},
    "400 kHz": {"low": 1300 * NS, "high": 1200 * NS, "hold": 100 * NS},
}
needs_real_captures = pytest.mark.skipif(not DATA.is_dir(), reason="the real captures are not installed")


def with_checksum(block):
    block = block.ljust(127, b"\0")
    return block + bytes([-sum(block) % 256])


def edid(name=b"Test panel\n", extensions=0):
    head = bytes.fromhex("00FFFFFFFFFFFF00 10AC").ljust(72, b"\1")
    return with_checksum((head + b"\0\0\0\xfc\0" + name.ljust(13)).ljust(126, b"\0") + bytes([extensions]))


def monitor(blocks=1, seed=0):
    """The blocks of an EDID, with random bytes wherever a monitor has its own."""
    draw = random.Random(seed).randbytes
    base = edid(b"Panel %d\n" % seed, blocks - 1)
    base = base[:10] + draw(8) + b"\1\3" + draw(52) + base[72:127]
    openings = [b"\2\3\x20\xf0\x45", *[b"\x70\x12\x79\0\0"] * blocks][: blocks - 1]
    return [with_checksum(block) for block in (base, *(opening + draw(122) for opening in openings))]


class Board:
    """Pins over time, with an I²C host and its targets on `scl` and `sda`."""

    def __init__(self, low=5 * US, high=5 * US, hold=US, target_delay=None, **pins):
        self.low, self.high, self.hold = low, high, hold
        self.target_delay = min(hold, 500 * NS) if target_delay is None else target_delay
        self.edges = {name: [(0, level)] for name, level in (pins or {"scl": 1, "sda": 1}).items()}
        self.now = 20 * US
        self.busy = False

    def set(self, after=0, **pins):
        self.now += after
        for name, level in pins.items():
            self.edges[name].append((self.now, level))
        return self

    def clock(self, bit, delay=None):
        """SCL falls, SDA takes `bit` after `delay`, and SCL stays high for its time."""
        delay = self.hold if delay is None else delay
        self.edges["sda"].append((self.now + delay, bit))
        return self.set(scl=0).set(self.low, scl=1).set(self.high)

    def start(self):
        if self.busy:
            self.clock(1)
        self.busy = True
        return self.set(sda=0).set(self.high)

    def stop(self):
        self.busy = False
        return self.clock(0).set(sda=1).set(2 * self.low)

    def byte(self, value, ack, from_target=False):
        for bit in f"{value:08b}":
            self.clock(int(bit), self.target_delay if from_target else None)
        return self.clock(int(not ack), None if from_target else self.target_delay)

    def write(self, address, data=b"", ack=True, data_ack=True):
        self.start().byte(2 * address, ack)
        for value in data:
            self.byte(value, data_ack)
        return self

    def read(self, address, data=b"", ack=True):
        self.start().byte(2 * address + 1, ack)
        for count, value in enumerate(data, 1):
            self.byte(value, count < len(data), from_target=True)
        return self

    def fetch(self, address, offset, data):
        return self.write(address, [offset]).read(address, data).stop()

    def read_edid(self, blocks, piece=128):
        for number, block in enumerate(blocks):
            for at in range(0, 128, piece):
                if number > 1:
                    self.write(0x30, [number // 2])
                self.fetch(0x50, number % 2 * 128 + at, block[at : at + piece])
        return self

    def rename(self, **names):
        self.edges = {names.get(name, name): edges for name, edges in self.edges.items()}
        return self

    def samples(self, rate, since=0):
        times = np.arange(since * rate // S, self.now * rate // S + 1) * (S / rate)
        columns = []
        for edges in self.edges.values():
            at, levels = np.array(sorted(edges, key=lambda edge: edge[0])).T
            columns.append(levels[np.searchsorted(at, times, "right") - 1])
        return np.array(columns, np.uint8).T

    def rows(self):
        """A row for each change, and one for the end."""
        levels, rows = {}, {}
        moves = [(time, name, level) for name, edges in self.edges.items() for time, level in edges]
        for time, name, level in sorted(moves, key=lambda move: move[0]):
            levels[name] = level
            rows[time] = [levels.get(name) for name in self.edges]
        return [*rows.items(), (max(self.now, *rows) + US, [levels[name] for name in self.edges])]


def probe(**timing):
    return Board(**timing).fetch(0x40, 0, ID)


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def sr_members(board, rate=2_000_000, unit=1, first_probe=0, chunk=None, since=0, equals="="):
    words = board.samples(rate, since).astype("<u8") @ (1 << np.arange(len(board.edges))).astype("<u8")
    data = (words << np.uint64(first_probe)).view(np.uint8).reshape(-1, 8)[:, :unit].tobytes()
    keys = {"capturefile": "logic-1", "samplerate": f"{rate / 1e6:g} MHz", "unitsize": unit}
    keys |= {f"probe{number}": name for number, name in enumerate(board.edges, first_probe + 1)}
    metadata = "[global]\n\n[device 1]\n" + "".join(f"{key}{equals}{value}\n" for key, value in keys.items())
    starts = range(0, len(data), chunk or len(data))
    parts = {f"logic-1-{n}" if chunk else "logic-1": data[at:][:chunk] for n, at in enumerate(starts, 1)}
    return {"version": "2", "metadata": metadata, **dict(sorted(parts.items()))}


def sr(board, **options):
    return zipped(sr_members(board, **options))


def vcd(board, identifiers="!\"#$%&'()*+,-./:", scope="top"):
    names = list(zip(identifiers, board.edges, strict=False))
    lines = ["$timescale 1 ns $end", f"$scope module {scope} $end"]
    lines += [f"$var wire 1 {code} {name} $end" for code, name in names]
    lines += ["$upscope $end", "$enddefinitions $end"]
    for time, levels in board.rows():
        lines.append(f"#{time // NS} " + " ".join(f"{v}{n[0]}" for v, n in zip(levels, names, strict=True)))
    return "\n".join(lines) + "\n"


def timed_csv(board, heading="Time [s]", mark=",", time=lambda ps: f"{Decimal(ps) / S:.9f}"):
    rows = [[heading, *board.edges], *([time(at), *map(str, levels)] for at, levels in board.rows())]
    return "".join(mark.join(row) + "\n" for row in rows)


def sigrok_csv(board, rate=2_000_000):
    count = len(board.edges)
    head = f"; CSV generated by libsigrok 0.5.2\n; Channels ({count}/8): {', '.join(board.edges)}\n"
    head += f"; Samplerate: {rate / 1e6:g} MHz\n{','.join(['logic'] * count)}\n"
    return head + "".join(",".join(map(str, row)) + "\n" for row in board.samples(rate).tolist())


def iso_stamp(ps):
    seconds, rest = divmod(ps + 999_000 * US, S)  # midnight passes a millisecond in
    return f"{datetime(2024, 12, 31, 23, 59, 59) + timedelta(seconds=seconds):%FT%T}.{rest // NS:09}+01:00"


def run(path, *options):
    """The command's exit status, its output and its error message."""
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    with contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            status, error = command.run(parser.parse_args([str(path), *map(str, options)])), ""
        except UsageError as refusal:
            status, error = 2, str(refusal)
    return status, output.getvalue(), error


def judge(path, *options):
    status, output, error = run(path, "--json", *options)
    result = SimpleNamespace(**json.loads(output), status=status, message=error)
    result.failures = [finding["rule"] for finding in result.findings if finding["severity"] == "failure"]
    result.warnings = [finding["message"] for finding in result.findings if finding["severity"] == "warning"]
    result.causes = "\n".join(f["message"] for f in result.findings if f["severity"] == "failure")
    result.story = "\n".join(event["text"] for event in result.events)
    result.said = "\n".join([*result.notes, result.story])
    result.traffic = [(t["address"], t["read"], t["acked"], t["data"]) for t in result.transfers]
    return result


def save(directory, content, name="my capture.dat"):
    content = vcd(content) if isinstance(content, Board) else content
    path = directory / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
