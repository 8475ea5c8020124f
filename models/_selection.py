"""The SN75DP122A's port selection and CAD rules, with no delays."""

from collections.abc import Container, Iterator, Mapping
from enum import IntEnum
from itertools import product
from typing import ClassVar, NamedTuple

from sn75dp.models._logic import Blame, Logic, Move, Timer
from sn75dp.models.limits import T1, T2, T_PD_CAD, T_SETTLE, Window

DP, TMDS = 0, 1  # as on priority_tmds
_HPD_PINS = ("dp_hpd_sink", "tmds_hpd_sink")
_T1, _T2 = 0, 1


class Handover(IntEnum):
    """Any but NONE is a hand-over; they differ only in the rule that a wrong T2 breaks."""

    NONE = 0
    BEGUN = 1
    RESTARTED = 2
    DISTURBED = 3  # by something that must not restart T2


class State(NamedTuple):
    rst_n: int
    lp_n: int
    priority_tmds: int
    dp_hpd_sink: int
    tmds_hpd_sink: int
    cad_sink: int
    priority: int  # the port that has it in force
    port: int | None  # the selected one
    handover: Handover

    def plugged(self, port: int) -> int:
        return self.tmds_hpd_sink if port == TMDS else self.dp_hpd_sink

    def winner_selected(self) -> "State":
        winner = next((port for port in (self.priority, 1 - self.priority) if self.plugged(port)), None)
        return self._replace(port=winner, handover=Handover.NONE)

    def settled(self) -> "State":
        if not self.rst_n:  # CORE-2, SEL-9
            return self._replace(priority=self.priority_tmds, port=None, handover=Handover.NONE)
        if not self.lp_n:  # SEL-10
            return self._replace(priority=self.priority_tmds).winner_selected()
        if self.port is None:  # SEL-2
            return self.winner_selected()
        if not self.handover and self.port != self.priority and self.plugged(self.priority):  # SEL-6
            return self._replace(handover=Handover.BEGUN)
        return self

    def disturbed(self) -> "State":
        return self._replace(handover=Handover.DISTURBED) if self.handover == Handover.BEGUN else self


def _move(old: State, new: State, rule: str, *exercises: str) -> Move[State]:
    """Adds what any change of selection exercises."""
    if new.port is None and old.port is not None:
        exercises += ("SEL-1",)
    if new.port is not None and new.port != old.port:
        exercises += ("SEL-3", "CAD-1") if new.port == TMDS or new.cad_sink else ("SEL-3",)
    if new.port == DP and new.cad_sink and (old.port, old.lp_n) != (new.port, new.lp_n):
        exercises += ("CAD-2",)
    if new.handover and not old.handover:
        exercises += ("SEL-6",)
    return Move(new, rule, exercises)


class Selection(Logic[State]):
    PINS = State._fields[:6]
    HPD_PINS = _HPD_PINS
    CAD_PINS = ("cad_sink",)
    OUTPUTS = ("hpd", "hpd_oe", "dp_en", "tmds_en", "cad_oe", "cad", "aux_ddc", "dp_selected")
    GATED: ClassVar[Mapping[str, tuple[str, Window, str]]] = {
        "cad": ("dp_selected", T_PD_CAD, "CAD-1"),
        "aux_ddc": ("dp_en", T_SETTLE, "CAD-2"),
    }

    def states(self, pins: Mapping[str, int], observed: Container[str]) -> Iterator[State]:
        wish = pins["priority_tmds"]
        priorities = (wish, 1 - wish) if "priority_tmds" in observed else (wish,)
        choices = product((Handover.NONE, Handover.BEGUN), priorities, (None, DP, TMDS))
        for handover, priority, port in choices:
            state = State(**pins, priority=priority, port=port, handover=handover)
            if state.settled() == state:
                yield state

    def with_pin(self, state: State, pin: str, level: int) -> State:
        return State._make(
            level if name == pin else old for name, old in zip(State._fields, state, strict=True)
        )

    def take(self, state: State, pin: str, level: int) -> Move[State]:
        new = self.with_pin(state, pin, level).settled()
        if not new.rst_n:
            return Move(new, "CORE-2")
        if pin == "rst_n":
            rule = "SEL-1" if new.port is None else "SEL-2" if new.lp_n else "SEL-10"
            return _move(state, new, rule, rule, "CORE-2")
        if new.port is None and state.port is None:
            return Move(new, "SEL-1")
        if pin == "cad_sink":
            return Move(new, "CAD-1", ("CAD-1", "CAD-2"))
        if pin == "lp_n":
            return _move(state, new, "SEL-10", "SEL-10")
        if not new.lp_n:
            return _move(state, new, "SEL-10", "SEL-10", "SEL-3")
        if pin == "priority_tmds":
            return Move(new.disturbed(), "SEL-9")
        if state.port is None:
            return _move(state, new, "SEL-2", "SEL-2")
        if pin == _HPD_PINS[state.port]:
            return Move(new.disturbed(), "SEL-6") if new.handover else Move(new, "SEL-3", ("SEL-3",))
        if state.handover:
            return Move(new._replace(handover=Handover.RESTARTED), "SEL-7")
        return _move(state, new, "SEL-6") if new.handover else Move(new, "SEL-5", ("SEL-5",))

    def timers(self, state: State) -> tuple[Timer | None, ...]:
        t1 = t2 = None
        if state.priority != state.priority_tmds:
            t1 = Timer(T1, state.priority, "SEL-9", "the new level on priority_tmds", "priority_tmds")
        if state.port is not None and state.handover:
            rule = "SEL-6" if state.handover == Handover.BEGUN else "SEL-7"
            name = "the hand-over's restart" if state.handover == Handover.RESTARTED else "the hand-over"
            # The incoming port's level is in the key, so each of its edges restarts T2 (SEL-7).
            t2 = Timer(T2, (state.port, state.plugged(1 - state.port)), rule, name)
        elif state.port is not None and not state.plugged(state.port):
            pin = _HPD_PINS[state.port]
            t2 = Timer(T2, pin, "SEL-4", f"the low on {pin}", pin)
        return t1, t2

    def expire(self, state: State, timer: int) -> Move[State]:
        if timer == _T1:
            return _move(state, state._replace(priority=state.priority_tmds).settled(), "SEL-9", "SEL-9")
        new = state.winner_selected()
        if state.handover == Handover.RESTARTED:
            return _move(state, new, "SEL-8", "SEL-8", "SEL-7")
        rule = "SEL-8" if state.handover else "SEL-4"
        return _move(state, new, rule, rule)

    def outputs(self, state: State) -> tuple[int, ...]:
        if state.port is None:  # SEL-1
            return (0,) * len(self.OUTPUTS)
        dp = int(state.port == DP)
        hpd = 0 if state.handover else state.plugged(state.port)
        dp_en, tmds_en = dp & state.lp_n, (1 - dp) & state.lp_n
        return hpd, 1, dp_en, tmds_en, 1, state.cad_sink if dp else 1, dp_en & state.cad_sink, dp

    def phase(self, state: State) -> str:
        if not state.rst_n:
            return "reset"
        if not state.lp_n:
            return "low_power"
        if state.port is None:
            return "idle"
        name = "tmds" if state.port == TMDS else "dp"
        if state.handover:
            return f"handover_from_{name}"
        return name if state.plugged(state.port) else f"{name}_low"

    def blame(self, state: State, output: str, ripe: tuple[bool, ...]) -> Blame:
        if state.port is None:
            return Blame("SEL-1", "with no port selected every output is 0")
        if output == "cad":
            return Blame("CAD-1", "cad is cad_sink with DisplayPort selected, and 1 with TMDS")
        if output == "aux_ddc":
            return Blame("CAD-2", "aux_ddc is dp_en and cad_sink")
        if not state.lp_n:
            return Blame("SEL-10", "while lp_n is low the winner is selected and both enables are 0")
        if state.handover and ripe[_T2]:
            return Blame("SEL-8", "when T2 runs out, the winner of that moment is selected")
        if state.handover:
            return Blame("SEL-7" if state.handover == Handover.RESTARTED else "SEL-6", str(T2), _T2)
        if not state.plugged(state.port):
            after = "after T2 the other port is selected if it is plugged, or else none"
            return Blame("SEL-4", after if ripe[_T2] else str(T2), _T2)
        if state.priority != state.priority_tmds:
            unless = (
                "a new priority starts a hand-over only if both ports are plugged, and that moves only hpd"
            )
            return Blame("SEL-9", unless if ripe[_T1] else str(T1), _T1)
        return Blame("CORE-4", "no rule moves it")
