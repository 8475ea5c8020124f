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


class Lines:
    """SCL and SDA without their spikes. A subclass is told of each edge, in order, once it has lasted."""

    def __init__(self, spike: int, scl: int, sda: int) -> None:
        self._spike = spike
        self._scl, self._sda = scl, sda
        self._scl_edge: int | None = None  # an edge that may yet prove a spike
        self._sda_edge: int | None = None

    def _scl_moved(self, time: int) -> None:
        raise NotImplementedError

    def _sda_moved(self, time: int) -> None:
        raise NotImplementedError

    def _spiked(self, began: int, on_scl: bool) -> None:
        """A pulse was dropped."""

    def _sense(self, time: int, scl: int, sda: int) -> None:
        """The raw levels from `time` on. Call `_ripen` first."""
        if scl != self._scl:
            if self._scl_edge is None:
                self._scl_edge = time
        elif self._scl_edge is not None:
            self._spiked(self._scl_edge, True)
            self._scl_edge = None
        if sda != self._sda:
            if self._sda_edge is None:
                self._sda_edge = time
        elif self._sda_edge is not None:
            self._spiked(self._sda_edge, False)
            self._sda_edge = None

    def _ripen(self, time: int) -> None:
        ripe = time - self._spike
        while True:
            scl, sda = self._scl_edge, self._sda_edge
            # In one instant, SCL falls before SDA moves and rises after it.
            if scl is not None and scl <= ripe and (sda is None or scl < sda or (scl == sda and self._scl)):
                self._scl, self._scl_edge = 1 - self._scl, None
                self._scl_moved(scl)
            elif sda is not None and sda <= ripe:
                self._sda, self._sda_edge = 1 - self._sda, None
                self._sda_moved(sda)
            else:
                return


class Decoder(Lines):
    """Turns the levels of SCL and SDA into events, in time order.

    A pulse shorter than `spike` is dropped. An SDA edge is data if SCL is low, moves in the same instant,
    or falls within `lead`. So an event is returned by a later call than the one that caused it, once it is
    certain; it carries the time of its own edge.
    """

    def __init__(self, spike: int = I2C_SPIKE, lead: int = I2C_DATA_LEAD) -> None:
        super().__init__(spike, 1, 1)
        self._lead = lead
        self._started = False
        self._events: list[Event] = []
        self._conditions: list[Event] = []  # they may yet prove data

    def feed(self, time: int, scl: int, sda: int) -> list[Event]:
        """The lines have these levels from `time` on. The first call only sets them."""
        if not self._started:
            self._started, self._scl, self._sda = True, scl, sda
        events = self.flush(time)
        self._sense(time, scl, sda)
        return events

    def flush(self, time: int) -> list[Event]:
        """Nothing changed before `time`. At the end of a trace, pass a time well past its last edge."""
        self._ripen(time)
        if self._conditions:
            self._confirm(time if self._scl_edge is None else self._scl_edge)
        events, self._events = self._events, []
        return events

    def _confirm(self, high_until: int) -> None:
        while self._conditions and high_until - self._conditions[0].time > self._lead:
            self._events.append(self._conditions.pop(0))

    def _scl_moved(self, time: int) -> None:
        if self._conditions:
            self._confirm(time)
            self._conditions.clear()
        self._events.append(Event(time, Kind.RISE if self._scl else Kind.FALL, self._sda))

    def _sda_moved(self, time: int) -> None:
        if self._scl:
            self._conditions.append(Event(time, Kind.STOP if self._sda else Kind.START, self._sda))
