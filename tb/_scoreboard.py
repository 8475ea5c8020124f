"""Hands every port event to the golden model."""

import logging

from cocotb.triggers import Event, First

from sn75dp.models import Model, Violation
from sn75dp.models._chips import CoreConfig
from sn75dp.tb._config import Binding
from sn75dp.tb._ports import PortEvent, PortMonitor
from sn75dp.tb._story import Story
from sn75dp.tb.simtime import now, wait_until


class RuleViolation(Violation):
    """The design broke `rule` at `time`, in picoseconds. The message begins with the rule."""


class Scoreboard:
    """With `powering_up`, a core's outputs mean nothing until it has been reset."""

    def __init__(
        self,
        chip: type[Model],
        config: CoreConfig,
        binding: Binding,
        ports: PortMonitor,
        log: logging.Logger,
        powering_up: bool,
    ) -> None:
        self._observed = {*chip.INPUTS, *chip.OUTPUTS} - binding.absent
        self.model = chip(subaddress=config.subaddress, plain_pads=config.plain_pads, observed=self._observed)
        self.story = Story(self.model, ports.levels, log)
        self.judging = False
        self._ports, self._powering_up = ports, powering_up
        self._stepped = Event()
        ports.listen(self._judge)

    def check_overdue(self) -> None:
        """Raise if an edge should have come by now."""
        if self.judging:
            time = now() - self._ports.LAG
            self.story.catch_up(time)
            try:
                self.model.advance(time)
            except Violation as violation:
                raise self._with_story(violation) from None

    async def keep_deadlines(self) -> None:
        """Raise for an edge that never comes, as soon as it is overdue."""
        while True:
            self._stepped.clear()
            if not self.judging or (deadline := self.model.deadline) is None:
                await self._stepped.wait()
            else:
                await First(self._stepped.wait(), wait_until(deadline + 1 + self._ports.LAG))
            self.check_overdue()

    def _judge(self, event: PortEvent) -> None:
        if not self.judging:
            if not self._can_begin():
                return
            self.judging = True
            event = event._replace(changes=dict(self._ports.levels))
        self.story.before_verdict(event)
        try:
            self.model.step(event.time, event.changes)
        except Violation as violation:
            raise self._with_story(violation) from None
        self.story.after_verdict(event.time)
        self._stepped.set()

    def _can_begin(self) -> bool:
        levels = {port: self._ports.levels[port] for port in self._observed}
        if "rst_n" not in self.model.INPUTS:  # then known inputs give known outputs
            return all(levels.get(port, 0) is not None for port in self.model.INPUTS)
        if levels.get("rst_n", 0) == 0:
            return True
        outputs_known = all(levels.get(port, 0) is not None for port in self.model.OUTPUTS)
        self._powering_up |= levels["rst_n"] is None or not outputs_known
        return not self._powering_up

    def _with_story(self, violation: Violation) -> RuleViolation:
        error = RuleViolation(violation.rule, violation.time, violation.message)
        error.add_note("\n".join(["The last transactions:", *self.story.last()]))
        return error
