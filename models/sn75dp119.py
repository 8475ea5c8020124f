"""The SN75DP119, a two-lane redriver."""

from collections.abc import Mapping
from itertools import product
from typing import ClassVar

from sn75dp.models.judge import NEVER, Model, Violation
from sn75dp.models.limits import T_SETTLE, format_time

_LOW, _MID, _HIGH = range(3)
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
    INPUTS: ClassVar[dict[str, int]] = {"en": 2, "vod_ctl": 2, "pre_ctl": 2, "eq_ctl": 2}
    OUTPUTS: ClassVar[dict[str, int]] = {"lane_en": 2, "swing_100mv": 4, "pre_half_db": 5, "eq_db": 3}
    RULES = ("CORE-4", "RED-1", "RED-2", "RED-3")
    PHASES = ("off", "one_lane", "two_lanes")
    _NEEDS: ClassVar = {
        "RED-1": [("en",), tuple(OUTPUTS)],
        "RED-2": [("eq_ctl",), ("eq_db",)],
        "RED-3": [("vod_ctl", "pre_ctl"), ("swing_100mv", "pre_half_db")],
    }
    _POWER_UP = T_SETTLE

    @property
    def phase(self) -> str:
        return self.PHASES[self._fits[0]["en"] if self._trace.levels else _LOW]

    def _start(self, time: int) -> None:
        levels = self._trace.levels
        choices = [[_STRAP[levels[pin]]] if pin in levels else (_HIGH, _MID, _LOW) for pin in self.INPUTS]
        self._fits = [dict(zip(self.INPUTS, straps, strict=True)) for straps in product(*choices)]
        self._codes = {pin: levels[pin] for pin in self.INPUTS if pin in levels}
        # Until when the outputs may still show each level that a strap has left.
        self._lingers = {pin: [-NEVER] * 3 for pin in self.INPUTS}
        self._moved_at = dict.fromkeys(self.OUTPUTS, -NEVER)
        self._straps_moved = self._started = time
        self._alone = False  # the straps' last change came when all had settled

    def _judge(self, time: int, moved: list[str]) -> None:
        trace = self._trace
        settle = T_SETTLE.high + trace.slack
        for port in moved:
            if port in self.OUTPUTS:
                self._moved_at[port] = time
                continue
            old, self._codes[port] = self._codes[port], trace.levels[port]
            # When both comparators switch, one may be first.
            for code in range(4) if old ^ self._codes[port] == 0b11 else (old,):
                self._lingers[port][_STRAP[code]] = time + settle
            for straps in self._fits:
                straps[port] = _STRAP[self._codes[port]]
            if time != self._straps_moved:
                self._alone, self._straps_moved = time > self._straps_moved + settle, time
        self._check(time, settled=not trace.slack)
        right = dict(zip(self.OUTPUTS, _outputs(**self._fits[0]), strict=True))
        if self._alone and any(trace.levels[port] == right.get(port) for port in moved):
            trace.measure(T_SETTLE, min(time - self._straps_moved, T_SETTLE.high))

    def _expire(self, time: int) -> None:
        self._check(time, settled=False)

    def _deadline(self, straps: Mapping[str, int], index: int, right: int) -> int:
        """An output is free while some mix of the straps' recent levels gives it another value."""
        recent = [
            [(level, NEVER if level == straps[pin] else until) for level, until in enumerate(lingers)]
            for pin, lingers in self._lingers.items()
        ]
        deadline = self._started + T_SETTLE.high + self._trace.slack
        for mix in product(*([held for held in levels if held[1] > deadline] for levels in recent)):
            if _outputs(*(level for level, _ in mix))[index] != right:
                deadline = max(deadline, min(until for _, until in mix))
        return deadline

    def _check(self, time: int, settled: bool) -> None:
        """Drops the fits with an output wrong for too long. `settled`: the instant `time` is complete."""
        trace, fits, faults, matched = self._trace, [], [], False
        for straps in self._fits:
            wrong = []
            for index, (port, right) in enumerate(zip(self.OUTPUTS, _outputs(**straps), strict=True)):
                if trace.levels.get(port, right) != right:
                    grace = self._deadline(straps, index, right)
                    wrong.append((max(grace, self._moved_at[port] + trace.slack), grace, port, right))
            matched |= not wrong
            deadline, grace, port, right = min(wrong, default=(NEVER, NEVER, "", 0))
            if deadline < time or (settled and grace < time):
                faults.append(self._fault(straps, port, right, deadline, grace))
            else:
                fits.append(straps)
                trace.expect(deadline)
        if not fits:
            raise max(faults, key=lambda fault: fault.time)
        self._fits = fits
        if matched:
            shown = [port for port in self.OUTPUTS if port in trace.levels]
            trace.exercised.update(self._rule(fits[0], port) for port in shown)

    @staticmethod
    def _rule(straps: Mapping[str, int], port: str) -> str:
        return "RED-1" if straps["en"] == _LOW else _RULE[port]

    def _fault(self, straps: Mapping[str, int], port: str, right: int, time: int, grace: int) -> Violation:
        names = ", ".join(f"{pin} {('low', 'mid', 'high')[level]}" for pin, level in straps.items())
        seen = f"{port} is {self._trace.levels[port]} at {format_time(time)}, with {names}"
        if self._moved_at[port] > max(grace, self._straps_moved + T_SETTLE.high + self._trace.slack):
            return Violation("CORE-4", time, f"{seen}; no rule moves it from {right}")
        return Violation(self._rule(straps, port), time, f"{seen}; it settles at {right} within 1 µs")
