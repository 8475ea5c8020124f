"""From the levels of SCL and SDA to whole I²C transfers."""

from typing import NamedTuple

from sn75dp.models.i2c import Decoder, Event, Kind

_BITS = 9  # a byte and its acknowledge
_BYTES_SHOWN = 20


class Transfer(NamedTuple):
    """From a START to the next START or STOP. A byte that was cut short is left out."""

    address: int
    read: bool
    acked: bool  # the address was acknowledged
    data: bytes
    time: int  # of the START, in picoseconds

    def __str__(self) -> str:
        what = f"I²C {self.address:#04x} {'read' if self.read else 'write'}"
        if not self.acked:
            return f"{what}, not acknowledged"
        return f"{what} {show_bytes(self.data)}"


def show_bytes(data: bytes) -> str:
    if len(data) > _BYTES_SHOWN:
        return f"[{data[:_BYTES_SHOWN].hex(' ')} … {len(data)} bytes]"
    return f"[{data.hex(' ')}]"


class TransferDecoder:
    """Each call returns the transfers that it has shown to be over."""

    def __init__(self) -> None:
        self._decoder = Decoder()
        self._started: int | None = None
        self._bits: list[int] = []

    def feed(self, time: int, scl: int, sda: int) -> list[Transfer]:
        return self._take(self._decoder.feed(time, scl, sda))

    def flush(self, time: int) -> list[Transfer]:
        """Nothing changed before `time`."""
        return self._take(self._decoder.flush(time))

    @property
    def under_way(self) -> Transfer | None:
        return self._transfer(self._bits)

    def _take(self, events: list[Event]) -> list[Transfer]:
        finished = []
        for time, kind, level in events:
            if kind is Kind.RISE and self._started is not None:
                self._bits.append(level)
            elif kind is Kind.START or kind is Kind.STOP:
                if transfer := self._transfer(self._bits[:-1]):  # the last clock was the condition's own
                    finished.append(transfer)
                self._started, self._bits = (time if kind is Kind.START else None), []
        return finished

    def _transfer(self, bits: list[int]) -> Transfer | None:
        if self._started is None or len(bits) < _BITS:
            return None
        text = "".join(map(str, bits))
        first, *data = (int(text[at : at + 8], 2) for at in range(0, len(bits) - 8, _BITS))
        return Transfer(first >> 1, bool(first & 1), not bits[8], bytes(data), self._started)
