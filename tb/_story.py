"""A core's port events, told in the log as transactions: plugs, hand-overs and transfers."""

import logging
from collections import deque
from collections.abc import Mapping

from sn75dp.models import Model
from sn75dp.models.limits import format_time
from sn75dp.tb._ports import PortEvent
from sn75dp.tb._transfers import Transfer, TransferDecoder

_LINES_KEPT = 8
_SINKS = {"dp_hpd_sink": "the DisplayPort sink", "tmds_hpd_sink": "the TMDS sink", "hpd_in": "the sink"}
_PHASES = {
    "reset": "in reset",
    "low_power": "in low power",
    "dp": "DisplayPort is selected",
    "tmds": "TMDS is selected",
    "dp_low": "DisplayPort is selected, with HPD low",
    "tmds_low": "TMDS is selected, with HPD low",
    "handover_from_dp": "a hand-over from DisplayPort begins",
    "handover_from_tmds": "a hand-over from TMDS begins",
    "low": "active, with HPD low",
}
_SOURCE_DDC = frozenset(("src_scl_i", "src_scl_oe", "src_sda_i", "src_sda_oe"))


class Story:
    def __init__(self, model: Model, levels: Mapping[str, int | None], log: logging.Logger) -> None:
        self._model, self._levels, self._log = model, levels, log
        self._controls = frozenset(port for port in model.INPUTS if not port.startswith(("src_", "snk_")))
        self._lines: deque[str] = deque(maxlen=_LINES_KEPT)
        self._transfers = TransferDecoder()
        self._phase = ""

    def before_verdict(self, event: PortEvent) -> None:
        time, changes, _ = event
        if not _SOURCE_DDC.isdisjoint(changes):
            self._tell_transfers(self._transfers.feed(time, self._wire("scl"), self._wire("sda")))
        if not self._controls.isdisjoint(changes):
            self.catch_up(time)
            moves = (_move(port, level) for port, level in changes.items() if port in self._controls)
            self._tell(time, ", ".join(moves))

    def after_verdict(self, time: int) -> None:
        if (phase := self._model.phase) != self._phase:
            self._phase = phase
            self._tell(time, _PHASES.get(phase, phase.replace("_", " ")))

    def catch_up(self, time: int) -> None:
        """A STOP is certain only some time after its edge."""
        self._tell_transfers(self._transfers.flush(time))

    def last(self) -> list[str]:
        """The last few transactions, and the transfer that is under way."""
        lines = list(self._lines)
        if transfer := self._transfers.under_way:
            lines.append(_line(transfer.time, f"{transfer}, under way"))
        return lines

    def _wire(self, line: str) -> int:
        return int(self._levels.get(f"src_{line}_i") != 0 and not self._levels.get(f"src_{line}_oe"))

    def _tell_transfers(self, transfers: list[Transfer]) -> None:
        for transfer in transfers:
            self._tell(transfer.time, str(transfer))

    def _tell(self, time: int, text: str) -> None:
        self._lines.append(_line(time, text))
        self._log.info("%s", self._lines[-1])


def _line(time: int, text: str) -> str:
    return f"{format_time(time):>12}  {text}"


def _move(port: str, level: int | None) -> str:
    if level is None:
        return f"{port} = X"
    if port in _SINKS:
        return f"{_SINKS[port]} is {'plugged' if level else 'unplugged'}"
    return f"{port} = {level:b}"
