"""The DDC repeater: four lines that cross, and on one of them the ROM's pull."""

from collections.abc import Callable

from sn75dp.models._rom_timing import Rom
from sn75dp.models.judge import NEVER, Trace, Violation, edge
from sn75dp.models.limits import (
    I2C_DATA_SETUP,
    I2C_HIGH,
    I2C_SPIKE,
    T_ROM_DATA,
    T_SETTLE,
    T_SINK_LOW,
    T_SINK_RELEASE,
    T_SOURCE_LOW,
    T_SOURCE_RELEASE,
    format_time,
)

Fail = Callable[[Violation], None]  # raises, unless a move of tmds_en may yet explain the fault


class Crossing:
    """DDC-1, DDC-2 and DDC-4: while the repeater is on, an `_oe` is the inverse of the far input."""

    def __init__(self, trace: Trace, fail: Fail, source: str, output: str) -> None:
        self._trace = trace
        self._fail = fail
        self.source, self.output = source, output
        to_sink = output.startswith("snk")
        self._rule = "DDC-1" if to_sink else "DDC-2"
        self._windows = (T_SINK_LOW, T_SINK_RELEASE) if to_sink else (T_SOURCE_LOW, T_SOURCE_RELEASE)
        self._limits = tuple(window.high + trace.slack for window in self._windows)
        self.level, self.pull = trace.levels.get(source, 1), trace.levels.get(output, 0)
        self.since = self.before = self.moved_at = -NEVER  # the input's last two edges; the output's last
        # DDC-3: only a shorter low may be dropped.
        self._spike = I2C_SPIKE + trace.slack if trace.shows_every_pulse else NEVER
        self._on = False
        self._settled = -NEVER  # after tmds_en moved
        self._target = 0
        self._until = -NEVER  # the output may differ from the target up to then,
        self._edges = 0  # and, once settled, move this many times: more would be a glitch
        self._owed = NEVER  # when a low that has since ended must have crossed

    def switch(self, time: int, on: bool) -> None:
        self._on, self._owed = on, NEVER
        self._settled = time + T_SETTLE.high + self._trace.slack
        self._target = int(on and not self.level)
        if self.pull or not self.level or time <= self.since + self._limits[1]:
            self._edges, self._until = 1, self._settled
            self._trace.expect(self._until)

    def sense(self, time: int, level: int) -> None:
        trace = self._trace
        began = self.before = self.since
        self.level, self.since = level, time
        until = time + self._limits[level]
        if time <= self._settled:
            until = max(until, self._settled) if self._on else self._settled
        elif not self._on:
            if level and time - began > self._limits[0]:
                trace.exercised.add("DDC-4")
            return
        elif level and not self.pull and max(self.moved_at, self._settled) < began <= time - self._spike:
            self._owed = min(self._owed, began + self._limits[0])
            trace.expect(self._owed)
        self._edges = self._edges + 1 if time <= self._until else 1
        self._target = 1 - level if self._on else 0
        self._until = until
        trace.unanswered.add(self)
        if until < trace.due:
            trace.due = until

    def drive(self, time: int, pull: int) -> None:
        trace = self._trace
        self.pull, self.moved_at, self._owed = pull, time, NEVER
        if time > self._until or self._edges <= 0:
            self._edges = 0 if pull == self._target else -1  # in a capture, its cause may be yet to come
            self._until = time + trace.slack
            if not trace.slack:
                self._stray(time)
        elif self._edges == 1 and pull == self._target and self.since > self._settled:
            self._edges = 0
            trace.measure(self._windows[self.level], time - self.since)
            trace.exercised.add(self._rule)
            trace.unanswered.discard(self)
            if not trace.unanswered:
                trace.due = trace.other_due
            return
        elif time > self._settled:
            self._edges -= 1
        elif not (self._on or pull):
            trace.exercised.add("DDC-4")
        trace.expect(self._until)

    def expire(self, time: int) -> None:
        if self._owed < time:
            only_spikes = f", and only a low under {format_time(I2C_SPIKE)} may be dropped"
            self._late(self._owed, self._owed - self._limits[0], 0, only_spikes)
        elif self._owed != NEVER:
            self._trace.expect(self._owed)
        if self.pull == self._target:
            return
        if self._until >= time:
            self._trace.unanswered.add(self)
            self._trace.due = min(self._trace.due, self._until)
        elif self._edges < 0:
            self._stray(self.moved_at)
        else:
            self._late(self._until, self.since, self.level)

    def _stray(self, time: int) -> None:
        seen = f"{edge(self.output, self.pull)} at {format_time(time)}"
        if self._on:
            self._fail(Violation(self._rule, time, f"{seen}; it moves once for each edge on {self.source}"))
        else:
            self._fail(Violation("DDC-4", time, f"{seen}; it is 0 while tmds_en is 0"))

    def _late(self, deadline: int, since: int, level: int, note: str = "") -> None:
        rule, window, cause = (
            self._rule if self._on else "DDC-4",
            self._windows[level],
            edge(self.source, level),
        )
        if deadline == self._settled:
            window, cause = T_SETTLE, edge("tmds_en", self._on)
            since = deadline - window.high - self._trace.slack
        self._owed = NEVER
        seen = self._trace.late(self.output, deadline, since, f"after {cause}")
        self._fail(Violation(rule, deadline, f"{seen}; {window}{note}"))


class DataCrossing(Crossing):
    """DDC-3: SDA that moved with SCL low comes out with SCL low.

    A legal START or STOP cannot be lost, as its set-up and hold times are longer than any delay.
    """

    def __init__(
        self, trace: Trace, fail: Fail, source: str, output: str, clock: Crossing, back: Crossing
    ) -> None:
        super().__init__(trace, fail, source, output)
        self._clock = clock
        self._back = back  # its input is SCL on the side that this one drives
        self._excused = -NEVER

    def sense(self, time: int, level: int) -> None:
        clock = self._clock
        if clock.level or time <= clock.since + self._trace.slack - 1:  # a condition, or early data
            self._excused = time + self._limits[1]
        Crossing.sense(self, time, level)

    def drive(self, time: int, pull: int) -> None:
        Crossing.drive(self, time, pull)
        if time <= self._excused or time <= self._settled or not self._on:
            return
        clock, back, slack = self._clock, self._back, self._trace.slack
        if clock.pull or not back.level or max(clock.moved_at, back.since) >= time - slack:
            self._trace.exercised.add("DDC-3")
            return
        runt = clock.since - clock.before < I2C_HIGH + slack
        hurried = clock.since - self.since < I2C_DATA_SETUP + slack if clock.level else slack
        if not (runt or hurried):
            seen = f"{edge(self.output, pull)} at {format_time(time)} with that side's SCL high"
            allowed = f"{self.source} moved while {clock.source} was low, so it is data"
            self._fail(Violation("DDC-3", time, f"{seen}, a {'START' if pull else 'STOP'}; {allowed}"))


class SourceData(DataCrossing):
    """`src_sda_oe` is the repeater's pull or the ROM's, so each may hide the other."""

    rom: Rom

    def drive(self, time: int, pull: int) -> None:
        rom, trace = self.rom, self._trace
        rom.catch_up(time)
        if not self.pull:
            rom.released(time)
        free_until = rom.catch_up(time)
        rom_silent = time > free_until and not (rom.on and rom.fit.may_pull)
        if rom_silent and (time <= self._until or not pull):
            if not trace.levels["src_sda_i"]:  # the source's wire is low anyway
                self._excused = max(self._excused, time)
            DataCrossing.drive(self, time, pull)
            return
        self.pull, self.moved_at, self._owed = pull, time, NEVER
        if not (pull or rom.on):
            trace.exercised.update(("ROM-9",) if self._on else ("ROM-9", "DDC-4"))
        alone = not self._target and time > self._until
        if alone and rom.on and rom.fit.may_pull == pull and 0 <= time - rom.fell <= T_ROM_DATA.high:
            trace.measure(T_ROM_DATA, time - rom.fell)
        self._check(time if trace.slack else time + 1, free_until)

    def expire(self, time: int) -> None:
        self._check(time, self.rom.catch_up(time))

    def _stray(self, time: int) -> None:
        if self.pull and self.rom.another_s_acknowledge:
            self._fail(self.rom.verdict(time, time))
        else:
            super()._stray(time)

    def _check(self, time: int, free_until: int) -> None:
        rom, trace = self.rom, self._trace
        deadline = max(free_until, self.moved_at + trace.slack)
        if self.pull:
            if self._target:
                return
            deadline = max(deadline, self._until)
        elif self._target and self._until < self.moved_at:
            self._edges, self._until = -1, self.moved_at + trace.slack
        if not self.pull:
            Crossing.expire(self, time)
        if deadline >= time:
            trace.expect(deadline)
        elif not rom.shows(self.pull):
            if self.pull and (self._until >= max(free_until, self.moved_at) or not self._on):
                self._edges = min(self._edges, 0 if self._until >= self.moved_at else -1)
                Crossing.expire(self, time)
            else:
                self._fail(rom.verdict(deadline, self.moved_at))
                rom.lose()


class Repeater:
    """Routes the eight DDC ports to the crossings and the ROM."""

    PORTS = tuple(
        f"{side}_{line}_{end}" for end in ("i", "oe") for side in ("src", "snk") for line in ("scl", "sda")
    )

    def __init__(self, trace: Trace, fail: Fail, subaddress: bool, time: int) -> None:
        self._trace = trace
        scl_out = Crossing(trace, fail, "src_scl_i", "snk_scl_oe")
        scl_back = Crossing(trace, fail, "snk_scl_i", "src_scl_oe")
        sda_out = DataCrossing(trace, fail, "src_sda_i", "snk_sda_oe", scl_out, scl_back)
        sda_back = SourceData(trace, fail, "snk_sda_i", "src_sda_oe", scl_back, scl_out)
        self._crossings = [
            each for each in (scl_out, scl_back, sda_out, sda_back) if each.output in trace.levels
        ]
        self._on, rom_on = self._enables()
        self._rom = sda_back.rom = Rom(trace, subaddress, rom_on)
        self.handlers: dict[str, tuple[Callable[[int, int], None], ...]] = {}
        for crossing in self._crossings:
            self.handlers[crossing.source] = (crossing.sense,)
            self.handlers[crossing.output] = (crossing.drive,)
            crossing.since = time  # the trace may begin just after an edge
            crossing.switch(time, self._on)
        for port in ("src_scl_i", "src_sda_i"):
            self.handlers[port] = (*self.handlers.get(port, ()), self._rom.sense)

    def _enables(self) -> tuple[bool, bool]:
        levels = self._trace.levels
        on = bool(levels.get("tmds_en", 1) and levels.get("rst_n", 1))
        return on, on and bool(levels.get("i2c_en", 1))

    def switch(self, time: int) -> bool:
        """Follows the enables. True if the repeater turned on or off."""
        on, rom_on = self._enables()
        if rom_on != self._rom.on:
            self._rom.switch(time, rom_on)
        if on == self._on:
            return False
        self._on = on
        for crossing in self._crossings:
            crossing.switch(time, on)
        return True

    def expire(self, time: int) -> None:
        for crossing in self._crossings:
            crossing.expire(time)
