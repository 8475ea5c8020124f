"""A streaming I²C decoder: levels in, clock edges and conditions out."""

from enum import Enum
from typing import NamedTuple

from sn75dp.models.limits import I2C_DATA_LEAD, I2C_SPIKE


class Kind(Enum):
    START = "start"
    STOP = "stop"
    RISE = "rise"
    FALL = "fall"


class Event(NamedTuple):
    """`level` is SDA's: the bit sampled on a RISE, 0 on a START and 1 on a STOP."""

    time: int
    kind: Kind
    level: int


class Decoder:
    """Turns the levels of SCL and SDA into events, in time order.

    A pulse shorter than `spike` is dropped. An SDA edge is data if SCL is low, moves in the same instant,
    or falls within `lead`. So an event is returned by a later call than the one that caused it, once it is
    certain; it carries the time of its own edge.
    """

    def __init__(self, spike: int = I2C_SPIKE, lead: int = I2C_DATA_LEAD) -> None:
        self._spike = spike
        self._lead = lead
        self._started = False
        self._scl = self._sda = 1  # with spikes removed
        self._scl_edge: int | None = None  # an edge that may yet prove a spike
        self._sda_edge: int | None = None
        self._conditions: list[Event] = []  # they may yet prove data

    def feed(self, time: int, scl: int, sda: int) -> list[Event]:
        """The lines have these levels from `time` on. The first call only sets them."""
        if not self._started:
            self._started, self._scl, self._sda = True, scl, sda
            return []
        events = self.flush(time)
        if scl == self._scl:
            self._scl_edge = None
        elif self._scl_edge is None:
            self._scl_edge = time
        if sda == self._sda:
            self._sda_edge = None
        elif self._sda_edge is None:
            self._sda_edge = time
        return events

    def flush(self, time: int) -> list[Event]:
        """Nothing changed before `time`. At the end of a trace, pass a time well past its last edge."""
        events: list[Event] = []
        ripe = time - self._spike
        while True:
            scl, sda = self._scl_edge, self._sda_edge
            # In one instant, SCL falls before SDA moves and rises after it.
            if scl is not None and scl <= ripe and (sda is None or scl < sda or (scl == sda and self._scl)):
                if self._conditions:
                    events += [event for event in self._conditions if scl - event.time > self._lead]
                    self._conditions.clear()
                self._scl, self._scl_edge = 1 - self._scl, None
                events.append(Event(scl, Kind.RISE if self._scl else Kind.FALL, self._sda))
            elif sda is not None and sda <= ripe:
                self._sda, self._sda_edge = 1 - self._sda, None
                if self._scl:
                    self._conditions.append(Event(sda, Kind.STOP if self._sda else Kind.START, self._sda))
            else:
                break
        high_until = time if scl is None else scl
        while self._conditions and high_until - self._conditions[0].time > self._lead:
            events.append(self._conditions.pop(0))
        return events
