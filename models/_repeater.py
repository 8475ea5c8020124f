"""Checks the DDC repeater: four lines that cross, and on one of them the ROM's pull."""

from collections.abc import Callable, Set

from sn75dp.models._ddc import DDC_INPUTS, DDC_OUTPUTS, ENABLES, enables
from sn75dp.models._rom_checker import RomChecker
from sn75dp.models._rom_protocol import ACK, Mode
from sn75dp.models._waveform import NEVER, Violation, Waveform, edge
from sn75dp.models.limits import (
    I2C_DATA_SETUP,
    I2C_HIGH,
    I2C_SPIKE,
    T_SETTLE,
    T_SINK_LOW,
    T_SINK_RELEASE,
    T_SOURCE_LOW,
    T_SOURCE_RELEASE,
    format_time,
)


class Line:
    """DDC-1, DDC-2 and DDC-4: while the repeater is on, an `_oe` is the inverse of the far input."""

    def __init__(self, waveform: Waveform, time: int, source: str, output: str) -> None:
        self._waveform, self._slack = waveform, waveform.slack
        self.source, self.output = source, output
        to_sink = output.startswith("snk")
        self._rule = "DDC-1" if to_sink else "DDC-2"
        self._windows = (T_SINK_LOW, T_SINK_RELEASE) if to_sink else (T_SOURCE_LOW, T_SOURCE_RELEASE)
        self._longest = tuple(window.high + self._slack for window in self._windows)  # by the input's level
        self.level, self.pull = waveform.levels.get(source, 1), waveform.levels.get(output, 0)
        self.input_edge = time  # the trace may begin just after one
        self.previous_input_edge = self.output_edge = -NEVER
        self._on = False
        self._switch_due = -NEVER  # the output may do anything until then
        self._target = 0
        self._target_due = -NEVER
        self._edges_left = 0  # that the output may make before then; more would be a glitch
        self._ahead = False  # the output has moved with no cause, which a capture may yet show
        self._low_due = NEVER  # when a low that has since ended must have crossed
        self._delays_seen = [(NEVER, 0), (NEVER, 0)]  # least and greatest, by the input's level
        self.deadline = NEVER

    def switch(self, time: int, on: bool) -> None:
        self._on, self._switch_due, self._low_due = on, time + T_SETTLE.high + self._slack, NEVER
        self._target = int(on and not self.level)
        if self.pull or not self.level or time <= self.input_edge + self._longest[1]:  # else it stays at 0
            self._target_due, self._edges_left, self._ahead = self._switch_due, 1, False
        self.deadline = NEVER if self.pull == self._target else self._target_due

    def input_moved(self, time: int, level: int) -> None:
        began = self.previous_input_edge = self.input_edge
        self.level, self.input_edge = level, time
        due = time + self._longest[level]
        if time <= self._switch_due:
            due = max(due, self._switch_due) if self._on else self._switch_due
        elif not self._on:
            if level and time - began > self._longest[0]:
                self._waveform.exercised.add("DDC-4")
            return
        elif level and not self.pull and self._must_still_cross(began, time):
            self._low_due = min(self._low_due, began + self._longest[0])
        if time > self._target_due:
            self._edges_left = 1
        elif not self._ahead:
            self._edges_left += 1
        self._target, self._target_due, self._ahead = 1 - level if self._on else 0, due, False
        self.deadline = self._low_due if self.pull == self._target or self._low_due < due else due

    def _must_still_cross(self, fell: int, rose: int) -> bool:
        """DDC-3: of the lows that end before the output has answered, only a spike may be dropped."""
        unanswered = fell > max(self.output_edge, self._switch_due)
        return unanswered and rose - fell >= I2C_SPIKE + self._slack and self._waveform.shows_every_pulse

    def output_moved(self, time: int, pull: int) -> None:
        self.pull, self.output_edge, self._low_due = pull, time, NEVER
        if time > self._target_due or not self._edges_left:
            self._edges_left, self._ahead, self._target_due = 0, pull != self._target, time + self._slack
            if not self._slack:
                raise self._uncaused_edge()
        elif self._edges_left == 1 and pull == self._target and self.input_edge > self._switch_due:
            self._edges_left = 0
            least, greatest = self._delays_seen[self.level]
            if not least <= time - self.input_edge <= greatest:
                self._measure(time - self.input_edge)
        elif time > self._switch_due:
            self._edges_left -= 1
        elif not (self._on or pull):
            self._waveform.exercised.add("DDC-4")
        self.deadline = NEVER if pull == self._target else self._target_due

    def _measure(self, delay: int) -> None:
        window = self._windows[self.level]
        self._waveform.measure(window, delay)
        self._waveform.exercised.add(self._rule)
        self._delays_seen[self.level] = self._waveform.measured[window]

    def time_out(self) -> None:
        level, since, note = self.level, self.input_edge, ""
        if self.deadline == self._low_due:
            level, since = 0, self._low_due - self._longest[0]
            note = f", and only a low under {format_time(I2C_SPIKE)} may be dropped"
        elif self._ahead:
            raise self._uncaused_edge()
        window, cause = self._windows[level], edge(self.source, level)
        if self.deadline == self._switch_due:
            window, cause = T_SETTLE, edge("tmds_en", self._on)
            since = self._switch_due - T_SETTLE.high - self._slack
        seen = self._waveform.overdue(self.output, self.deadline, f"after {cause}", since)
        raise Violation(self._rule if self._on else "DDC-4", self.deadline, f"{seen}; {window}{note}")

    def _uncaused_edge(self) -> Violation:
        rule, allowed = self._rule, f"it moves once for each edge on {self.source}"
        if not self._on:
            rule, allowed = "DDC-4", "it is 0 while tmds_en is 0"
        elif self.output == "src_scl_oe" and "snk_scl_oe" not in self._waveform.levels:  # a ROM on its own
            rule, allowed = "ROM-1", "the ROM never stretches SCL"
        seen = f"{edge(self.output, self.pull)} at {format_time(self.output_edge)}"
        return Violation(rule, self.output_edge, f"{seen}; {allowed}")


class SdaLine(Line):
    """DDC-3: SDA that moved with SCL low comes out with SCL low, so the far side gains no START or STOP.

    A legal START or STOP cannot be lost, as its set-up and hold times are longer than any delay.
    """

    def __init__(
        self, waveform: Waveform, time: int, source: str, output: str, scl: Line, back: Line
    ) -> None:
        """`scl` runs the same way as this line, and `back` is the SCL that runs the other way."""
        super().__init__(waveform, time, source, output)
        self._scl, self._back = scl, back
        self._not_data_until = -NEVER

    def input_moved(self, time: int, level: int) -> None:
        if self._scl.level or time < self._scl.input_edge + self._slack:  # a condition, or early data
            self._not_data_until = time + self._longest[1]
        Line.input_moved(self, time, level)

    def output_moved(self, time: int, pull: int) -> None:
        Line.output_moved(self, time, pull)
        if time <= self._not_data_until or time <= self._switch_due or self._ahead or not self._on:
            return
        scl, back, slack = self._scl, self._back, self._slack
        if scl.pull or not back.level or time - slack <= max(scl.output_edge, back.input_edge):
            self._waveform.exercised.add("DDC-3")
            return
        runt = scl.input_edge - scl.previous_input_edge < I2C_HIGH + slack
        no_setup = scl.input_edge - self.input_edge < I2C_DATA_SETUP + slack if scl.level else slack > 0
        if not (runt or no_setup):  # the traffic is legal
            seen = f"{edge(self.output, pull)} at {format_time(time)} with that side's SCL high"
            allowed = f"{self.source} moved while {scl.source} was low, so it is data"
            raise Violation("DDC-3", time, f"{seen}, a {'START' if pull else 'STOP'}; {allowed}")


class SourceSda(SdaLine):
    """DDC-2: `src_sda_oe` is the repeater's pull or the ROM's, so either may hide the other."""

    def __init__(self, waveform: Waveform, time: int, scl: Line, back: Line, rom: RomChecker) -> None:
        super().__init__(waveform, time, "snk_sda_i", "src_sda_oe", scl, back)
        self._rom = rom

    def output_moved(self, time: int, pull: int) -> None:
        if self._rom.is_silent(time, was_released=bool(pull)):  # so the edge is the repeater's
            if not self._waveform.levels["src_sda_i"]:  # the wire is low anyway, so it gains no START or STOP
                self._not_data_until = max(self._not_data_until, time)
            SdaLine.output_moved(self, time, pull)
            return
        self.pull, self.output_edge, self._low_due = pull, time, NEVER
        if time > self._target_due and not self._target:
            self._rom.measure(time, pull)
        elif time > self._target_due and not pull:  # the sink's low has been let go
            self._edges_left, self._ahead, self._target_due = 0, True, time + self._slack
        if not (pull or self._rom.on):
            self._waveform.exercised.update(("ROM-9",) if self._on else ("ROM-9", "DDC-4"))
        self.deadline = NEVER if pull == self._target else self._target_due
        self._check_level(time if self._slack else time + 1)

    def time_out(self) -> None:
        self._check_level(min(self.deadline, self._rom.deadline) + 1)

    def _check_level(self, time: int) -> None:
        """Checks the level that the output has had until just before `time`."""
        rom = self._rom
        due = max(rom.free_until(time), self.output_edge + self._slack)
        if self.pull and not self._target and (due > self._target_due or rom.may_show(1)):
            self.deadline, due = NEVER, max(due, self._target_due)  # the pull may be the ROM's
        elif self.pull:
            due = NEVER  # the pull is the repeater's, and hides the ROM
        if self.deadline < time:
            Line.time_out(self)
        rom.deadline = due if due >= time else NEVER
        if due < time:
            rom.check(self.pull, due)

    def _uncaused_edge(self) -> Violation:
        """A pull is the ROM's if the sink's SDA has long been high, or it acknowledges another's address."""
        state, quiet = self._rom.states.first, self.output_edge > self.input_edge + self._longest[1]
        if self.pull and self._on and (quiet or (state.mode, state.slot) == (Mode.FOREIGN, ACK)):
            return self._rom.violation(self.output_edge)
        return super()._uncaused_edge()


class Repeater:
    """Routes the DDC ports to the lines and the ROM. A sink's wire or an enable left out is high."""

    def __init__(
        self, waveform: Waveform, time: int, subaddress: bool, may_be_switching: Callable[[int], bool]
    ) -> None:
        self._waveform, self._may_be_switching = waveform, may_be_switching
        self._on, rom_on = enables(self._waveform.levels)
        self._rom = RomChecker(waveform, time, subaddress, rom_on)
        scl = Line(waveform, time, "src_scl_i", "snk_scl_oe")
        scl_back = Line(waveform, time, "snk_scl_i", "src_scl_oe")
        sda = SdaLine(waveform, time, "src_sda_i", "snk_sda_oe", scl, scl_back)
        self._source_sda = SourceSda(waveform, time, scl_back, scl, self._rom)
        self._lines = scl, scl_back, sda, self._source_sda
        self._handlers: dict[str, list[Callable[[int, int], None]]] = {
            port: [] for port in (*waveform.levels, *ENABLES, *DDC_INPUTS)
        }
        for port in ENABLES:
            self._handlers[port].append(self._enable_moved)
        for port in ("src_scl_i", "src_sda_i"):
            self._handlers[port].append(self._rom.bus_moved)
        for line in self._observed_lines():
            self._handlers[line.source].append(line.input_moved)
            self._handlers[line.output].append(line.output_moved)
            line.switch(time, self._on)
        self._held: Violation | None = None
        self.ports: Set[str] = ENABLES.union(DDC_INPUTS, DDC_OUTPUTS)
        self.deadline = min(line.deadline for line in self._lines)

    def step(self, time: int, moved: list[str]) -> None:
        levels = self._waveform.levels
        for port in moved:
            for handler in self._handlers[port]:
                try:
                    handler(time, levels[port])
                except Violation as fault:
                    self._hold(fault)
        if self._held:
            self.deadline = self._held.time + T_SETTLE.high + self._waveform.slack
            return
        scl, scl_back, sda, sda_back = self._lines
        self.deadline = min(
            scl.deadline, scl_back.deadline, sda.deadline, sda_back.deadline, self._rom.deadline
        )

    def time_out(self) -> None:
        if self._held:
            raise self._held
        overdue = [line for line in self._lines if line.deadline == self.deadline] or [self._source_sda]
        try:
            overdue[0].time_out()
        except Violation as fault:
            self._hold(fault)
        self.step(self.deadline, [])

    def _observed_lines(self) -> list[Line]:
        return [line for line in self._lines if line.output in self._waveform.levels]

    def _hold(self, fault: Violation) -> None:
        """CORE-4 lets `tmds_en` lag the repeater by 1 µs. So while it may be about to move, a fault waits."""
        if not (self._held or ("tmds_en" in self._waveform.levels and self._may_be_switching(fault.time))):
            raise fault
        self._held = self._held or fault

    def _enable_moved(self, time: int, _level: int) -> None:
        on, rom_on = enables(self._waveform.levels)
        if rom_on != self._rom.on:
            self._rom.switch(time, rom_on)
            self._rom.deadline = time
        if on != self._on:
            self._on, self._held = on, None
            for line in self._observed_lines():
                line.switch(time, on)
