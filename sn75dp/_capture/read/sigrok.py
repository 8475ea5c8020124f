"""sigrok and PulseView sessions: a zip of `metadata` and raw samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import BinaryIO

import numpy as np

from sn75dp._capture.read.text import decode
from sn75dp._capture.read.traces import MAX_BYTES, MAX_LINE, Channel, Recorder, changes, scaled
from sn75dp._capture.read.units import sample_period
from sn75dp._errors import UsageError

_BLOCK = 1 << 20
_MAX_UNIT = 128  # bytes in a sample


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError) as error:
        raise UsageError(f"the zip archive is damaged or cut short ({error})") from None


class SigrokReader:
    tick: Fraction | None = None

    def __init__(self, file: BinaryIO, period: Fraction | None) -> None:
        with _unzipping():
            self._zip = zipfile.ZipFile(file)
        # Python unpacks the other methods without a bound on memory, and sigrok never writes them.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in self._zip.filelist):
            raise UsageError("the zip archive is packed by another method than sigrok's deflate")
        device = self._device()
        if not period and "samplerate" not in device:
            raise UsageError("it states no sample rate; give it with --samplerate")
        self._period = period or sample_period(device["samplerate"])
        self.period: Fraction | None = self._period
        unit = device.get("unitsize", "")
        self._unit = int(unit) if re.fullmatch("[0-9]{1,3}", unit) else 0
        if not 1 <= self._unit <= _MAX_UNIT:
            raise UsageError(f"its metadata has no unitsize from 1 to {_MAX_UNIT}")
        probes = ((re.fullmatch("probe([0-9]{1,9})", key), name) for key, name in device.items())
        self.channels = [Channel(name, int(probe[1]) - 1) for probe, name in probes if probe]
        if not all(0 <= channel.signal < 8 * self._unit for channel in self.channels):
            raise UsageError(f"its metadata names a probe outside a sample of {self._unit} bytes")
        self._members = self._sample_members(device["capturefile"])

    def _device(self) -> dict[str, str]:
        member = next((m for m in self._zip.filelist if m.filename.lower() == "metadata"), None)
        if member is None:
            raise UsageError("it is a zip archive but no sigrok session: it has no `metadata`")
        if member.file_size > MAX_LINE:
            raise UsageError(f"its metadata is larger than the limit of {MAX_LINE >> 20} MiB")
        parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
        try:
            with _unzipping(), self._zip.open(member) as stream:
                parser.read_string(decode(stream.read(MAX_LINE)).removeprefix("\ufeff"))
        except configparser.Error:
            raise UsageError("its metadata is damaged") from None
        devices = [dict(section) for section in parser.values() if "capturefile" in section]
        if len(devices) != 1:
            raise UsageError(f"it must hold the logic channels of one analyser, and has {len(devices)}")
        return devices[0]

    def _sample_members(self, stem: str) -> list[zipfile.ZipInfo]:
        pattern = re.compile(re.escape(stem) + "(?:-([0-9]{1,9}))?", re.I)
        matches = ((pattern.fullmatch(member.filename), member) for member in self._zip.filelist)
        numbered = sorted(((int(m[1] or 1), member) for m, member in matches if m), key=lambda pair: pair[0])
        for expected, (number, _) in enumerate(numbered, 1):
            if number != expected:
                raise UsageError(f"part {expected} of its samples is missing or out of place")
        size = sum(member.file_size for _, member in numbered)
        if size > MAX_BYTES:
            raise UsageError(f"its samples unpack to more than the limit of {MAX_BYTES >> 30} GiB")
        if size % self._unit:
            raise UsageError("its last sample is cut short")
        return [member for _, member in numbered]

    def _blocks(self) -> Iterator[bytes]:
        """Whole samples, though one may straddle two members."""
        rest = b""
        for member in self._members:
            with _unzipping(), self._zip.open(member) as stream:
                while block := stream.read(_BLOCK):
                    block = rest + block
                    cut = len(block) - len(block) % self._unit
                    rest = block[cut:]
                    if cut:
                        yield block[:cut]

    def read(self, recorder: Recorder) -> None:
        done = 0
        for block in self._blocks():
            samples = np.frombuffer(block, np.uint8).reshape(-1, self._unit)
            recorder.reach(*scaled(np.array([done, done + len(samples) - 1]), self._period).tolist())
            for lane in {signal // 8 for signal in recorder.wanted}:
                bits = {signal: signal % 8 for signal in recorder.wanted if signal // 8 == lane}
                masked = samples[:, lane] & sum(1 << bit for bit in bits.values())
                rows = changes(masked)
                moved = masked[rows]
                for signal, bit in bits.items():
                    levels = moved >> bit & 1
                    edges = changes(levels)
                    recorder.add(signal, scaled(done + rows[edges], self._period), levels[edges])
            done += len(samples)
