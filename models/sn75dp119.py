"""The SN75DP119, a two-lane redriver."""

from collections.abc import Mapping, Set
from itertools import product
from typing import ClassVar

from sn75dp.models._waveform import NEVER, Checker, Violation, Waveform
from sn75dp.models.judge import Model
from sn75dp.models.limits import T_SETTLE, format_time

_LOW, _MID, _HIGH = range(3)
_INPUTS = {"en": 2, "vod_ctl": 2, "pre_ctl": 2, "eq_ctl": 2}
_OUTPUTS = {"lane_en": 2, "swing_100mv": 4, "pre_half_db": 5, "eq_db": 3}
_STRAP = (_LOW, _MID, _MID, _HIGH)  # by the two comparators' code
_RULE = {"lane_en": "RED-1", "swing_100mv": "RED-3", "pre_half_db": "RED-3", "eq_db": "RED-2"}
# RED-3: swing in 100 mV and pre-emphasis in half dB; a row for each vod_ctl, a column for each pre_ctl.
_DRIVE = (
    ((3, 5), (3, 12), (3, 17)),
    ((4, 0), (4, 7), (4, 11)),
    ((6, 0), (6, 5), (8, 0)),
)


def _outputs(en: int, vod_ctl: int, pre_ctl: int, eq_ctl: int) -> tuple[int, ...]:
    if en == _LOW:
        return 0, 0, 0, 0
    return 0b01 if en == _MID else 0b11, *_DRIVE[vod_ctl][pre_ctl], 3 * eq_ctl


class Sn75dp119(Model):
    INPUTS = _INPUTS
    OUTPUTS = _OUTPUTS
    RULES = ("CORE-4", "RED-1", "RED-2", "RED-3")
    PHASES = ("off", "one_lane", "two_lanes")
    _NEEDS: ClassVar = {
        "RED-1": [("en",), tuple(_OUTPUTS)],
        "RED-2": [("eq_ctl",), ("eq_db",)],
        "RED-3": [("vod_ctl", "pre_ctl"), ("swing_100mv", "pre_half_db")],
    }

    def _start(self, time: int) -> list[Checker]:
        self._straps = _Straps(self._waveform, time)
        return [self._straps]

    def _phase(self) -> str:
        return self.PHASES[self._straps.candidates[0]["en"]]


class _Straps:
    """RED-1 to RED-3. A candidate is a level for each strap; there are several if one is not observed."""

    def __init__(self, waveform: Waveform, time: int) -> None:
        self._waveform, levels = waveform, waveform.levels
        self.ports: Set[str] = levels.keys()
        choices = [[_STRAP[levels[pin]]] if pin in levels else (_HIGH, _MID, _LOW) for pin in _INPUTS]
        self.candidates = [dict(zip(_INPUTS, straps, strict=True)) for straps in product(*choices)]
        self._codes = {pin: levels[pin] for pin in _INPUTS if pin in levels}
        # Until when the outputs may still show each level that a strap has left.
        self._lingers = {pin: [-NEVER] * 3 for pin in _INPUTS}
        self._straps_moved = self._started = time
        self._alone = False  # the straps' last change came when all had settled
        self.step(time, [])

    def step(self, time: int, moved: list[str]) -> None:
        waveform = self._waveform
        settle = T_SETTLE.high + waveform.slack
        for port in moved:
            if port in _OUTPUTS:
                continue
            old, self._codes[port] = self._codes[port], waveform.levels[port]
            # When both comparators switch, one may be first.
            for code in range(4) if old ^ self._codes[port] == 0b11 else (old,):
                self._lingers[port][_STRAP[code]] = time + settle
            for straps in self.candidates:
                straps[port] = _STRAP[self._codes[port]]
            if time != self._straps_moved:
                self._alone, self._straps_moved = time > self._straps_moved + settle, time
        self._check(time)
        right = dict(zip(_OUTPUTS, _outputs(**self.candidates[0]), strict=True))
        if self._alone and any(waveform.levels[port] == right.get(port) for port in moved):
            waveform.measure(T_SETTLE, min(time - self._straps_moved, T_SETTLE.high))

    def time_out(self) -> None:
        self._check(self.deadline + 1)

    def _deadline(self, straps: Mapping[str, int], index: int, right: int) -> int:
        """An output is free while some mix of the straps' recent levels gives it another value."""
        recent = [
            [(level, NEVER if level == straps[pin] else until) for level, until in enumerate(lingers)]
            for pin, lingers in self._lingers.items()
        ]
        deadline = self._started + T_SETTLE.high + self._waveform.slack
        for mix in product(*([held for held in levels if held[1] > deadline] for levels in recent)):
            if _outputs(*(level for level, _ in mix))[index] != right:
                deadline = max(deadline, min(until for _, until in mix))
        return deadline

    def _check(self, time: int) -> None:
        """Drops the candidates for which an output has been wrong for too long."""
        waveform, fitting, faults = self._waveform, [], []
        for straps in self.candidates:
            wrong = []
            for index, (port, right) in enumerate(zip(_OUTPUTS, _outputs(**straps), strict=True)):
                if waveform.levels.get(port, right) != right:
                    settled = self._deadline(straps, index, right)
                    wrong.append(
                        (max(settled, waveform.moved_at[port] + waveform.slack), settled, port, right)
                    )
            deadline, settled, port, right = min(wrong, default=(NEVER, NEVER, "", 0))
            if (deadline if waveform.slack else settled) < time:  # in a capture, an output may lead its cause
                faults.append(self._fault(straps, port, right, deadline, settled))
            else:
                fitting.append((deadline, straps))
        if not fitting:
            raise max(faults, key=lambda fault: fault.time)
        self.candidates = [straps for _, straps in fitting]
        self.deadline = min(deadline for deadline, _ in fitting)
        for deadline, straps in fitting:
            if deadline == NEVER:
                waveform.exercised.update(
                    self._rule(straps, port) for port in _OUTPUTS if port in waveform.levels
                )

    @staticmethod
    def _rule(straps: Mapping[str, int], port: str) -> str:
        return "RED-1" if straps["en"] == _LOW else _RULE[port]

    def _fault(self, straps: Mapping[str, int], port: str, right: int, time: int, settled: int) -> Violation:
        names = ", ".join(f"{pin} {('low', 'mid', 'high')[level]}" for pin, level in straps.items())
        seen = f"{port} is {self._waveform.levels[port]} at {format_time(time)}, with {names}"
        if self._waveform.moved_at[port] > max(
            settled, self._straps_moved + T_SETTLE.high + self._waveform.slack
        ):
            return Violation("CORE-4", time, f"{seen}; no rule moves it from {right}")
        return Violation(self._rule(straps, port), time, f"{seen}; it settles at {right} within 1 µs")
