"""The SN75DP122A's port selection and CAD rules, with no delays."""

from collections.abc import Container, Iterator, Mapping
from enum import IntEnum
from itertools import product
from typing import ClassVar, NamedTuple

from sn75dp.models._machine import Machine, Requirement, Timer, Transition
from sn75dp.models.limits import T1, T2, T_PD_CAD, T_PD_HPD, Window

DP, TMDS = 0, 1  # as on priority_tmds
_HPD_PINS = ("dp_hpd_sink", "tmds_hpd_sink")
_AFTER_T1 = Requirement(
    "SEL-9", f"priority_tmds had moved with one port plugged, and only a level held for T1 counts; {T1}"
)


class Handover(IntEnum):
    """BEGUN and RESTARTED differ only in the rule that a wrong T2 breaks."""

    NONE = 0
    BEGUN = 1
    RESTARTED = 2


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
    priority_hidden: bool  # its pin has moved, and with one port plugged no output shows the result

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


def _transition(old: State, new: State, rule: str, *exercises: str) -> Transition[State]:
    """Adds what any change of selection exercises."""
    if new.port is None and old.port is not None:
        exercises += ("SEL-1",)
    if new.port is not None and new.port != old.port:
        exercises += ("SEL-3", "CAD-1") if new.port == TMDS or new.cad_sink else ("SEL-3",)
    if new.port == DP and new.cad_sink and (old.port, old.lp_n) != (new.port, new.lp_n):
        exercises += ("CAD-2",)
    if new.handover and not old.handover:
        exercises += ("SEL-6",)
    return Transition(new, rule, exercises)


def _t1_would_show(state: State) -> bool:
    """Whether a change of priority would start a hand-over."""
    return bool(state.plugged(DP) and state.plugged(TMDS) and not state.handover)


class Selection(Machine[State]):
    PINS = State._fields[:6]
    HPD_PINS = _HPD_PINS
    CAD_PINS = ("cad_sink",)
    OUTPUTS = ("hpd", "hpd_oe", "dp_en", "tmds_en", "cad_oe", "cad", "aux_ddc", "dp_selected")
    HPD_OUTPUT = "hpd"
    DELAYS: ClassVar = {
        **dict.fromkeys(product(_HPD_PINS, ("hpd", "hpd_oe")), T_PD_HPD),
        ("cad_sink", "cad"): T_PD_CAD,
    }
    CAD_OUTPUTS: ClassVar = {"cad": ("dp_selected", "CAD-1"), "aux_ddc": ("dp_en", "CAD-2")}

    def states(self, pins: Mapping[str, int], observed: Container[str]) -> Iterator[State]:
        wish = pins["priority_tmds"]
        priorities = (wish, 1 - wish) if "priority_tmds" in observed else (wish,)
        choices = product((Handover.NONE, Handover.BEGUN), priorities, (None, DP, TMDS))
        for handover, priority, port in choices:
            state = State(**pins, priority=priority, port=port, handover=handover, priority_hidden=False)
            if state.settled() == state:
                yield state

    def with_pin(self, state: State, pin: str, level: int) -> State:
        return State._make(
            level if name == pin else old for name, old in zip(State._fields, state, strict=True)
        )

    def take(self, state: State, pin: str, level: int) -> Transition[State]:
        new = self.with_pin(state, pin, level).settled()
        shows_priority = not (new.rst_n and new.lp_n) or (new.plugged(DP) and new.plugged(TMDS))
        hidden = not shows_priority and (pin == "priority_tmds" or state.priority_hidden)
        new = new._replace(priority_hidden=hidden)
        if not new.rst_n:
            return Transition(new, "CORE-2")
        if pin == "rst_n":
            rule = "SEL-1" if new.port is None else "SEL-2" if new.lp_n else "SEL-10"
            return _transition(state, new, rule, rule, "CORE-2")
        if new.port is None and state.port is None:
            return Transition(new, "SEL-1")
        if pin == "cad_sink":
            return Transition(new, "CAD-1", ("CAD-1", "CAD-2"))
        if pin == "lp_n":
            return _transition(state, new, "SEL-10", "SEL-10")
        if not new.lp_n:
            return _transition(state, new, "SEL-10", "SEL-10", "SEL-3")
        if pin == "priority_tmds":
            return Transition(new, "SEL-9")
        if state.port is None:
            return _transition(state, new, "SEL-2", "SEL-2")
        if pin == _HPD_PINS[state.port]:
            return Transition(new, "SEL-6") if new.handover else Transition(new, "SEL-3", ("SEL-3",))
        if state.handover:
            return Transition(new._replace(handover=Handover.RESTARTED), "SEL-7")
        rule = "SEL-6" if new.handover else "SEL-5"
        if state.priority_hidden and not hidden and state.plugged(state.port):  # hpd now shows what T1 did
            return _transition(state, new, rule, rule, "SEL-9")._replace(premise=_AFTER_T1)
        return _transition(state, new, rule, rule)

    def timers(self, state: State) -> Mapping[Window, Timer]:
        timers = {}
        if state.priority != state.priority_tmds:
            pin = "priority_tmds" if _t1_would_show(state) else ""
            timers[T1] = Timer(state.priority, "the new level on priority_tmds", "SEL-9", "SEL-9", pin)
        if state.port is None:
            return timers
        incoming = state.port, state.plugged(1 - state.port)  # SEL-7: each of its edges restarts T2
        if state.handover == Handover.BEGUN:
            timers[T2] = Timer(incoming, "the hand-over", "SEL-6", "SEL-7")
        elif state.handover == Handover.RESTARTED:
            timers[T2] = Timer(incoming, "the hand-over's restart", "SEL-7", "SEL-7")
        elif not state.plugged(state.port):
            pin = _HPD_PINS[state.port]
            timers[T2] = Timer(pin, f"the low on {pin}", "SEL-4", "SEL-4", pin)
        return timers

    def expire(self, state: State, timer: Window) -> Transition[State]:
        if timer == T1:
            new = state._replace(priority=state.priority_tmds).settled()
            return _transition(state, new, "SEL-9", *(["SEL-9"] if _t1_would_show(state) else []))
        new = state.winner_selected()
        if state.handover == Handover.RESTARTED:
            return _transition(state, new, "SEL-8", "SEL-8", "SEL-7")
        rule = "SEL-8" if state.handover else "SEL-4"
        return _transition(state, new, rule, rule)

    def outputs(self, state: State) -> Mapping[str, int]:
        if state.port is None:  # SEL-1
            return dict.fromkeys(self.OUTPUTS, 0)
        dp = int(state.port == DP)
        return {
            "hpd": 0 if state.handover else state.plugged(state.port),  # SEL-3, SEL-6
            "hpd_oe": 1,
            "dp_en": dp & state.lp_n,  # SEL-3, SEL-10
            "tmds_en": (1 - dp) & state.lp_n,
            "cad_oe": 1,
            "cad": state.cad_sink if dp else 1,  # CAD-1
            "aux_ddc": dp & state.lp_n & state.cad_sink,  # CAD-2
            "dp_selected": dp,
        }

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

    def holds(self, state: State, output: str, may_have_expired: Container[Window]) -> Requirement:
        if state.port is None:
            return Requirement("SEL-1", "with no port selected every output is 0")
        if output == "cad":
            return Requirement("CAD-1", "cad is cad_sink with DisplayPort selected, and 1 with TMDS")
        if output == "aux_ddc":
            return Requirement("CAD-2", "aux_ddc is dp_en and cad_sink")
        if not state.lp_n:
            return Requirement("SEL-10", "while lp_n is low the winner is selected and both enables are 0")
        if state.handover and T2 in may_have_expired:
            return Requirement("SEL-8", "when T2 runs out, the winner of that moment is selected")
        if state.handover:
            return Requirement("SEL-7" if state.handover == Handover.RESTARTED else "SEL-6", str(T2), T2)
        if not state.plugged(state.port):
            after = "after T2 the other port is selected if it is plugged, or else none"
            return Requirement("SEL-4", after if T2 in may_have_expired else str(T2), T2)
        if state.priority != state.priority_tmds:
            unless = (
                "a new priority starts a hand-over only if both ports are plugged, and that moves only hpd"
            )
            return Requirement("SEL-9", unless if T1 in may_have_expired else str(T1), T1)
        return Requirement("CORE-4", "no rule moves it")
