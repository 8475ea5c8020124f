"""The rules that hold whatever state a core is in: reset, known levels and outputs that exclude others."""

from collections.abc import Collection, Set
from typing import NamedTuple

from sn75dp.models._waveform import NEVER, Violation, Waveform
from sn75dp.models.limits import T_RESET, Window, format_time


class Forbidden(NamedTuple):
    """`port` is never 1 while `other` is at `level`, not even for an instant."""

    rule: str
    port: str
    other: str
    level: int
    reason: str


def driven_by(port: str, enable: str) -> Forbidden:
    return Forbidden("CORE-3", port, enable, 0, "an undriven output is 0")


class CoreRules:
    def __init__(
        self,
        waveform: Waveform,
        time: int,
        outputs: Collection[str],
        forbidden: Collection[Forbidden],
        power_up: Window | None,
    ) -> None:
        """`power_up` is how long the outputs may take to mean anything, if the trace begins at power-up."""
        self._waveform = waveform
        self._outputs = [port for port in outputs if port in waveform.levels]
        self._forbidden = [each for each in forbidden if {each.port, each.other} <= waveform.levels.keys()]
        self._always_watched = {"rst_n"}.union(*((each.port, each.other) for each in self._forbidden))
        self._power_up = power_up or T_RESET
        self._powered_up = time + power_up.high + waveform.slack if power_up else -NEVER
        self._reset_began: int | None = None
        self._clash: Violation | None = None  # in a capture, it may yet end within the slack
        self.ports: Set[str] = self._always_watched
        self.deadline = NEVER
        self.step(time, ["rst_n"] if "rst_n" in waveform.levels else [])

    def step(self, time: int, moved: list[str]) -> None:
        if "rst_n" in moved:
            self._reset_began = None if self._waveform.levels["rst_n"] else time
            self.ports = self._always_watched.union(() if self._reset_began is None else self._outputs)
        if time >= self._powered_up and self._waveform.unknown:
            raise self._unknown_output(time)
        if time > self._reset_deadline():
            seen = f"{self._high_output()} rose at {format_time(time)}, in reset"
            raise Violation("CORE-2", time, f"{seen}; every output is 0 there")
        if time >= self._powered_up:
            self._check_forbidden(time, moved)
        self.deadline = min(
            self._powered_up if self._waveform.unknown else NEVER,
            self._reset_deadline(),
            self._clash.time + self._waveform.slack if self._clash else NEVER,
        )

    def time_out(self) -> None:
        if self._waveform.unknown:
            raise self._unknown_output(self.deadline)
        port = self._high_output()
        if port and self._reset_began is not None and self.deadline == self._reset_deadline():
            seen = self._waveform.overdue(port, self.deadline, "into the reset that began", self._reset_began)
            raise Violation("CORE-2", self.deadline, f"{seen}; {T_RESET}")
        assert self._clash
        raise self._clash

    def _high_output(self) -> str | None:
        return next((port for port in self._outputs if self._waveform.levels[port]), None)

    def _reset_deadline(self) -> int:
        """CORE-2: from 200 ns into reset, every output is 0."""
        if self._reset_began is None or not self._high_output():
            return NEVER
        return self._reset_began + T_RESET.high + self._waveform.slack

    def _unknown_output(self, time: int) -> Violation:
        rule = "CORE-4" if self._reset_began is None else "CORE-2"
        seen = f"{min(self._waveform.unknown)} is X or Z at {format_time(time)}"
        allowed = f"an output is 0 or 1 from {format_time(self._power_up.high)} after power-up"
        return Violation(rule, time, f"{seen}; {allowed}")

    def _check_forbidden(self, time: int, moved: list[str]) -> None:
        """CORE-3, and SEL-3's two enables."""
        levels, clash = self._waveform.levels, None
        for rule, port, other, level, reason in self._forbidden:
            if levels[port] and levels[other] == level:
                seen = f"{port} is 1 while {other} is {level} at {format_time(time)}"
                clash = self._clash or Violation(rule, time, f"{seen}; {reason}")
            elif other in moved:
                self._waveform.exercised.add(rule)
        self._clash = clash
        if clash and not self._waveform.slack:
            raise clash
