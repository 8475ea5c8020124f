"""A pin's recorded waveform, and what can be read off one. Times are picoseconds."""

from bisect import bisect_right
from typing import NamedTuple

from sn75dp.models.i2c import Decoder, Kind
from sn75dp.models.limits import format_time


class Edge(NamedTuple):
    time: int
    level: str  # 0, 1, X or Z


class Wave(NamedTuple):
    """A pin's level when the recording began, and every change since, even one that took no time."""

    name: str
    first: str
    edges: list[Edge]

    def at(self, time: int) -> str:
        """The level once everything at `time` has happened."""
        index = bisect_right(self.edges, time, key=lambda edge: edge.time)
        return self.edges[index - 1].level if index else self.first

    @property
    def levels(self) -> str:
        return self.first + "".join(edge.level for edge in self.edges)


def edge_delays(cause: Wave, effect: Wave) -> list[tuple[str, int]]:
    """The level and delay of each edge of `effect`, which must repeat `cause` edge for edge."""
    assert effect.levels == cause.levels, (
        f"{effect.name} went {effect.levels[:40]} while {cause.name} went {cause.levels[:40]}"
    )
    return [
        (late.level, late.time - early.time) for early, late in zip(cause.edges, effect.edges, strict=True)
    ]


def check_silent(*waves: Wave) -> None:
    for wave in waves:
        assert wave.levels == "Z", f"{wave.name} should float, but went {wave.levels[:40]}"


def conditions(scl: Wave, sda: Wave) -> str:
    """An S for each START and a P for each STOP, as a listener with no filter and no hold time sees them."""
    for edge in scl.edges + sda.edges:
        assert edge.level in "01", f"{scl.name} or {sda.name} is {edge.level} at {format_time(edge.time)}"
    decoder = Decoder(spike=0, lead=0)
    times = sorted({edge.time for edge in scl.edges + sda.edges})
    events = decoder.feed(0, int(scl.first), int(sda.first))
    for time in times:
        decoder.feed(time, int(scl.at(time)), int(sda.at(time)))
        events += decoder.flush(time + 1)
    return "".join({Kind.START: "S", Kind.STOP: "P"}.get(event.kind, "") for event in events)
