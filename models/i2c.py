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


class Listener:
    """Reads the levels of SCL and SDA as an I²C device does, and calls its own `_on_...` methods in order.

    A pulse shorter than `spike` is dropped. An SDA edge is data if SCL is low, moves in the same instant,
    or falls within `lead`. Otherwise it is a START or STOP. So an edge is reported only once it is certain,
    with the time at which it came.
    """

    def __init__(self, spike: int, lead: int, scl: int, sda: int) -> None:
        self._spike, self._lead = spike, lead
        self._scl, self._sda = scl, sda  # without their spikes
        self._scl_edge: int | None = None  # an edge that may yet prove a spike
        self._sda_edge: int | None = None
        self._undecided: list[Event] = []  # STARTs and STOPs that may yet prove data

    def sense(self, time: int, scl: int, sda: int) -> None:
        """The lines have these levels from `time` on."""
        if self._scl_edge is not None or self._sda_edge is not None or self._undecided:
            self.catch_up(time)
        if scl != self._scl:
            if self._scl_edge is None:
                self._scl_edge = time
        elif self._scl_edge is not None:
            self._on_spike(self._scl_edge, on_scl=True)
            self._scl_edge = None
        if sda != self._sda:
            if self._sda_edge is None:
                self._sda_edge = time
        elif self._sda_edge is not None:
            self._on_spike(self._sda_edge, on_scl=False)
            self._sda_edge = None

    def catch_up(self, time: int) -> None:
        """Nothing changed before `time`."""
        lasted = time - self._spike
        while True:
            scl, sda = self._scl_edge, self._sda_edge
            # In one instant, SCL falls before SDA moves and rises after it.
            if scl is not None and scl <= lasted and (sda is None or scl < sda or (scl == sda and self._scl)):
                self._scl, self._scl_edge = 1 - self._scl, None
                if self._undecided:
                    self._decide(high_until=scl)
                    while self._undecided:
                        self._on_early_data(self._undecided.pop(0).time)
                self._on_scl(scl)
            elif sda is not None and sda <= lasted:
                self._sda, self._sda_edge = 1 - self._sda, None
                if self._scl:
                    self._undecided.append(Event(sda, Kind.STOP if self._sda else Kind.START, self._sda))
                self._on_sda(sda)
            else:
                break
        if self._undecided:
            self._decide(high_until=time if scl is None else scl)

    def _decide(self, high_until: int) -> None:
        while self._undecided and high_until - self._undecided[0].time > self._lead:
            self._on_condition(self._undecided.pop(0))

    def _on_scl(self, time: int) -> None:
        """SCL moved."""

    def _on_sda(self, time: int) -> None:
        """SDA moved. If SCL is high, one of the next two methods will say what that meant."""

    def _on_condition(self, condition: Event) -> None:
        """A START or STOP."""

    def _on_early_data(self, time: int) -> None:
        """SDA moved just before SCL fell."""

    def _on_spike(self, began: int, on_scl: bool) -> None:
        """A pulse was dropped."""


class Decoder(Listener):
    """Turns the levels of SCL and SDA into events. Each is returned once it is certain, by a later call."""

    def __init__(self, spike: int = I2C_SPIKE, lead: int = I2C_DATA_LEAD) -> None:
        super().__init__(spike, lead, 1, 1)
        self._started = False
        self._events: list[Event] = []

    def feed(self, time: int, scl: int, sda: int) -> list[Event]:
        """The lines have these levels from `time` on. The first call only sets them."""
        if not self._started:
            self._started, self._scl, self._sda = True, scl, sda
        self.sense(time, scl, sda)
        events, self._events = self._events, []
        return events

    def flush(self, time: int) -> list[Event]:
        """Nothing changed before `time`. At the end of a trace, pass a time well past its last edge."""
        self.catch_up(time)
        events, self._events = self._events, []
        return events

    def _on_scl(self, time: int) -> None:
        self._events.append(Event(time, Kind.RISE if self._scl else Kind.FALL, self._sda))

    def _on_condition(self, condition: Event) -> None:
        self._events.append(condition)
