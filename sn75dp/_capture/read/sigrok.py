"""sigrok and PulseView sessions: a zip of `metadata` and raw samples, read as libsigrok reads it."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import IO

import numpy as np

from sn75dp._capture.read.recorder import Recorder
from sn75dp._capture.read.text import decode
from sn75dp._capture.read.traces import MAX_BYTES, MAX_LINE, Array, Bit, Channel, changes, scaled
from sn75dp._capture.read.units import sample_period
from sn75dp._errors import UsageError

_BLOCK = 1 << 20
_MAX_UNIT = 128  # bytes in a sample
_FIRST_ANALOG = 10**9  # added to an analog channel's number, to keep it apart from the probes
_VOLTS = np.dtype("<f4")
_ESCAPES = {"s": " ", "t": "\t", "n": "\n", "r": "\r"}


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError) as error:
        raise UsageError(f"the zip archive is damaged or cut short ({error})") from None


def _key_file(text: str) -> dict[str, dict[str, str]]:
    """GLib's key file. Python's configparser would take an indented key for more of the value above."""
    groups: dict[str, dict[str, str]] = {}
    group = None
    for line in map(str.strip, re.split("[\r\n]", text.removeprefix("\ufeff"))):
        key, equals, value = (part.strip() for part in line.partition("="))
        if line.startswith("[") and line.endswith("]"):
            group = groups.setdefault(line[1:-1], {})
        elif line.startswith(("#", ";")) or not line:
            continue
        elif equals and group is not None:
            group[key.lower()] = re.sub(r"\\(.)", lambda mark: _ESCAPES.get(mark[1], mark[1]), value)
        else:
            raise UsageError(f"its metadata is damaged at {line[:40]!r}")
    return groups


def _numbered(device: dict[str, str], prefix: str) -> dict[int, str]:
    matches = ((re.fullmatch(prefix + "([0-9]{1,8})", key), name) for key, name in device.items())
    return {int(match[1]): name for match, name in matches if match}


class SigrokReader:
    tick: Fraction | None = None
    is_dump = simulated = False

    def __init__(self, file: IO[bytes], period: Fraction | None) -> None:
        with _unzipping():
            self._zip = zipfile.ZipFile(file)
        # Python unpacks the other methods without a bound on memory, and sigrok never writes them.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in self._zip.filelist):
            raise UsageError("the zip archive is packed by another method than sigrok's deflate")
        if sum(member.file_size for member in self._zip.filelist) > MAX_BYTES:
            raise UsageError(f"its samples unpack to more than the limit of {MAX_BYTES >> 30} GiB")
        device = self._device()
        if not period and "samplerate" not in device:
            raise UsageError("it states no sample rate; give it with --samplerate")
        self._period = period or sample_period(device["samplerate"])
        self.period: Fraction | None = self._period
        self._stem = device.get("capturefile")
        self._unit = 1
        self.channels = self._probes(device) if self._stem else []
        analog = _numbered(device, "analog")
        self.channels += [Channel(name, _FIRST_ANALOG + n, analog=True) for n, name in analog.items()]

    def _text(self, name: str) -> str | None:
        member = next((m for m in self._zip.filelist if m.filename.lower() == name), None)
        if member is None:
            return None
        if member.file_size > MAX_LINE:
            raise UsageError(f"its {name} is larger than the limit of {MAX_LINE >> 20} MiB")
        with _unzipping(), self._zip.open(member) as stream:
            return decode(stream.read(MAX_LINE))

    def _device(self) -> dict[str, str]:
        if (metadata := self._text("metadata")) is None:
            raise UsageError("it is a zip archive but no sigrok session: it has no `metadata`")
        if (version := (self._text("version") or "2").strip()) not in ("1", "2"):
            raise UsageError(f"its format is version {version[:10]!r}; sigrok's are 1 and 2")
        devices = [d for d in _key_file(metadata).values() if "capturefile" in d or _numbered(d, "analog")]
        if len(devices) != 1:
            raise UsageError(f"it must hold the channels of one analyser, and has {len(devices)}")
        return devices[0]

    def _probes(self, device: dict[str, str]) -> list[Channel]:
        """An analyser may name more probes than it sampled. Those are channels of no width."""
        unit = device.get("unitsize", "")
        if not re.fullmatch("[0-9]{1,3}", unit) or not 1 <= int(unit) <= _MAX_UNIT:
            raise UsageError(f"its metadata has no unitsize from 1 to {_MAX_UNIT}")
        self._unit = int(unit)
        sampled = range(1, 8 * self._unit + 1)
        names = _numbered(device, "probe") or {number: str(number - 1) for number in sampled}
        return [Channel(name, n - 1, width=int(n in sampled)) for n, name in names.items()]

    def _members(self, stem: str, unit: int) -> list[zipfile.ZipInfo]:
        pattern = re.compile(re.escape(stem) + "(?:-([0-9]{1,9}))?", re.I)
        matches = ((pattern.fullmatch(member.filename), member) for member in self._zip.filelist)
        numbered = sorted(((int(m[1] or 1), member) for m, member in matches if m), key=lambda pair: pair[0])
        for expected, (number, _) in enumerate(numbered, 1):
            if number != expected:
                raise UsageError(f"part {expected} of its samples is missing or out of place")
        if not numbered:
            raise UsageError(f"it holds no samples in {stem!r}")
        if sum(member.file_size for _, member in numbered) % unit:
            raise UsageError("its last sample is cut short")
        return [member for _, member in numbered]

    def _samples(self, stem: str, unit: int) -> Iterator[tuple[int, Array]]:
        """The number of a block's first sample, and a row of bytes for each. One may straddle two members."""
        rest, done = b"", 0
        for member in self._members(stem, unit):
            with _unzipping(), self._zip.open(member) as stream:
                while block := stream.read(_BLOCK):
                    block = rest + block
                    count = len(block) // unit
                    rest = block[count * unit :]
                    if count:
                        yield done, np.frombuffer(block, np.uint8, count * unit).reshape(-1, unit)
                    done += count

    def read(self, recorder: Recorder) -> None:
        counts = [self._read_volts(bit, recorder) for bit in recorder.wanted if bit.signal >= _FIRST_ANALOG]
        if self._stem and (not counts or any(bit.signal < _FIRST_ANALOG for bit in recorder.wanted)):
            counts.append(self._read_logic(self._stem, recorder))
        if max(counts, default=0) > 1.01 * min(counts, default=0) + 1:
            raise UsageError("its channels differ in length, so they do not share its one sample rate")
        if any(counts):
            recorder.reach(0, int(scaled(np.array([max(counts) - 1]), self._period)[0]))

    def _read_volts(self, bit: Bit, recorder: Recorder) -> int:
        count = 0
        for done, samples in self._samples(f"analog-1-{bit.signal - _FIRST_ANALOG}", _VOLTS.itemsize):
            count = done + len(samples)
            recorder.add_volts(bit, scaled(np.arange(done, count), self._period), samples.view(_VOLTS)[:, 0])
        return count

    def _read_logic(self, stem: str, recorder: Recorder) -> int:
        count = 0
        for done, samples in self._samples(stem, self._unit):
            count = done + len(samples)
            for lane in {bit.signal // 8 for bit in recorder.wanted if bit.signal < _FIRST_ANALOG}:
                places = {bit: bit.signal % 8 for bit in recorder.wanted if bit.signal // 8 == lane}
                masked = samples[:, lane] & sum(1 << place for place in places.values())
                rows = changes(masked)
                moved = masked[rows]
                for bit, place in places.items():
                    levels = moved >> place & 1
                    edges = changes(levels)
                    recorder.add(bit, scaled(done + rows[edges], self._period), levels[edges])
        return count
