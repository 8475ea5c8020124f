"""What the parts of the plain-pads model hand each other: levels, and each side's bits and conditions."""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from sn75dp.models._ddc import DDC_OUTPUTS
from sn75dp.models._waveform import NEVER
from sn75dp.models.limits import CONTROL_PULSE, T_SETTLE


class Instant(NamedTuple):
    """The ports from `time` on. The first four are wires: low if the input is, or if the core pulls."""

    time: int
    src_scl: int
    src_sda: int
    snk_scl: int
    snk_sda: int
    src_scl_oe: int
    src_sda_oe: int
    snk_scl_oe: int
    snk_sda_oe: int
    pulls: tuple[str, ...]  # the names of those that are 1
    sink_tied_high: bool  # ROM-10: the input does not show the core's pull
    rom_on: bool

    @classmethod
    def of(cls, time: int, levels: Mapping[str, int], rom_on: bool) -> "Instant":
        src_scl_oe, src_sda_oe = levels["src_scl_oe"], levels["src_sda_oe"]
        snk_scl_oe, snk_sda_oe = levels["snk_scl_oe"], levels["snk_sda_oe"]
        return cls(
            time,
            0 if src_scl_oe else levels["src_scl_i"],
            0 if src_sda_oe else levels["src_sda_i"],
            0 if snk_scl_oe else levels["snk_scl_i"],
            0 if snk_sda_oe else levels["snk_sda_i"],
            src_scl_oe,
            src_sda_oe,
            snk_scl_oe,
            snk_sda_oe,
            tuple(filter(levels.get, DDC_OUTPUTS)),
            bool(snk_scl_oe and levels["snk_scl_i"]),
            rom_on,
        )


class Enable:
    """The repeater's or the ROM's. A core may act on it up to `skew` before or after the ports show it.

    It is set as the trace comes in, which is `skew` ahead of the times that it is asked about.
    """

    def __init__(self, on: bool, slack: int) -> None:
        self.on, self.skew = on, T_SETTLE.high + slack
        self.turned_on = self.turned_off = -NEVER
        self._least_pulse = CONTROL_PULSE + slack

    def set(self, time: int, on: bool) -> None:
        if on and not self.on:
            self.turned_on = time
        elif self.on and not on:
            self.turned_off = time
        self.on = on

    def maybe_on(self, time: int) -> bool:
        return self.on or self.turned_off >= time

    def surely_on(self, time: int) -> bool:
        return self.on and time >= self.turned_on + self.skew

    def off_too_briefly(self, time: int) -> bool:
        """CORE-5: having gone off at `time`, it is back on so soon that a core may miss it."""
        return self.on and self.turned_on - time < self._least_pulse


class Turn(Enum):
    """Who has SDA in a bit."""

    HOST = "the host's"
    TARGET = "a target's"
    NOBODY = "nobody's"  # no target is listening, so a core may take the bit for either


class HostBit(NamedTuple):
    """A clock on the source's side, as it was when SCL rose."""

    time: int
    turn: Turn
    level: int
    pulled: bool  # by the core
    rom_may_pull: bool
    stray_pull_rule: str  # the rule to blame if neither the sink nor the ROM explains the pull


class HostCondition(NamedTuple):
    time: int
    start: bool
    clock: HostBit | None  # the clock whose high it came in, and which is therefore no bit
    needless: bool  # a STOP with no transfer to end


class IdleClocks(NamedTuple):
    """Any number of clocks between a STOP and the next START."""

    time: int


class SinkBit(NamedTuple):
    """A clock on the sink's side with no START or STOP in it."""

    fell: int  # the beginning of its low
    time: int  # the beginning of its high
    level: int
    pulled: bool  # by the core
    stretched: bool
    held_until: int = 0  # when the sink was last seen to hold SDA
    attempt: bool = False  # the core moved its SDA pull under the high SCL, as for a START or STOP


class SinkCondition(NamedTuple):
    time: int
    start: bool


HostSymbol = HostBit | HostCondition | IdleClocks
SinkSymbol = SinkBit | SinkCondition


def condition_name(start: bool) -> str:
    return "START" if start else "STOP"
