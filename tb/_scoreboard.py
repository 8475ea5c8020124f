"""Hands every port event to the golden model."""

from sn75dp.models import Model
from sn75dp.tb._ports import SAMPLE_DELAY, PortEvent
from sn75dp.tb.simtime import now


class Scoreboard:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.events = 0

    def judge(self, event: PortEvent) -> None:
        self.events += 1
        self.model.step(event.time, event.changes)

    def check_overdue(self) -> None:
        if self.events:
            self.model.advance(now() - SAMPLE_DELAY)
